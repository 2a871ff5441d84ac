"""Whether the values follow a plane by more than spatial correlation would give by chance."""

from __future__ import annotations

import math

import numpy as np

from ..messages import Note, SillmarkError
from ..progress import Progress
from ..samples.samples import Samples
from .candidates import Candidate, first_candidate, refitted, spread_shares
from .evidence import gather
from .likelihood import Likelihood

_FEWEST = 30
_NARROWEST = 0.1
"""Across a site narrower than this share of its length, a slope would be carried too far."""
_HINT_SAMPLES = 300


def with_trend(candidate: Candidate, progress: Progress = None) -> Candidate | None:
    """The candidate with a linear trend, if the data call for one.

    Both models have their own fitted covariance, so a long range can stand in for the trend. The
    slopes must then pay Schwarz's price, log n each, in the full likelihood.
    """
    plain = candidate.likelihood
    samples = plain.evidence.samples
    if samples.place_count < _FEWEST or spread_shares(plain)[0] < _NARROWEST:
        return None
    likelihood = Likelihood(plain.evidence, plain.transform, "linear", plain.restricted)
    sloped = refitted(candidate, likelihood, progress)
    gain = sloped.likelihood.evaluate(sloped.model).full - plain.evaluate(candidate.model).full
    slopes = likelihood.columns.shape[1] - plain.columns.shape[1]
    return sloped if slopes and 2 * gain > slopes * math.log(len(samples)) else None


def trend_hint(samples: Samples, transform: str = "none") -> Note | None:
    """A hint if the values, on this scale, follow a plane. It fits two models, so keep it off the
    GUI thread. Samples that cannot be fitted give no hint."""
    try:
        evidence = gather(samples, _HINT_SAMPLES)
        sloped = with_trend(first_candidate(Likelihood(evidence, transform)))
    except SillmarkError:
        return None
    if sloped is None:
        return None
    text = (
        f"The values rise towards the {_uphill(sloped.likelihood)} by more than correlation"
        " explains: try a linear trend, and look at the variogram of the residuals."
    )
    return Note("trend", text, warning=False)


def _uphill(likelihood: Likelihood) -> str:
    samples = likelihood.evidence.samples
    columns = np.hstack([samples.coordinates, samples.covariates])
    columns = columns - columns.mean(axis=0)
    spread = np.maximum(columns.std(axis=0), 1e-300)
    rises = np.linalg.lstsq(columns / spread, likelihood.values, rcond=1e-6)[0]
    if samples.dimension == 3 and abs(rises[2]) > math.hypot(*rises[:2]):
        return "top" if rises[2] > 0 else "bottom"
    points = "north north-east east south-east south south-west west north-west".split()
    return points[round(math.degrees(math.atan2(*(rises / spread)[:2])) / 45) % 8]
