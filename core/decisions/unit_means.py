"""Decision units: the mean over each of some polygons, and its uncertainty.

Each unit is worked out alone, on points of its own, so units may overlap or be of any size. The
nugget averages away within a unit, as in block kriging.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ..kriging.checks import check_share, check_threshold
from ..kriging.kriging import Kriging
from ..kriging.mixture import mixed_quantile
from ..kriging.neighbourhoods import AllSamples, Tiles
from ..kriging.stability import stable_factor
from ..kriging.system import System
from ..limits import MAX_UNITS
from ..linalg import inner, whiten
from ..messages import Note, SillmarkError, counted, listed
from ..model.covariance import CovarianceTo, Points
from ..model.model import Term
from ..model.sills import primary_sill
from ..parallel import run_all
from ..progress import Progress, report, split, staged
from ..samples.parts import distinct, equal_parts
from ..samples.samples import Samples
from ..samples.transforms import Transform
from ..simulation.guards import check_simulable, checked_seed
from ..simulation.uncertainty import PlausibleModels, with_uncertainty

_DRAWS = 2000
_MOST_POINTS = 400
"""The uncertainty of a unit's mean is computed from this many of its points, evenly spread."""
_MOST_SAMPLES = 800
_FIXED_MODEL = Note(
    "fixed-model",
    "With secondary variables the model is taken as exact, so the upper confidence limits (UCLs)"
    " may be too low: compare them with those from the mapped variable alone.",
)


@dataclass(frozen=True, eq=False)
class UnitMeans:
    """One value for each unit, in the data's units, or NaN for a unit with no points.

    Limits and probabilities are model-based: they hold as far as the model does.
    """

    mean: np.ndarray = field(repr=False)
    method: str
    notes: tuple[Note, ...]
    _centres: np.ndarray = field(repr=False)
    _deviations: np.ndarray | None = field(repr=False)
    """The distribution is a mixture of normals, a column each; without deviations, of draws."""
    _limits: tuple[float, float] = field(default=(-np.inf, np.inf), repr=False)

    def between(self, floor: float | None, ceiling: float | None) -> UnitMeans:
        """The same means, but never below a floor or above a ceiling."""
        limits = (-np.inf if floor is None else floor, np.inf if ceiling is None else ceiling)
        return replace(self, mean=np.clip(self.mean, *limits), _limits=limits)

    @property
    def upper_limit(self) -> np.ndarray:
        """The one-sided 95 % upper confidence limit (UCL) of each mean."""
        return self.quantile(0.95)

    def quantile(self, share: float) -> np.ndarray:
        """The value that each true mean stays below with this probability."""
        check_share(share)
        if self._deviations is None:
            return np.clip(np.quantile(self._centres, share, axis=1), *self._limits)
        return np.clip(mixed_quantile(self._centres.T, self._deviations.T**2, share), *self._limits)

    def probability(self, threshold: float) -> np.ndarray:
        """The probability that each true mean is above `threshold`."""
        check_threshold(threshold)
        return np.where(np.isnan(self.mean), np.nan, self._above(threshold))

    def _above(self, level: float) -> np.ndarray:
        if not self._limits[0] <= level < self._limits[1]:
            return np.full(len(self.mean), float(level < self._limits[0]))
        if self._deviations is None:
            return (self._centres > level).mean(axis=1)
        return ndtr((self._centres - level) / np.maximum(self._deviations, 1e-150)).mean(axis=1)


@dataclass(frozen=True, eq=False)
class _Unit:
    """A unit's place among all, its points, and those `chosen` to stand for them in draws."""

    index: int
    every: Points
    chosen: np.ndarray

    @property
    def sites(self) -> Points:
        return self.every.take(self.chosen)


