"""Choosing samples to reduce the mean kriging variance, or the misclassification at a threshold."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy.special import ndtri, owens_t

from ..kriging.kriging import Kriging
from ..messages import SillmarkError
from ..model.covariance import Points
from ..progress import Progress, split, staged
from .posterior import make_patches, spread_evenly

_WATCHED = 1500
"""The gain of a candidate is summed over so many places."""
_TYPICAL_SHARE = 0.25
"""About how much of the variance a sample takes from the ground near it."""


class Aim(Protocol):
    """A loss that samples at some `points` would lower."""

    points: np.ndarray

    def gains(self) -> np.ndarray:
        """For each of the points, a number that ranks it as the next sample."""

    def add(self, row: int) -> None:
        """Count in a sample at one of the points."""

    def expected(self) -> float:
        """What is reported of the samples so far."""


def misclassification(distance: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """The probability that a place will be mapped on the wrong side of a threshold.

    Its estimate now lies `distance` standard deviations from the threshold, and future results will
    have `explained` a fraction ρ² of its variance. The probability is then 2·T(distance, √(1/ρ² −
    1)), where T is Owen's T function.
    """
    return 2 * owens_t(distance, np.sqrt(1 / np.clip(explained, 1e-30, 1) - 1))


class MapAim:
    """The mean kriging variance over the candidates or, given a `threshold` in the data's units,
    the share of them that is expected to be misclassified.

    Under an averaged model, each place starts with the variance and the probability that the map
    has. The displayed model says what share of that variance a new sample removes.
    """

    def __init__(
        self, kriging: Kriging, sites: Points, threshold: float | None, progress: Progress
    ) -> None:
        self.points = sites.coordinates
        level = None if threshold is None else _scaled(kriging, threshold)
        building, watching = split(progress, 2, 3)
        self._patches = make_patches(kriging, sites, building)
        self._owner, mean, self._variance = np.empty((3, len(sites)))
        for index, patch in enumerate(self._patches):
            self._owner[patch.rows], mean[patch.rows] = index, patch.mean
            self._variance[patch.rows] = patch.variance
        self._first = self._variance + 1e-12 * kriging.model.total_sill
        self._distance = None if level is None else np.abs(mean - level) / np.sqrt(self._first)
        self._ratio = np.ones(len(sites))
        if kriging.model.averaged:
            mapped = kriging.predict(sites.coordinates, covariates=sites.covariates)
            self._ratio = mapped.variance / self._first
            if threshold is not None:
                chance = np.clip(mapped.probability(threshold), 1e-15, 1 - 1e-15)
                self._distance = np.abs(ndtri(chance))

        # Uncertain places are watched more densely, but the others are not ignored.
        density = self._losses(self._variance) if level is not None else np.ones(len(sites))
        density = density + density.mean() / 20 + 1e-12
        self._counts = np.zeros(len(sites))
        for patch, stage in staged(watching, self._patches):
            own, counts = spread_evenly(self.points[patch.rows], density[patch.rows], _WATCHED)
            self._counts[patch.rows[own]] = counts
            patch.watch(own, stage)
        self._gains, self._stale = np.empty(len(sites)), self._patches

    def _losses(self, variance: np.ndarray, rows: np.ndarray | slice = np.s_[:]) -> np.ndarray:
        if self._distance is None:
            return variance * self._ratio[rows]
        return misclassification(self._distance[rows], 1 - variance / self._first[rows])

    def gains(self) -> np.ndarray:
        """The gains, with each watched place's loss linearised in its variance over a typical
        step."""
        for patch in self._stale:
            weights = self._counts[patch.rows] / self._first.mean()
            if self._distance is None:
                weights *= self._ratio[patch.rows]
            else:
                watched = weights > 0
                rows = patch.rows[watched]
                now = self._variance[rows] + 1e-12 * self._first[rows]
                fall = self._losses(now, rows) - self._losses(now * (1 - _TYPICAL_SHARE), rows)
                # If no place can be misclassified any more, the variance decides.
                weights[watched] *= fall / now * self._first.mean() + 1e-12
            self._gains[patch.rows] = patch.gains(weights)
        self._stale = []
        return self._gains

    def add(self, row: int) -> None:
        patch = self._patches[int(self._owner[row])]
        patch.add(int(np.flatnonzero(patch.rows == row)[0]))
        self._variance[patch.rows] = patch.variance
        self._stale = [*self._stale, patch]

    def expected(self) -> float:
        return float(self._losses(self._variance).mean())


def _scaled(kriging: Kriging, threshold: float) -> float:
    level = float(kriging.back_transform.forward(np.array(threshold, dtype=float)))
    if not np.isfinite(level):
        raise SillmarkError(
            f"A threshold of {threshold:g} is beyond any value that the model allows, so no new"
            " sample can change the decision. Check the threshold and its unit."
        )
    return level
