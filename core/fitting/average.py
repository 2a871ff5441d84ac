"""The automatic result for few samples: an average over plausible models."""

from __future__ import annotations

import numpy as np

from ..model.model import Model
from ..parallel import single_threaded_blas
from ..progress import Progress, split
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS, NormalScore
from .candidates import jacobian
from .evidence import Evidence
from .likelihood import Likelihood
from .posterior import Posterior
from .scales import (
    clearly_better,
    lies_on_a_plane,
    possible_transforms,
    with_capped_tail,
    worth_normal_scores,
)

MOST_MEMBERS, FEWEST_MEMBERS = 20, 4
_FADING = (60, 100)
"""The number of members falls between these numbers of measured places. Above, there are none."""
_MOST_SAMPLES = 200
_LOG_ODDS = 2.0
"""The log of the prior odds of logarithms against another scale, for skewed positive values."""
_CLOSE = 4.0
"""Scales whose rough evidence is within this of the best, in logs, are compared with care."""
_CLEAR_ANISOTROPY = 6.0
"""The 5 % point of χ² for two components. A less certain anisotropy is not displayed."""


def member_count(samples: Samples) -> int:
    """How many models to average, or zero if there are enough samples to determine one.

    Only places with a measured value count. In 3-D only boreholes count, because samples within one
    borehole do not show the horizontal range.
    """
    if samples.variable_count > 1 or len(samples) > _MOST_SAMPLES:
        return 0
    places = samples.hole_numbers if samples.dimension == 3 else samples.places
    measured = len(np.unique(places[~samples.censored]))
    if measured >= _FADING[1]:
        return 0
    if samples.censored.any():  # each member has only one draw of the non-detects
        return MOST_MEMBERS
    return round(float(np.interp(measured, _FADING, (MOST_MEMBERS, FEWEST_MEMBERS))))


def likeliest_scale(evidence: Evidence, transform: str, trend: str) -> Posterior:
    """A rough posterior, for the transform and the trend that are chosen where they are `auto`."""
    names = possible_transforms(evidence.whole) if transform == "auto" else [transform]
    if trend == "auto":
        sloped = len(names) == 1 and lies_on_a_plane(evidence.samples, evidence.scaled(names[0]))
        trend = "linear" if sloped else "constant"

    def support(posterior: Posterior) -> float:
        logs = TRANSFORMS[posterior.likelihood.transform].power == 0
        return posterior.log_evidence + jacobian(posterior.likelihood) + _LOG_ODDS * logs

    with single_threaded_blas():
        rough = [Posterior(Likelihood(evidence, name, trend)) for name in names]
        close = [each for each in rough if support(each) > max(map(support, rough)) - _CLOSE]
        for each in close if len(close) > 1 else ():
            each.refine()
    return max(close, key=support)


def average_model(
    evidence: Evidence, transform: str, trend: str, progress: Progress = None
) -> tuple[Model, Posterior]:
    """The averaged model, and its posterior.

    Normal scores have no likelihood to compare, so they must win by cross-validation.
    """
    first, second, comparing = split(progress, 4, 4, 1)
    found = _averaged(likeliest_scale(evidence, transform, trend), first)
    model, samples = found[0], evidence.samples
    if transform != "auto" or not worth_normal_scores(evidence, model):
        return found
    scores = _averaged(likeliest_scale(evidence, NormalScore.name, model.trend), second)
    better = clearly_better(evidence, scores[0], with_capped_tail(model, samples), comparing)
    return scores if better else found


def _averaged(posterior: Posterior, progress: Progress) -> tuple[Model, Posterior]:
    """The model at the posterior's centre, with members that stand for the whole posterior."""
    with single_threaded_blas():
        posterior.refine(progress)
    centre, covariance = posterior.moments()
    stretch = posterior.priors.anisotropy(centre)
    if stretch @ np.linalg.solve(covariance[:2, :2], stretch) < _CLEAR_ANISOTROPY:
        centre[:2] -= stretch
    members = posterior.representatives(member_count(posterior.likelihood.evidence.whole))
    members = posterior.priors.with_local_sills(members)
    shown, *others = posterior.priors.models(np.vstack([centre, members]))
    return shown.marked(others), posterior
