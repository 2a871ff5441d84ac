"""Whether the values follow a plane by more than spatial correlation would give by chance."""

from __future__ import annotations

import math

import numpy as np

from ..messages import Note, SillmarkError
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transforms import Transform
from .candidates import Candidate, first_candidate, refitted, spread_shares
from .evidence import gather, measured_places
from .likelihood import Likelihood
from .scales import NARROWEST
from .time_axis import TimeAxis

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_FEWEST = 30
_HINT_SAMPLES = 300
_HINT_PENALTY = 3.0
"""A hint changes nothing, so its penalty is lower: the 5 % level for two slopes."""


def with_trend(candidate: Candidate, trend: str, progress: Progress = None) -> Candidate:
    """The same structures, fitted with another form of the mean."""
    old = candidate.likelihood
    likelihood = Likelihood(
        old.evidence, old.transform, trend, old.restricted, old.secondary_transforms
    )
    return refitted(candidate, likelihood, progress)


def can_show_trend(likelihood: Likelihood) -> bool:
    places = measured_places(likelihood.evidence.samples) - likelihood.columns.shape[1] + 1
    return places >= _FEWEST and spread_shares(likelihood)[0] >= NARROWEST


def prefers_trend(level: Candidate, sloped: Candidate, penalty: float | None = None) -> bool:
    """Whether each slope lowers the deviance by its `penalty`. The default is that of BIC, log n.

    Each model has its own fitted covariance, so a long range is free to imitate the trend.
    """
    without, with_it = (one.likelihood.evaluate(one.model).full for one in (level, sloped))
    slopes = sloped.likelihood.columns.shape[1] - level.likelihood.columns.shape[1]
    penalty = penalty or math.log(len(level.likelihood.evidence.samples))
    return slopes > 0 and 2 * (with_it - without) > slopes * penalty


def trend_hint(samples: Samples, transform: str = Transform.name) -> Note | None:
    """A hint if the values, on this scale, follow a plane. It fits two models, so keep it off the
    GUI thread. Samples that cannot be fitted give no hint."""
    samples = TimeAxis.of(samples).stretched(samples)
    try:
        likelihood = Likelihood(gather(samples, _HINT_SAMPLES), transform)
        if not can_show_trend(likelihood):
            return None
        level = first_candidate(likelihood)
        sloped = with_trend(level, "linear")
    except SillmarkError:
        return None
    if not prefers_trend(level, sloped, _HINT_PENALTY):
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
        ends = ("start of the record", "end of the record") if samples.timed else ("bottom", "top")
        return ends[int(rises[2] > 0)]
    return _COMPASS[round(math.degrees(math.atan2(*(rises / spread)[:2])) / 45) % 8]
