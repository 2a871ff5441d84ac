"""Which transforms the values allow, and whether a back-transform can be trusted."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import fdtrc

from ..kriging.drift import independent_basis
from ..kriging.kriging import Kriging
from ..kriging.validation import Validation, cross_validate
from ..model.families import Power
from ..model.model import Model
from ..model.tail import Tail
from ..progress import Progress, part
from ..samples.samples import BELOW, Samples
from ..samples.spacing import declustering_weights
from ..samples.transforms import TRANSFORMS, Transform
from .evidence import Evidence, measured_places

_VALIDATED: WeakKeyDictionary[Evidence, dict[Model, tuple[Kriging, Validation]]]
_VALIDATED = WeakKeyDictionary()
_PROBES = 400
_LARGEST_TIE = 0.1
_INFLATED_AT_SAMPLES, _INFLATED_ON_SITE = 2.0, 3.0
_SKEWED, _STRONGLY_SKEWED = 0.5, 2.0
_FEWEST_FOR_SCORES = 20
_CLEARLY_BETTER = 0.97
_INFLATED = 1.1
_TAIL_REACH = 10.0
_NARROW = 2.0
"""If the highest value is less than this many times the lowest, all transforms are nearly alike."""
_SMOOTH = 0.8
"""The share of their variance that the values of a smooth surface explain of one another."""
_PLANE_SHARE, _PLANE_LEVEL = 0.75, 0.01
NARROWEST = 0.1
"""No trend is fitted on a site narrower than this fraction of its length."""


def possible_transforms(samples: Samples, any_datum: bool = True) -> list[str]:
    """The transforms that can be compared by likelihood for these values, mildest first.

    A non-detect among positive values lies between zero and its limit. An untransformed model would
    put many of them below zero, so it is left out. Far from zero, a square root does as well.
    With `any_datum`, values that need no transform get none, so that their zero does not matter.
    """
    values = samples.values
    if not samples.censored.any() and np.isin(values, [values.min(), values.max()]).all():
        return [Transform.name]  # two values have the same shape on any scale
    if any_datum and not samples.censored.any() and _needs_no_transform(samples):
        return [Transform.name]
    names = [
        kind.name
        for kind in sorted(TRANSFORMS.values(), key=lambda kind: -kind.power)
        if not (kind.identity or kind.needs_samples or kind.outside_domain(values).any())
    ]
    return names if names and (samples.censoring == BELOW).any() else [Transform.name, *names]


def worth_normal_scores(
    evidence: Evidence, model: Model, progress: Progress = None, standard_errors: float = 0.0
) -> bool:
    """Whether to try normal scores: the values are skewed and numerous, and logarithms fail.

    Logarithms fail if some values are not positive, or if the upper tail is shorter than a
    lognormal one. The leave-one-out estimates then average more than the samples do, by at least
    this many `standard_errors`.
    """
    samples, values = evidence.samples, evidence.samples.values
    if measured_places(samples) < _FEWEST_FOR_SCORES or not suits_normal_scores(samples):
        return False
    if values.min() <= 0:
        return not _needs_no_transform(samples)
    if TRANSFORMS[model.transform].power != 0:
        return False
    validation = _validated(evidence, with_capped_tail(model, evidence.whole), progress)[1]
    excess = np.nan_to_num(validation.prediction.estimate - values)
    chance = standard_errors * excess.std() / len(excess) ** 0.5
    return bool(excess.mean() > max((_INFLATED - 1) * values.mean(), chance))


def _needs_no_transform(samples: Samples) -> bool:
    """Whether the values are hardly skewed, or form a smooth surface as they are.

    A transform depends on where zero lies, which for a water level is arbitrary. These tests do
    not, so such values give the same map on any datum.
    """
    values = samples.values
    if 0 < values.max() < _NARROW * values.min():
        return True
    skewness = np.mean((values - values.mean()) ** 3) / values.std() ** 3
    least = min(_SKEWED, 1.645 * (6 / len(values)) ** 0.5)  # many samples can prove a mild skew
    if not least < skewness < _STRONGLY_SKEWED:
        return bool(skewness <= least)
    if lies_on_a_plane(samples, values):
        return True
    few = samples.take(np.arange(0, len(samples), 1 + len(samples) // _PROBES))
    spline = Model((Power(1.0, few.diagonal or 1.0, exponent=1.5),), error=1e-6)
    return cross_validate(Kriging(few, spline)).rmse ** 2 < (1 - _SMOOTH) * few.values.var()


def lies_on_a_plane(samples: Samples, values: np.ndarray) -> bool:
    """Whether a plane explains most of the values' variance, and by more than chance (F-test)."""
    points = samples.coordinates - samples.coordinates.mean(axis=0)
    width, length = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(points[:, :2].T))))
    slopes = samples.dimension
    spare = samples.place_count - slopes - 1 - samples.covariates.shape[1]
    if samples.censored.any() or spare < 1 or width <= NARROWEST * length:
        return False

    def unexplained(columns: np.ndarray) -> float:
        basis = np.column_stack([np.ones(len(points)), columns - columns.mean(axis=0)])
        basis, centred = basis @ independent_basis(basis), values - values.mean()
        return float(np.square(centred - basis @ (centred @ basis)).sum())

    level = unexplained(samples.covariates)
    sloped = max(unexplained(np.hstack([samples.covariates, points])), 1e-12 * level)
    if sloped / spare >= (1 - _PLANE_SHARE) * level / (spare + slopes):
        return False
    return bool(fdtrc(slopes, spare, (level - sloped) / slopes / (sloped / spare)) < _PLANE_LEVEL)


