"""What kriging says about some targets, in the data's units."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ..messages import Note
from ..samples.transforms import Transform
from .audit import Audit
from .checks import check_share, check_threshold
from .mixture import Mixture, chance_above
from .observations import Moments


@dataclass(frozen=True, eq=False)
class Prediction:
    """One value for each target, or NaN where there is none.

    Kriging gives a normal distribution on the model's scale: `scaled_estimate` and `variance`.
    Under an averaged model it is a mixture of normals, with that mean and variance. All else is
    in the data's units.
    """

    _moments: Moments = field(repr=False)
    _transform: Transform = field(repr=False)
    _audit: Audit = field(repr=False)
    _mixture: Mixture | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.variance)

    @property
    def scaled_estimate(self) -> np.ndarray:
        """The kriging estimate on the model's scale."""
        return self._moments.mean

    @property
    def variance(self) -> np.ndarray:
        """The kriging variance on the model's scale."""
        return self._moments.variance

    @cached_property
    def estimate(self) -> np.ndarray:
        """The mean, back-transformed without bias.

        For logarithms this is exp(estimate + variance/2 − μ), where μ is the Lagrange term. If μ
        exceeds variance/2, as when a trend is extrapolated far, the median is given instead. Under
        an averaged model it is the mean of the mixture.
        """
        if self._mixture:
            return self._mixture.mean(self._transform)
        return self._transform.mean(self._moments.mean, np.maximum(self._moments.spread, 0.0))

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5) if self._mixture else self._transform.backward(self._moments.mean)

    @property
    def lower(self) -> np.ndarray:
        """The lower end of the 90 % interval."""
        return self.quantile(0.05)

    @property
    def upper(self) -> np.ndarray:
        """The upper end of the 90 % interval."""
        return self.quantile(0.95)

    def quantile(self, share: float) -> np.ndarray:
        """The value that the truth stays below with this probability."""
        check_share(share)
        if self._mixture:
            return self._transform.backward(self._mixture.quantile(share))
        return self._transform.backward(self._moments.mean + ndtri(share) * np.sqrt(self.variance))

    def probability(self, threshold: float) -> np.ndarray:
        """The probability that the truth is above `threshold`."""
        check_threshold(threshold)
        level = float(self._transform.forward(np.array(threshold, dtype=float)))
        rounding = 1e-6 * self._audit.span
        if self._mixture:
            return self._mixture.above(level, rounding)
        return chance_above(self._moments.mean - level, self.variance, rounding)

    def _scores(self, scaled: np.ndarray) -> np.ndarray:
        """Where a value on the model's scale lies in each distribution, as a normal score."""
        if self._mixture:
            return self._mixture.scores(scaled)
        with np.errstate(divide="ignore", invalid="ignore"):
            return (scaled - self._moments.mean) / np.sqrt(self.variance)

    @cached_property
    def audit(self) -> Audit:
        """Counts of the estimates that need a warning. The audits of a map's parts can be added."""
        centre = self._transform.backward(self._moments.mean)  # the median, or close to it
        return self._audit.counting(self._moments, self.estimate, centre)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Warnings about these estimates."""
        return self.audit.notes()
