"""The verdict on what matters most to the map: the semivariance at the samples' spacing.

Kriging leans on the nearest samples. So models that agree at that distance give much the same
map, whatever their sills and ranges.
"""

from __future__ import annotations

import math

from ..messages import number, with_unit
from ..model.model import Model
from ..samples.samples import Samples
from .inputs import variance_unit
from .resolution import Resolution
from .verdicts import Ends, Interval

_WIDEST = 3.0
"""Within this factor, the kriging standard deviation is known to about 30 % either way."""


def judge_spacing(ends: Ends, samples: Samples, model: Model, seen: Resolution) -> Interval:
    unit, resolved = variance_unit(samples, model), ends.upper <= _WIDEST * ends.lower
    spacing = with_unit(seen.spacing, samples.distance_unit)
    span = f"lies between {number(ends.lower)} and {with_unit(ends.upper, unit)}"
    span = span if math.isfinite(ends.upper) else "has no upper limit"
    text = f"The map depends most on the variogram near the samples' spacing of {spacing}, and "
    if resolved:
        text += f"there it is resolved: the semivariance {span}."
    else:
        text += f"there it is not resolved: the semivariance {span}, so the map is a rough one."
    figures = ends.value, ends.best, ends.lower, ends.upper
    verdict = "resolved" if resolved else "unresolved"
    return Interval("spacing", f"Semivariance at {spacing}", unit, *figures, verdict, text)
