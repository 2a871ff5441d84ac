"""The chance that any of several analytes exceeds its limit, and the area where one does.

Each analyte keeps its own model, and so its own probability at each cell. A Gaussian copula joins
them: an analyte exceeds where a standard normal score is above the quantile of that probability,
and the scores of different analytes are correlated as their cross-validation errors are.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import log_ndtr, ndtri
from scipy.stats import qmc, rankdata

from ..kriging.validation import Validation
from ..linalg import outer_sum
from ..progress import Progress, report

_DRAWS_POWER = 11
"""2,048 quasi-random draws give a probability to about 0.005."""
_CELLS_AT_ONCE = 2000
_FEWEST_PAIRS = 6


@dataclass(frozen=True, eq=False)
class Exceedance:
    """One analyte over the mapped cells.

    `ranks` has a row for each realisation, with its rank from 0 among all of them at each cell.
    One column stands for all cells. `errors` are its cross-validation z-scores, by place.
    """

    probability: np.ndarray = field(repr=False)
    ranks: np.ndarray = field(repr=False)
    errors: dict[tuple[float, ...], float] = field(default_factory=dict, repr=False)


def realization_ranks(realizations: Iterable[np.ndarray], count: int, cells: int) -> np.ndarray:
    """Ranks are all that the copula needs, whatever the transform, and they take a byte or two."""
    values = np.empty((cells, count), dtype=np.float32)
    with np.errstate(over="ignore"):
        for number, realization in enumerate(realizations):
            values[:, number] = realization
    ranks = np.empty((cells, count), dtype=np.min_scalar_type(count))
    for start in range(0, cells, _CELLS_AT_ONCE):
        rows = slice(start, start + _CELLS_AT_ONCE)
        np.put_along_axis(ranks[rows], values[rows].argsort(axis=1), np.arange(count), axis=1)
    return np.ascontiguousarray(ranks.T)


def errors_by_place(validation: Validation) -> dict[tuple[float, ...], float]:
    """A non-detect's z-score is the expected one, given that it lies below its limit."""
    scores = validation.prediction._scores(validation.scaled_observed).clip(-6, 6)
    side = validation.samples.censoring
    beyond = np.exp(-(scores**2) / 2 - log_ndtr(-side * scores)) / np.sqrt(2 * np.pi)
    scores = np.where(side == 0, scores, side * beyond)
    places = map(tuple, validation.samples.coordinates.tolist())
    return {place: score for place, score in zip(places, scores.tolist()) if np.isfinite(score)}


def hot_spots(
    above: np.ndarray,
    others: np.ndarray,
    targets: np.ndarray,
    farthest: float,
    ranks: np.ndarray,
) -> Exceedance:
    """For an analyte that cannot be kriged, from the places that are `above` its limit.

    The edge of each hot spot is equally likely at any distance up to the nearest of the `others`,
    which were analysed and are not above it, or up to `farthest`. So the probability falls in a
    straight line from 1 to 0. `ranks` orders the realisations by the size of the spots.
    """
    reach = np.full(len(above), farthest)
    if len(others):
        reach = np.minimum(reach, cKDTree(others).query(above)[0])
    probability, tree = np.zeros(len(targets)), cKDTree(targets)
    for place, radius in zip(above, reach.tolist()):
        near = np.array(tree.query_ball_point(place, radius), dtype=int)
        own = 1 - np.hypot(*(targets[near] - place).T) / radius
        probability[near] = np.maximum(probability[near], own)
    return Exceedance(probability, ranks[:, None])


def error_correlation(analytes: Sequence[Exceedance]) -> np.ndarray:
    """From the normal scores of the errors at shared places. A pair with too few of those is taken
    as independent, which overstates the chance that either exceeds if they go together."""
    correlation = np.eye(len(analytes))
    for row, first in enumerate(analytes):
        for column, second in enumerate(analytes[:row]):
            shared = sorted(first.errors.keys() & second.errors.keys())
            errors = np.array([[each.errors[at] for at in shared] for each in (first, second)])
            if len(shared) >= _FEWEST_PAIRS and np.ptp(errors, axis=1).all():
                scores = ndtri(rankdata(errors, axis=1) / (len(shared) + 1))
                correlation[row, column] = correlation[column, row] = np.corrcoef(scores)[0, 1]
    root = _square_root(correlation)  # pairs from different places need not fit together
    return root @ root.T


def _square_root(correlation: np.ndarray) -> np.ndarray:
    """The symmetric root leaves each analyte as much as possible of its own spatial pattern."""
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def probability_of_any(
    probabilities: np.ndarray, correlation: np.ndarray, progress: Progress = None
) -> np.ndarray:
    """`probabilities` has a row for each analyte. All cells share the draws, so the map is smooth,
    and it stays between the highest single probability and the sum of them all."""
    uniform = qmc.Sobol(len(correlation), seed=0).random_base2(_DRAWS_POWER)
    scores = (_square_root(correlation) @ ndtri(uniform.clip(1e-9, 1 - 1e-9)).T).astype(np.float32)
    levels, found = (-ndtri(probabilities)).astype(np.float32), np.empty(probabilities.shape[1])
    for start in range(0, len(found), _CELLS_AT_ONCE):
        report(progress, start / len(found))
        cells = slice(start, start + _CELLS_AT_ONCE)
        above = np.zeros((len(found[cells]), scores.shape[1]), dtype=bool)
        for own_scores, own_levels in zip(scores, levels):
            above |= own_scores > own_levels[cells, None]
        found[cells] = np.count_nonzero(above, axis=1) / scores.shape[1]
    return found.clip(probabilities.max(axis=0), probabilities.sum(axis=0))


def areas_of_any(
    analytes: Sequence[Exceedance],
    correlation: np.ndarray,
    cell_areas: np.ndarray,
    progress: Progress = None,
) -> np.ndarray:
    """For each joint realisation, the area in which at least one analyte exceeds.

    The analytes' own realisations must be independent of one another. Their normal scores are
    mixed, which gives them the correlation and leaves each cell's probability as it is.
    """
    count, root = len(analytes[0].ranks), _square_root(correlation)
    normal = ndtri((np.arange(count) + 0.5) / count)
    normal /= normal.std()
    levels = -ndtri([each.probability for each in analytes])
    scores, areas = np.empty(levels.shape), np.empty(count)
    for number in range(count):
        report(progress, number / count)
        for row, each in enumerate(analytes):
            scores[row] = normal[each.ranks[number]]
        areas[number] = cell_areas[(outer_sum(root.T, scores) > levels).any(axis=0)].sum()
    return areas
