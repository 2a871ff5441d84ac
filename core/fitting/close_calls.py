"""Between models that the likelihood hardly tells apart, the empirical variogram decides."""

from __future__ import annotations

from collections.abc import Sequence

from ..variogram.empirical import empirical_variogram
from .candidates import Candidate
from .least_squares import weighted_error

_CLOSE = 2.0
"""By the usual rule, a smaller difference in an information criterion means little."""
_CLEARLY_NEARER = 0.8
"""The share of the best model's weighted error that a rival must get below."""


def nearest_the_points(best: Candidate, rivals: Sequence[Candidate]) -> Candidate:
    """The best, unless a close rival follows the variogram in four directions clearly better.

    Only for one variable in the plane. With non-detects, the points would rest on a model.
    """
    samples, model = best.likelihood.evidence.samples, best.model
    close = [c for c in rivals if c is not best and c.criterion < best.criterion + _CLOSE]
    if not close or samples.dimension > 2 or samples.variable_count > 1 or samples.censored.any():
        return best
    empirical = empirical_variogram(
        samples, azimuths=(0, 45, 90, 135), transform=model.transform, trend=model.trend
    )
    nearest = min(close, key=lambda candidate: weighted_error(empirical, candidate.model))
    errors = [weighted_error(empirical, candidate.model) for candidate in (nearest, best)]
    return nearest if errors[0] < _CLEARLY_NEARER * errors[1] else best
