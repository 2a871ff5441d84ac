"""Samples as a kriging system sees them, and the moments that it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from ..messages import SillmarkError, counted
from ..model.covariance import Points, own_sills, point_variance
from ..model.model import Model
from ..samples.samples import Samples
from ..samples.transforms import Transform, make_transform


@dataclass(frozen=True)
class Observations:
    """Values on the model's scale, as a kriging system takes them.

    `noise` is each row's own variance, in addition to the model's measurement error. A non-detect
    enters as a pseudo-observation with a large noise. Replicates share their number in `places`,
    and the rows of one borehole share their number in `holes`.
    """

    sites: Points
    values: np.ndarray
    noise: np.ndarray
    places: np.ndarray
    holes: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: np.ndarray) -> Observations:
        holes = None if self.holes is None else self.holes[rows]
        return Observations(
            self.sites.take(rows), self.values[rows], self.noise[rows], self.places[rows], holes
        )

    def diagonal(self, model: Model) -> np.ndarray:
        """All the variance that belongs to a row alone."""
        return self.noise + own_sills(model.error, self.sites)


class Fallback(IntFlag):
    """What a system did to stay solvable: it dropped part of the drift, or added a jitter."""

    DRIFT = 1
    STABILISED = 2


@dataclass(frozen=True)
class Moments:
    """Kriging's result at some targets, on the model's scale.

    `spread` is the variance of the true value minus the variance of the estimate. Smoothing removes
    this much, so an unbiased back-transform must add it back. With a known mean it equals
    `variance`, and otherwise it differs by twice the Lagrange term. `fallbacks` holds `Fallback`
    bits.
    """

    mean: np.ndarray
    variance: np.ndarray
    spread: np.ndarray
    fallbacks: np.ndarray

    @classmethod
    def unknown(cls, count: int) -> Moments:
        mean, variance, spread = np.full((3, count), np.nan)
        return cls(mean, variance, spread, np.zeros(count, dtype=np.uint8))

    def put(self, rows: np.ndarray | slice, part: Moments) -> None:
        """Fill in some of the targets."""
        for name in ("mean", "variance", "spread", "fallbacks"):
            getattr(self, name)[rows] = getattr(part, name)

    def measured(self, error: np.ndarray | float) -> Moments:
        """The moments of measurements with this error variance, rather than of the truth."""
        return Moments(self.mean, self.variance + error, self.spread + error, self.fallbacks)

    def take(self, rows: np.ndarray) -> Moments:
        return Moments(
            self.mean[rows], self.variance[rows], self.spread[rows], self.fallbacks[rows]
        )


def observe(samples: Samples, model: Model) -> tuple[Observations, tuple[Transform, ...]]:
    """The samples on the model's scales, and the transforms. Censored values are at their
    limits."""
    if samples.variable_count != model.variable_count:
        raise SillmarkError(
            f"The model is for {counted(model.variable_count, 'variable')}, and the samples have"
            f" {samples.variable_count}. Fit a model to these samples."
        )
    transforms = tuple(
        make_transform(name, samples.variable(index)) for index, name in enumerate(model.transforms)
    )
    values = np.empty(len(samples))
    for index, transform in enumerate(transforms):
        own = samples.variables == index
        values[own] = transform.forward(samples.values[own])
    sites = Points(
        samples.coordinates,
        samples.variables if len(transforms) > 1 else None,
        samples.covariates if samples.covariates.size else None,
    )
    # With no measurement error, replicates would make the system singular. A trace of noise makes
    # it take their mean instead.
    replicated = np.bincount(samples.places)[samples.places] > 1
    needs_noise = replicated & (own_sills(model.error, sites) == 0)
    noise = 1e-9 * point_variance(model, sites) * needs_noise
    return Observations(sites, values, noise, samples.places, samples.holes), transforms