def suits_normal_scores(samples: Samples) -> bool:
    """Scores cannot make a spike of equal values normal, and then miss the mean."""
    counts = np.unique(samples.values[~samples.censored], return_counts=True)[1]
    return len(counts) > 1 and counts.max() <= max(_LARGEST_TIE * len(samples), 1)


def _validated(evidence: Evidence, model: Model, progress: Progress) -> tuple[Kriging, Validation]:
    """Several checks in turn ask about one model, so the answer is kept while the evidence is."""
    known = _VALIDATED.setdefault(evidence, {})
    if model not in known:
        kriging = Kriging(evidence.samples, model, progress=progress)
        known[model] = kriging, cross_validate(kriging, progress=progress)
    return known[model]


def clearly_better(
    evidence: Evidence,
    first: Model,
    second: Model,
    progress: Progress = None,
    share: float = _CLEARLY_BETTER,
) -> bool:
    """By the leave-one-out CRPS, which is in the data's units and so compares any two scales."""
    own, other = (
        _validated(evidence, model, stage)[1].crps
        for model, stage in ((first, part(progress, 0, 0)), (second, part(progress, 1, 1)))
    )
    return own < share * other


def with_capped_tail(model: Model, samples: Samples) -> Model:
    """A model for logarithms, with its tail capped above the highest result. Others are unchanged.

    The far tail of a lognormal distribution dominates its mean, and no sample has been seen there.
    """
    if TRANSFORMS[model.transform].power != 0:
        return model
    own = samples.variable(0)
    highest = float(own.values[own.censoring != BELOW].max())
    return model.marked(model.members, Tail(highest, float(f"{_TAIL_REACH * highest:.6g}")))


def inflates_the_mean(evidence: Evidence, model: Model, progress: Progress = None) -> bool:
    """Whether the estimates, in cross-validation or over the site, are far above the samples' mean.

    The factor exp(variance/2) causes this for logarithms that have a large sill and are not normal.
    """
    samples = evidence.samples
    kriging, validation = _validated(evidence, with_capped_tail(model, evidence.whole), progress)
    measured = max(samples.values.mean(), declustering_weights(samples) @ samples.values)
    rng = np.random.default_rng(0)
    probes = rng.uniform(*evidence.whole.bounds, (_PROBES, samples.dimension))
    drifts = samples.covariates[rng.integers(len(samples), size=_PROBES)]
    on_site = kriging.predict(probes, covariates=drifts, progress=progress).estimate
    return bool(
        np.nansum(validation.prediction.estimate) > _INFLATED_AT_SAMPLES * samples.values.sum()
        or on_site.mean() > _INFLATED_ON_SITE * measured
    )
