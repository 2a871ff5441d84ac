"""Kriging from all samples, without the work for those out of range.

Under a model of compact support, such as the spherical, a group of close targets has no covariance
with most samples. So of kᵀ·K⁻¹·k, only the block of K⁻¹ for the samples within range counts, and
the factor of that block stands in for W. The result is that of the whole system.
"""

from __future__ import annotations

import numpy as np

from ..linalg import cholesky, dots, inverse_from_factor, whiten
from ..model.covariance import Points, point_variance
from .observations import Moments
from .system import Covariances, System

GROUP = 900
"""Targets in a group. Fewer would see fewer samples, but share a factorisation less."""
_FEWEST_SAMPLES, _MOST_SAMPLES = 150, 3000
_MOST_SHARE = 0.7
_WORST_CONDITION = 1e4
"""K⁻¹ itself loses more digits than its factor does, so it must be well conditioned."""


class Reach:
    """A system, with what it takes to solve it for the samples in range alone."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._precision = inverse_from_factor(system.factor)
        self._duals = whiten(system.factor, system.summary(), transpose=True)

    @staticmethod
    def suits(system: System, target_count: int) -> bool:
        """Whether it is exact for this system, and likely to save time."""
        model, sites = system.model, system.observations.sites
        if {structure.compact for structure in model.structures} != {True}:
            return False
        if not _FEWEST_SAMPLES <= len(sites) <= min(_MOST_SAMPLES, target_count // 8):
            return False
        precisions = np.einsum("ij,ij->j", system.factor, system.factor)
        return bool((precisions * point_variance(model, sites)).max() < _WORST_CONDITION)

    def solve(self, targets: Points, block: np.ndarray | None = None) -> Moments:
        """As `System.solve`, for targets that lie close together."""
        system = self._system
        near = np.flatnonzero(system.covariances.to_sites.in_range(targets, block))
        if not 0 < len(near) <= _MOST_SHARE * len(system.observations):
            return system.solve(targets, block)
        rows, own = Covariances(system.model, system.observations.take(near)).towards(
            targets, block
        )
        products = dots(rows, self._duals.take(near, axis=1))
        factor = cholesky(self._precision.take(near, axis=0).take(near, axis=1))
        rows = whiten(factor, rows, transpose=True)
        return system.moments(targets, products, own - np.einsum("ij,ij->i", rows, rows))