def unit_means(
    samples: Samples,
    model: Term | str,
    units: Sequence[Any],
    *,
    covariates: Sequence[Any] | None = None,
    ids: Sequence[int] | None = None,
    mean: float | None = None,
    model_uncertainty: bool | PlausibleModels = True,
    locked: Collection[str] = (),
    seed: int = 0,
    progress: Progress = None,
) -> UnitMeans:
    """The mean of each decision unit, and its distribution.

    It uses block kriging, or simulation if the model has a transform. Each unit is a table of a
    hundred or more points, spread evenly over it, with a table of `covariates` if the samples have
    external drifts. Notes name units by their `ids`. Other settings are as in `Simulation`.

    Variogram uncertainty (`model_uncertainty`) is on by default, because the UCL is too often too
    low without it. With secondary variables the model is taken as exact, and a note says so.
    """
    dated = samples.timed and all(np.shape(points)[-1] == 3 for points in units if len(points))
    if samples.dimension == 3 and not dated:
        raise SillmarkError(
            "Decision units are polygons, and the samples are in 3-D. Take the samples of one depth"
            " interval in 2-D, or simulate the volume above the threshold."
        )
    if len(units) > MAX_UNITS:
        raise SillmarkError(
            f"There are over {MAX_UNITS:,} decision units. Divide them among several runs."
        )
    if any(given is not None and len(given) != len(units) for given in (covariates, ids)):
        raise SillmarkError("Give one id, and one table of external drifts, for each unit.")
    seed, kriging = checked_seed(seed), Kriging(samples, model, mean=mean)
    if kriging.model.transformed:
        check_simulable(kriging.model)
    notes = kriging.notes
    if model_uncertainty is True and samples.variable_count > 1:
        model_uncertainty, notes = False, (*notes, _FIXED_MODEL)
    drawn = model_uncertainty is True and not kriging.model.averaged
    drawing, solving = split(progress, drawn, 2)
    kriging, on_models = with_uncertainty(kriging, model_uncertainty, seed, locked, drawing)
    means = means_over(kriging, units, covariates, seed, solving)
    return replace(means, notes=notes + on_models + _empty_units(means.mean, ids))


