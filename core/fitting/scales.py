"""Which transforms the values allow, and whether the way back from one can be trusted."""

from __future__ import annotations

import numpy as np

from ..kriging.kriging import Kriging
from ..kriging.validation import cross_validate
from ..model.model import Model
from ..progress import Progress
from ..samples.samples import BELOW, Samples
from ..samples.spacing import declustering_weights
from ..samples.transforms import TRANSFORMS, Transform
from .evidence import Evidence

_PROBES = 400
_LARGEST_TIE = 0.1
_INFLATED_AT_SAMPLES, _INFLATED_ON_SITE = 2.0, 3.0


def possible_transforms(samples: Samples) -> list[str]:
    """The transforms that likelihood can weigh for these values, mildest first.

    A non-detect among positive values lies between zero and its limit. Untransformed, the model
    would put many below zero, so that is left out; where they are far from zero, a root is as good.
    """
    values = samples.values
    if not samples.censored.any() and np.isin(values, [values.min(), values.max()]).all():
        return [Transform.name]  # two values have the same shape on any scale
    names = [
        kind.name
        for kind in sorted(TRANSFORMS.values(), key=lambda kind: -kind.power)
        if not (kind.identity or kind.needs_samples or kind.outside_domain(values).any())
    ]
    return names if names and (samples.censoring == BELOW).any() else [Transform.name, *names]


def suits_normal_scores(samples: Samples) -> bool:
    """Scores cannot make a spike of equal values normal, and then miss the mean."""
    counts = np.unique(samples.values[~samples.censored], return_counts=True)[1]
    return len(counts) > 1 and counts.max() <= max(_LARGEST_TIE * len(samples), 1)


def withheld_crps(evidence: Evidence, model: Model, progress: Progress = None) -> float:
    """The leave-one-out score in the data's units, by which any two scales can be compared."""
    kriging = Kriging(evidence.samples, model, progress=progress)
    return cross_validate(kriging, progress=progress).crps


def inflates_the_mean(evidence: Evidence, model: Model, progress: Progress = None) -> bool:
    """Whether the estimates, at withheld samples or over the site, average several times what was
    measured. exp(variance/2) does that to logs with a large sill that are not truly normal."""
    samples = evidence.samples
    kriging = Kriging(samples, model, progress=progress)
    measured = max(samples.values.mean(), declustering_weights(samples) @ samples.values)
    withheld = cross_validate(kriging, progress=progress).prediction.estimate
    rng = np.random.default_rng(0)
    probes = rng.uniform(*evidence.whole.bounds, (_PROBES, samples.dimension))
    drifts = samples.covariates[rng.integers(len(samples), size=_PROBES)]
    on_site = kriging.predict(probes, covariates=drifts, progress=progress).estimate
    return bool(
        np.nansum(withheld) > _INFLATED_AT_SAMPLES * samples.values.sum()
        or on_site.mean() > _INFLATED_ON_SITE * measured
    )
