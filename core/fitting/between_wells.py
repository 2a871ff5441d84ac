"""The pattern between wells, which a fit to long records overlooks.

Thousands of changes from one visit to the next outweigh a hundred differences between wells. Such
changes are local, so the likelihood gives a range of a few metres even across a wide plume. A few
rounds, taken as independent of each other, show the wider pattern.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from ..kriging.kriging import Kriging
from ..model.families import Exponential
from ..model.model import Model
from ..model.sills import primary_sill
from ..parallel import single_threaded_blas
from ..progress import Progress, split, staged
from ..samples.dates import by_rounds
from ..samples.samples import Samples
from .evidence import gather
from .likelihood import Likelihood
from .time_axis import TimeAxis

_ROUNDS, _MOST_SAMPLES = 8, 600
_SHARES = (0.3, 0.5, 0.7, 0.85, 0.95)
_RANGES = 2.0 ** -np.arange(8)
"""As shares of the site's diagonal."""


def with_wide_structure(model: Model, samples: Samples, progress: Progress = None) -> Model:
    """Move part of the sill to a longer horizontal range, if single rounds are then more likely.

    The model has its time range in days. The added structure has no penalty, because plumes are
    continuous. A range that is too short gives a spot around each well, and intervals for areas
    that are far too narrow.
    """
    if not (samples.timed and model.structures) or model.averaged or model.variable_count > 1:
        return model
    drawing, weighing = split(progress, 1, 1)
    drawn = (
        Kriging(samples, model, progress=drawing).completed() if samples.censored.any() else samples
    )
    few, count = _few_rounds(by_rounds(drawn.take(~drawn.strays)))
    if len(few) < 4 * count or not np.ptp(few.values):
        return model
    evidence = replace(gather(few), whole=samples)
    likelihood = Likelihood(evidence, model.transform, model.trend)
    longest = max(max(structure.ranges[:2]) for structure in model.structures)
    ranges = [float(f"{length:.2g}") for length in _RANGES * samples.in_plan().diagonal]
    wider = [_split(model, *own) for own in product(_SHARES, ranges) if own[1] > 3 * longest]
    with single_threaded_blas():
        heights = [
            likelihood.evaluate(TimeAxis(1e-9).to_fit(own)).value
            for own, _ in staged(weighing, [model, *wider])
        ]
    best = int(np.argmax(heights))
    return wider[best - 1] if best else model


def _few_rounds(samples: Samples) -> tuple[Samples, int]:
    """The fullest round of each stretch of the record, with one sample a place, and their count."""
    samples = samples.take(np.unique(samples.places, return_index=True)[1])
    days, sizes = np.unique(samples.coordinates[:, 2], return_counts=True)
    count = int(np.clip(_MOST_SAMPLES // sizes.max(), 1, min(_ROUNDS, len(days))))
    fullest = [own[sizes[own].argmax()] for own in np.array_split(np.arange(len(days)), count)]
    return samples.take(np.isin(samples.coordinates[:, 2], days[fullest])), count


def _split(model: Model, share: float, length: float) -> Model:
    """The new structure takes this share of every sill, and the main one's range in time."""
    sills = [primary_sill(structure.sill) for structure in model.structures]
    days = model.structures[int(np.argmax(sills))].ranges[2]
    kept = [
        replace(s, sill=float(f"{(1 - share) * own:.4g}"))
        for s, own in zip(model.structures, sills)
    ]
    wide = Exponential(float(f"{share * sum(sills):.4g}"), (length, length, days))
    return replace(model, structures=(*kept, wide)).marked((), model.tail)