def means_over(
    kriging: Kriging,
    units: Sequence[Any],
    covariates: Sequence[Any] | None,
    seed: int,
    progress: Progress = None,
) -> UnitMeans:
    """The means of tables of points in 2-D or 3-D, under the kriging's own distribution."""
    simulated, members = kriging.model.transformed, kriging.members
    found = _prepare(kriging, units, [None] * len(units) if covariates is None else covariates)
    each = -(-_DRAWS // len(members)) if simulated else 2
    table = np.full((len(units), len(members), 1 + each), np.nan)
    for at, (member, stage) in enumerate(staged(progress, members)):
        errors = _Errors(member, kriging.back_transform, kriging.model.averaged)
        work = errors.simulator(each, (seed, at)) if simulated else errors.block
        for unit, result in zip(found, run_all(work, found, stage)):
            table[unit.index, at] = result
    report(progress, 1)
    means = table[..., 0].mean(axis=1)
    if simulated:
        draws = table[..., 1:].reshape(len(units), len(members) * each)
        return UnitMeans(means, "simulation", (), draws, None)
    kriged = UnitMeans(means, "block kriging", (), table[..., 1], table[..., 2])
    return kriged.between(None, kriging.model.tail.limit if kriging.model.tail else None)


def _empty_units(means: np.ndarray, ids: Sequence[int] | None) -> tuple[Note, ...]:
    named = tuple(int(at if ids is None else ids[at]) for at in np.flatnonzero(np.isnan(means)))
    text = (
        f"There is no result for {counted(len(named), 'decision unit')} (id {listed(named)}):"
        " check that each has an area, and that any external drift covers it."
    )
    return (Note("empty-units", text, named),) if named else ()


def _prepare(kriging: Kriging, units: Sequence[Any], covariates: Sequence[Any]) -> list[_Unit]:
    # A tiny shift stops a point that lies on a sample from sharing that sample's nugget.
    shift = 1e-11 * np.abs(kriging.samples.coordinates).max()
    shift *= any(member.model.nugget for member in kriging.members)
    found = []
    for index, (points, drifts) in enumerate(zip(units, covariates)):
        if not len(points):
            continue
        sites, usable = kriging.target_sites(points, drifts)
        if usable.all():
            moved = replace(sites, coordinates=sites.coordinates + shift)
            found.append(_Unit(index, moved, _spread(sites.coordinates)))
    return found


def _spread(points: np.ndarray) -> np.ndarray:
    """One point from each of some compact groups of equal size."""
    if len(points) <= _MOST_POINTS:
        return np.arange(len(points))
    order = equal_parts(points, len(points) // _MOST_POINTS).ravel()
    return order[((np.arange(_MOST_POINTS) + 0.5) * len(order) / _MOST_POINTS).astype(int)]


class _Errors:
    """The joint distribution of a unit's points under one model, without the nugget.

    The model may be one of a mixture. Each result starts with the unit's expected mean, which is
    the average of what the map shows at its points.
    """

    def __init__(self, kriging: Kriging, transform: Transform, mixed: bool) -> None:
        self._transform, self._mixed = transform, mixed
        self._kriging, samples = kriging, kriging.samples
        rows = (np.flatnonzero(samples.variables == at) for at in range(samples.variable_count))
        self._trees = [(own, cKDTree(samples.coordinates[own])) for own in rows]

    def _system(self, sites: Points) -> System:
        """That of all samples, or with many samples each variable's nearest to each point."""
        kriging, neighbourhood = self._kriging, self._kriging.neighbourhood
        if isinstance(neighbourhood, AllSamples):
            return neighbourhood.system
        chosen = []
        for own, tree in self._trees:
            ranked = tree.query(sites.coordinates, min(96, len(own)))[1].T.ravel()
            chosen.append(own[distinct(ranked)[: _MOST_SAMPLES // len(self._trees)]])
        rows = np.concatenate(chosen)
        shared = neighbourhood.shared if isinstance(neighbourhood, Tiles) else None
        return System(kriging.model, kriging.observations.take(rows), kriging.drift, shared)

    def _expected(self, unit: _Unit) -> tuple[np.ndarray, float, float]:
        """The estimates at the chosen points on the model's scale, and the expected means of all
        the points and of the chosen ones."""
        neighbourhood = self._kriging.neighbourhood
        solver = neighbourhood.system if isinstance(neighbourhood, AllSamples) else neighbourhood
        moments = solver.solve(unit.every)
        centre = moments.mean + (self._kriging.mean or 0.0)
        spread = moments.variance if self._mixed else np.maximum(moments.spread, 0.0)
        values = self._transform.mean(centre, spread)
        return centre[unit.chosen], values.mean(), values[unit.chosen].mean()

    def block(self, unit: _Unit) -> np.ndarray:
        """The estimate and the standard deviation of the unit's mean."""
        sites = unit.sites
        drifts = None if sites.covariates is None else sites.covariates.mean(axis=0, keepdims=True)
        centre = Points(sites.coordinates.mean(axis=0, keepdims=True), None, drifts)
        moments = self._system(sites).solve(centre, sites.coordinates - centre.coordinates)
        mean = self._expected(unit)[1]
        return np.array([mean, mean, moments.variance[0] ** 0.5])

    def simulator(self, count: int, seed: tuple[int, int]) -> Callable[[_Unit], np.ndarray]:
        """A function that draws a unit's mean `count` times. All units share the random numbers,
        so a unit's result does not depend on the others."""
        noise = np.random.default_rng([*seed, 2]).standard_normal((count, _MOST_POINTS))
        return lambda unit: self._draw(unit, noise[:, : len(unit.chosen)].copy())

    def _draw(self, unit: _Unit, noise: np.ndarray) -> np.ndarray:
        model, sites = self._kriging.model, unit.sites
        centre, mean, mean_at_sites = self._expected(unit)
        system = self._system(sites)
        explained, unmet = system.whitened(sites)
        covariance = CovarianceTo(model, sites)(sites, nugget=False)
        covariance += inner(unmet, unmet) - inner(explained, explained)
        draws = whiten(stable_factor(covariance, model.total_sill)[0], noise)
        draws += centre
        means = _with_nugget(self._transform, draws, primary_sill(model.nugget)).mean(axis=1)
        # Correct for the difference between the chosen points and the whole unit.
        if means.min() >= 0 and mean_at_sites > 0:
            return np.append(mean, means * (mean / mean_at_sites))
        return np.append(mean, means + (mean - mean_at_sites))


def _with_nugget(transform: Transform, draws: np.ndarray, nugget: float) -> np.ndarray:
    """Each draw in the data's units, averaged over the nugget: from a table, which is quicker."""
    low, step = draws.min(), max(np.ptp(draws) / 2000, 1e-300)
    table = transform.mean(low + step * np.arange(2002), np.full(2002, nugget))
    position = (draws - low) / step
    below = position.astype(np.intp)
    return table[below] + (position - below) * np.diff(table)[below]
