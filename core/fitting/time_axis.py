"""Time as a third axis. For a fit, days are converted to a distance that suits the site."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..model.model import Model
from ..samples.grid import round_up
from ..samples.samples import Samples

_SHARE = 0.1
"""The whole record is as long as about this share of the site's diagonal. A well's results are
usually far more alike than those of different wells, so its own visits are then its neighbours."""


@dataclass(frozen=True)
class TimeAxis:
    """`stretch` is the distance that stands for a day. Without time, nothing is changed."""

    stretch: float | None

    @classmethod
    def of(cls, samples: Samples) -> TimeAxis:
        if not samples.timed:
            return cls(None)
        *plan, span = samples.bounds[1] - samples.bounds[0]
        return cls(round_up(_SHARE * (float(np.hypot(*plan)) or 1.0) / (span or 1.0)))

    def stretched(self, samples: Samples) -> Samples:
        if self.stretch is None:
            return samples
        return replace(samples, coordinates=samples.coordinates * (1, 1, self.stretch))

    def to_fit(self, model: Model) -> Model:
        """A model in days, for the stretched samples."""
        return model if self.stretch is None else _with_time(model, self.stretch)

    def in_days(self, model: Model) -> Model:
        return model if self.stretch is None else _with_time(model, 1 / self.stretch)


def _with_time(model: Model, factor: float) -> Model:
    """Every structure gets three ranges, of which the third is multiplied."""
    structures = []
    for structure in model.structures:
        ranges = structure.ranges
        time = ranges[2] if len(ranges) == 3 else ranges[0]
        plan = (ranges * 2)[:2]
        structures.append(replace(structure, ranges=(*plan, float(f"{time * factor:.10g}"))))
    members = [_with_time(member, factor) for member in model.members]
    return replace(model, structures=tuple(structures)).marked(members, model.tail)
