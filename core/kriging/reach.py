"""Kriging from all samples, with work for each target only on the samples near it.

Split a target's covariances k into those with near samples and those with far ones. With P = K⁻¹,

    kᵀ·P·k = k_nearᵀ·P·k_near + 2·k_nearᵀ·(P·k_far) + k_farᵀ·P·k_far.

Under a model of compact support, such as the spherical, the far samples are those out of range, so
k_far is zero and the result is exact. Under any other model, all that comes from k_far is smooth
across a group of close targets. It is worked out at Chebyshev nodes, and interpolated.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from ..linalg import cholesky, dots, inner, inverse_from_factor, outer_sum, whiten
from ..model.covariance import Points
from .observations import Moments
from .system import Covariances, System
from .tiling import isotropic_frame

_FEWEST_SAMPLES, _MOST_SAMPLES = 150, 3000
_MOST_SHARE = 0.7
_WORST_CONDITION = 1e4
"""K⁻¹ itself loses more digits than its factor does, so it must be well conditioned."""
_MARGIN = 0.7
"""A sample is far if it lies beyond a group by this share of the group's width."""
_TOLERANCE = 1e-6
"""The most that interpolation may miss by, as a share of the sill or of its square root."""
_STEPS = chebyshev.chebpts1(12)
_NODES = np.array([(x, y) for x in _STEPS for y in _STEPS])
_PROBES = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y], dtype=float)
"""Where the interpolation is checked: on the edge, where its error is largest."""


def _polynomials(points: np.ndarray) -> np.ndarray:
    """A row for each product of two Chebyshev polynomials. `points` has a row for each axis."""
    first, second = (chebyshev.chebvander(axis, len(_STEPS) - 1).T for axis in points)
    return (first[:, None] * second).reshape(len(_NODES), -1)


_FROM_NODES, _AT_PROBES = np.linalg.inv(_polynomials(_NODES.T)), _polynomials(_PROBES.T)


class Reach:
    """A system, with what it takes to solve it for a `group` of close targets at a time."""

    def __init__(self, system: System) -> None:
        self._system, self._exact = system, _compact(system)
        self._precision = inverse_from_factor(system.factor)
        self._duals = whiten(system.factor, system.summary(), transpose=True)
        self.frame = isotropic_frame(system.model, system.observations.sites.coordinates.shape[1])
        self.group = 900 if self._exact else 2400
        """Fewer targets would see fewer samples, but share less work."""

    @staticmethod
    def suits(system: System, target_count: int, exact: bool = True) -> bool:
        """Whether it is accurate for this system, and likely to save time."""
        model, sites = system.model, system.observations.sites
        smooth = model.structures and model.bounded and sites.coordinates.shape[1] == 2
        if not (_compact(system) or (smooth and not exact)):
            return False
        if not _FEWEST_SAMPLES <= len(sites) <= min(_MOST_SAMPLES, target_count // 8):
            return False
        return system.condition() < _WORST_CONDITION

    def solve(self, targets: Points, block: np.ndarray | None = None) -> Moments:
        """As `System.solve`, for targets that lie close together."""
        system, box = self._system, None if self._exact else _Box(targets, self.frame)
        outline = box.places(_PROBES) if box else targets
        near = np.flatnonzero(system.covariances.to_sites.near(outline, _MARGIN, block))
        if len(near) > _MOST_SHARE * len(system.observations):
            return system.solve(targets, block)
        near = near if len(near) else np.arange(1)
        far = self._from_far(box, near, block) if box else None
        if box and far is None:
            return system.solve(targets, block)
        rows, own = Covariances(system.model, system.observations.take(near)).towards(
            targets, block
        )
        products = dots(rows, self._duals.take(near, axis=1))
        if far is not None:
            products += far[:, len(near) + 1 :].T
            own -= far[:, len(near)] + 2 * np.einsum("ij,ij->i", rows, far[:, : len(near)])
        factor = cholesky(self._precision.take(near, axis=0).take(near, axis=1))
        rows = whiten(factor, rows, transpose=True)
        return system.moments(targets, products, own - np.einsum("ij,ij->i", rows, rows))

    def _from_far(self, box: _Box, near: np.ndarray, block: np.ndarray | None) -> np.ndarray | None:
        """For each target: P·k_far at the near samples, k_farᵀ·P·k_far, and k_far times the duals.

        None if the interpolation is not good enough.
        """
        system, count = self._system, len(near)
        rows = system.covariances.towards(box.places(np.vstack([_NODES, _PROBES])), block)[0]
        rows[:, near] = 0
        across, products = inner(rows, self._precision[near]), inner(rows, self._duals)
        rows = whiten(system.factor, rows)
        table = np.column_stack([across, np.einsum("ij,ij->i", rows, rows), products])
        series = outer_sum(_FROM_NODES, table[: len(_NODES)])
        miss = np.abs(outer_sum(_AT_PROBES, series) - table[len(_NODES) :])
        sill = system.model.total_sill
        of_variance = 2 * miss[:, :count].sum(axis=1) + miss[:, count] / sill
        scales = np.append(1.0, np.abs(system.drift_estimate.coefficients))
        of_estimate = miss[:, count + 1 :].dot(scales) / sill**0.5
        if not max(of_variance.max(), of_estimate.max()) <= _TOLERANCE:
            return None
        return outer_sum(_polynomials(box.targets), series)


def _compact(system: System) -> bool:
    return {structure.compact for structure in system.model.structures} == {True}


class _Box:
    """The rectangle about some targets, in a frame. Its own coordinates run from -1 to 1."""

    def __init__(self, targets: Points, frame: np.ndarray) -> None:
        self._origin, self._back = targets.coordinates[0], np.linalg.inv(frame)
        axes = dots(targets.coordinates - self._origin, frame.T)
        low, high = axes.min(axis=1), axes.max(axis=1)
        self._middle, self._half = (low + high) / 2, np.maximum((high - low) / 2, 1e-100)
        self.targets = (axes - self._middle[:, None]) / self._half[:, None]

    def places(self, points: np.ndarray) -> Points:
        return Points(self._origin + (self._middle + points * self._half).dot(self._back))
