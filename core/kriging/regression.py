"""Generalised least squares for the drift, from more samples than one system can hold.

A joint density is the product of each group's density given all earlier samples. Vecchia's
approximation keeps only some of those. The exact result is the case of one group.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..linalg import inner, invert_triangle
from ..model.model import Model
from ..parallel import single_threaded_blas
from ..progress import Progress, report
from ..samples.parts import compact_parts, covariate_support, without_units
from ..samples.samples import group_rows
from .drift import Drift, estimate_drift
from .observations import Observations
from .stability import stable_factor
from .system import Covariances
from .tiling import isotropic_frame

_FIRST, _OWN, _NEAR, _FAR = 120, 40, 48, 12
"""Samples in the first group and in the others, and the near and far ones that a group is given."""
_EXACT_UP_TO = 1000
_SCATTERED, _SUPPORTING = 4000, 2000
"""The most samples of a variable taken at random, and the most taken for their covariates."""

Group = tuple[np.ndarray, int]
"""Some rows, and how many of the first of them are only conditioned on."""


class Regression:
    """The `drift_estimate` from some `groups` of the observations.

    `rows` are those that it uses. `values` and `directions` have a whitened column for each.
    """

    def __init__(
        self, model: Model, observations: Observations, drift: Drift, groups: list[Group]
    ) -> None:
        self.rows = np.concatenate([rows[given:] for rows, given in groups])
        position = np.empty(len(observations), dtype=np.intp)
        position[self.rows] = np.arange(len(self.rows))
        self._factors, used = [], observations.take(self.rows)
        with single_threaded_blas():
            for rows, given in groups:
                factor = stable_factor(*Covariances(model, observations.take(rows)).matrix())[0]
                self._factors.append((position[rows], invert_triangle(factor)[given:].copy()))
            self.values = self._whiten(used.values[None])[0]
            self.drift_estimate, self.directions = estimate_drift(
                drift, used.sites, self.values, self._whiten
            )

    def _whiten(self, table: np.ndarray) -> np.ndarray:
        return np.hstack([inner(table[:, own], factor) for own, factor in self._factors])

    def drift_coefficients(self, values: np.ndarray) -> np.ndarray:
        """The estimate for many sets of values at all the observations: one row a set."""
        return inner(self._whiten(values[:, self.rows]), self.directions)


def regression_rows(observations: Observations) -> tuple[np.ndarray, np.ndarray]:
    """The rows that show the slopes on the covariates, and those of them that were taken at
    random. Both are all rows, unless there are very many."""
    sites, numbers = observations.sites, observations.sites.variable_numbers()
    each = [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
    rng = np.random.default_rng(0)
    scattered = np.sort(np.concatenate([rng.permutation(own)[:_SCATTERED] for own in each]))
    first = sites.take(each[0])
    if first.covariates is None or len(first) <= _SCATTERED:
        return scattered, scattered
    support = covariate_support(first.coordinates, first.covariates, _SUPPORTING)
    return np.union1d(scattered, each[0][support]), scattered


def regression_groups(
    model: Model, observations: Observations, rows: np.ndarray, progress: Progress = None
) -> list[Group]:
    """These rows in groups, in which nearness follows the model's anisotropy."""
    sites = observations.sites.take(rows)
    points = sites.coordinates @ isotropic_frame(model, sites.coordinates.shape[1])
    groups = conditional_groups(points, _EXACT_UP_TO, sites.variables, progress)
    return [(rows[own], given) for own, given in groups]


def conditional_groups(
    points: np.ndarray, exact_up_to: int, variables: np.ndarray | None, progress: Progress
) -> list[Group]:
    """One group, or for many points compact ones, from a coarse scatter down to the finest."""
    if len(points) <= max(exact_up_to, _FIRST):
        return [(np.arange(len(points)), 0)]
    plain, shuffled = without_units(points), np.random.default_rng(0).permutation(len(points))
    order = np.lexsort(plain.T)[shuffled]
    if variables is not None:  # the variables at one point come together
        order = np.argsort(shuffled[group_rows(plain)], kind="stable")
    parts, start = [order[:_FIRST]], _FIRST
    while start < len(order):
        level = order[start : 4 * start]
        parts += [level[own] for own in compact_parts(plain[level], _OWN)]
        start *= 4
    order, groups, start = np.concatenate(parts), [], 0
    ordered = plain[order]
    for own in parts:
        report(progress, start / len(order))
        earlier = None if variables is None else variables[order[:start]]
        given = order[_neighbours(ordered[:start], plain[own], earlier)]
        groups.append((np.append(given, own), len(given)))
        start += len(own)
    return groups


def _neighbours(earlier: np.ndarray, own: np.ndarray, variables: np.ndarray | None) -> np.ndarray:
    """The nearest earlier points, and a few ever farther ones, which inform on long ranges.

    Each variable gets its share, so that a dense one cannot crowd out a sparse one.
    """
    if not len(earlier):
        return np.empty(0, dtype=np.intp)
    ranked = np.argsort(cdist(own, earlier, "sqeuclidean").min(axis=0), kind="stable")
    far = np.geomspace(_NEAR + 4, min(len(ranked) - 1, 20 * _NEAR), _FAR).astype(int)
    if variables is None:
        return ranked[np.append(np.arange(_NEAR), far)]
    present = np.unique(variables)
    near = [ranked[variables[ranked] == n][: 3 * _NEAR // 2 // len(present)] for n in present]
    return np.union1d(np.concatenate(near), ranked[far])
