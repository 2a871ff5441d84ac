"""Kriging errors among candidate places, and how one more sample changes them.

With Σ the covariance of the errors, a sample at s takes u·uᵀ from it, where
u = Σ(·, s)/√(Σ(s, s) + error). That holds whatever the result is, so no system is solved again.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.kriging import Kriging
from ..kriging.system import System
from ..kriging.tiling import isotropic_frame
from ..linalg import inner
from ..model.covariance import CovarianceTo, Points, point_variance
from ..progress import Progress, report, split
from ..samples.parts import compact_parts

_ONE_SYSTEM_UP_TO = 1500
_PATCH_SAMPLES, _NEAREST = 400, 24
_ROWS_AT_ONCE = 128
"""Few enough for a chunk of covariances to stay in the processor's cache."""
_NOISE = 1e-9
"""A trace of measurement error, as a share of the sill, keeps an update stable."""


def spread_evenly(
    points: np.ndarray, weights: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """At most `most` rows, evenly spread but denser where `weights` are high, and how many
    points each stands for. It is a systematic sample along the leaves of a k-d tree."""
    if len(points) <= most:
        return np.arange(len(points)), np.ones(len(points))
    order = cKDTree(points, leafsize=max(len(points) // most // 4, 1)).indices
    running = np.cumsum(weights[order])
    stride = running[-1] / most
    # Steps of the golden ratio keep the marks from falling into line with a lattice.
    marks = (np.arange(most) + (0.5 + 0.618034 * np.arange(most)) % 1) * stride
    rows, hits = np.unique(order[running.searchsorted(marks)], return_counts=True)
    return rows, hits * stride / weights[rows]


class Patch:
    """Some candidates, `rows` of all, and the system that informs them.

    `variance` is that of the truth at each, as samples are added.
    """

    def __init__(self, system: System, sites: Points, rows: np.ndarray, progress: Progress) -> None:
        self.rows, self._sites, self._model = rows, sites, system.model
        means, whitened, drifts = [], [], []
        for start in range(0, len(sites), 1024):
            report(progress, start / len(sites))
            chunk = sites.take(slice(start, start + 1024))
            means.append(system.interpolate(chunk, system.observations.values[None])[0])
            explained, drift = system.whitened(chunk)
            whitened.append(explained)
            drifts.append(drift)
        self.mean = np.concatenate(means)
        self._whitened, self._drifts = np.vstack(whitened), np.vstack(drifts)
        self._updates = np.empty((len(sites), 0))
        variance = point_variance(self._model, sites) + (self._drifts**2).sum(axis=1)
        variance -= np.einsum("ij,ij->i", self._whitened, self._whitened)
        self._shift = 0.0
        if not self._model.bounded:  # the system adds a constant to every covariance
            self._shift = float(system.solve(sites.take(slice(1))).variance[0] - variance[0])
        self.variance = np.maximum(variance + self._shift, 0.0)
        self._error = self._model.parameters()["error"] + _NOISE * self._model.total_sill
        self._scale = float(self.variance.max()) + self._error
        self._targets, self._cross = np.empty(0, dtype=np.intp), np.empty((len(sites), 0))

    def _covariances(self, columns: np.ndarray, step: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Σ from every candidate to some, in chunks. The nugget is left out, since a candidate
        stands for the ground around it, and a sample says nothing of the nugget there."""
        prior = CovarianceTo(self._model, self._sites.take(columns))
        tables = [
            (table, table[columns]) for table in (self._whitened, self._drifts, self._updates)
        ]
        for start in range(0, len(self.rows), step):
            rows = slice(start, start + step)
            chunk = prior(self._sites.take(rows), nugget=False) + self._shift
            whitened, drifts, updates = (inner(table[rows], own) for table, own in tables)
            chunk -= whitened
            chunk += drifts
            chunk -= updates
            yield rows, chunk

    def watch(self, targets: np.ndarray, progress: Progress) -> None:
        """Keep Σ from every candidate to these ones, in single precision, which ranking allows."""
        self._targets = targets
        self._cross = np.empty((len(self.rows), len(targets)), dtype=np.float32)
        if len(targets):
            for rows, chunk in self._covariances(targets, 512):
                report(progress, rows.start / len(self.rows))
                self._cross[rows] = chunk / self._scale

    def gains(self, weights: np.ndarray) -> np.ndarray:
        """For a sample at each candidate, the weighted sum of the variance that it would take from
        the watched ones. `weights` has an entry for each candidate."""
        weights = (weights[self._targets] * self._scale).astype(np.float32)
        total = np.empty(len(self.rows))
        for start in range(0, len(total), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            total[rows] = np.square(self._cross[rows]) @ weights
        return total * self._scale / (self.variance + self._error)

    def add(self, at: int) -> None:
        """Count in a sample at one of this patch's candidates."""
        ((_, column),) = self._covariances(np.array([at]), len(self.rows))
        update = column[:, 0] / np.sqrt(self.variance[at] + self._error)
        self._updates = np.column_stack([self._updates, update])
        self.variance = np.maximum(self.variance - update**2, 0.0)
        single = (update / np.sqrt(self._scale)).astype(np.float32)
        watched = single[self._targets]
        for start in range(0, len(single), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            self._cross[rows] -= single[rows, None] * watched


def make_patches(kriging: Kriging, sites: Points, progress: Progress) -> list[Patch]:
    """Group the candidates into patches, each with its own kriging system.

    With few samples there is one patch. With many, each compact patch uses its nearest samples, and
    the errors of different patches are taken as independent.
    """
    observations, everyone = kriging.observations, np.arange(len(sites))
    if len(observations) <= _ONE_SYSTEM_UP_TO:
        groups = [(everyone, np.arange(len(observations)))]
    else:
        frame = isotropic_frame(kriging.model, 2)
        tree = cKDTree(observations.sites.coordinates @ frame, 64, False, balanced_tree=False)
        report(progress, 0)
        points = sites.coordinates @ frame
        groups = list(_groups(points, tree.query(points, _NEAREST)[1], everyone))
    patches = []
    for (rows, used), stage in zip(groups, split(progress, *(len(rows) for rows, _ in groups))):
        system = System(kriging.model, observations.take(used), kriging.drift)
        patches.append(Patch(system, sites.take(rows), rows, stage))
    return patches


def _groups(
    points: np.ndarray, nearest: np.ndarray, rows: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    used = np.unique(nearest[rows])
    if len(used) <= _PATCH_SAMPLES:
        yield rows, used
        return
    for half in compact_parts(points[rows], (len(rows) + 1) // 2):
        yield from _groups(points, nearest, rows[half])
