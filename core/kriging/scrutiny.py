"""Quick checks that a model suits its samples, for work that has no cross-validation."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Note, SillmarkError, number
from ..model.model import Model
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transforms import make_transform, scale_label
from .kriging import ALL_SAMPLES_UP_TO, Kriging
from .validation import cross_validate
from .verdict import verdict

_FAR_APART = 100.0
_MOST_SAMPLES = 5000
_WEAK_CORRELATION = 0.3
_FEWEST_TO_TELL = 10


def scrutinise(kriging: Kriging, progress: Progress = None) -> tuple[Note, ...]:
    """The warnings from leave-one-out cross-validation, if there are few enough samples."""
    if len(kriging.samples) > ALL_SAMPLES_UP_TO:
        return ()
    validation = cross_validate(kriging, progress=progress)
    return tuple(note for note in verdict(validation) if note.warning)


def shows_pattern(kriging: Kriging) -> bool:
    """Whether the map is more than the samples' mean.

    An averaged model always has some structure. It shows no pattern if neighbouring samples are
    only weakly correlated, and cross-validation does no better than their mean. With fewer than ten
    measured values this cannot be judged, so the answer is true.
    """
    model, samples = kriging.model, kriging.samples
    if model.trend != "constant" or samples.covariates.size or not model.bounded:
        return True
    if not model.averaged:
        return not model.pure_nugget
    places = np.unique(samples.coordinates, axis=0)
    if min(len(places), np.count_nonzero(~samples.censored)) < _FEWEST_TO_TELL:
        return True
    offsets = places - places[cKDTree(places).query(places, 2)[1][:, 1]]
    unlike = np.mean([own.semivariance(offsets) / own.total_sill for own in model.members])
    if 1 - unlike > _WEAK_CORRELATION:
        return True
    left_out = cross_validate(kriging)
    values = left_out.scaled_observed
    if samples.censored.any():
        values = kriging.transforms[0].forward(kriging.completed().values)
    errors = values - left_out.prediction.scaled_estimate
    return bool(np.mean(errors**2) < values.var())


def wrong_scale(samples: Samples, model: Model) -> tuple[Note, ...]:
    """Warn if the variance of the values is far from the model's mean semivariance between them."""
    rng = np.random.default_rng(0)
    samples = samples.take(rng.permutation(len(samples))[:_MOST_SAMPLES])
    seen = float(make_transform(model.transform, samples).forward(samples.values).var())
    offsets = samples.coordinates - np.roll(samples.coordinates, 1, axis=0)
    expected = float(model.semivariance(offsets).mean())
    drifts = model.trend != "constant" or samples.covariates.size
    too_high = expected > _FAR_APART * seen > 0 and not samples.censored.any()
    if not (too_high or (seen > _FAR_APART * expected and not drifts)):
        return ()
    text = (
        f"The model implies a variance of {number(expected)}, but that of"
        f" {scale_label(model.transform, samples.name)} is {number(seen)}, so the map's intervals"
        " and probabilities are wrong: check the model's prefix, such as log:, or fit again."
    )
    if too_high and model.transformed and expected > _FAR_APART:
        raise SillmarkError(text)  # the estimates would be wrong too, or overflow
    return (Note("wrong-scale", text),)
