"""The default lags of a variogram."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial.distance import pdist

from ..limits import MAX_LAGS
from ..messages import SillmarkError, number
from ..samples.samples import Samples
from ..samples.spacing import neighbour_distances
from .depth import DownHole, hole_spans, is_steep, thickness
from .directions import Direction
from .pairs import Lags

SOUND_PAIRS = 30
"""The usual rule: a lag with fewer pairs than this says little."""
_FEWEST_LAGS, _MOST_LAGS = 4, 15
_MOST_COUNTED = 200


def default_lags(
    samples: Samples,
    width: float | None = None,
    maximum: float | None = None,
    direction: Direction | None = None,
) -> Lags:
    """Lags to a third of the site's diagonal, or half of it for few samples.

    There are 15, or fewer where bins would hold few pairs or be narrower than a grid's spacing.
    Along a `direction` that dips, they end sooner: at half the way through the site or the holes.
    """
    for value, what in ((width, "lag width"), (maximum, "maximum lag")):
        if value is not None and not 0 < value < math.inf:
            raise SillmarkError(f"The {what} must be above zero. Leave it empty for a default.")
    if samples.timed and not (direction and is_steep(direction)):
        wells = samples.in_plan()
        samples = wells.take(np.unique(wells.places, return_index=True)[1])
    if not samples.diagonal:
        raise SillmarkError("All samples lie at one place. Check the coordinates.")
    if width is None or maximum is None:
        closest = float(np.quantile(_gaps(samples), 0.1))
        reach = maximum or max(_reach(samples, direction), 2.1 * closest)
        count = min(_lag_count(samples, reach), max(int(reach / closest), 1))
        if maximum is not None:
            width = maximum / count
        else:
            width = width or float(f"{max(reach / count, closest * 1.01):.2g}")
            maximum = width * max(round(reach / width), 1)
    if maximum / width > MAX_LAGS:
        raise SillmarkError(
            f"A lag width of {width:g} gives more than {MAX_LAGS} lags up to {number(maximum)}."
            f" Use a width of at least {number(1.01 * maximum / MAX_LAGS)}."
        )
    return Lags(width, maximum)


def _lag_count(samples: Samples, reach: float) -> int:
    """The number of lags. With few samples, each lag gets on average 1.5 times `SOUND_PAIRS`."""
    count = round(1.3 * len(samples) ** 0.5)
    if len(samples) <= _MOST_COUNTED and samples.dimension == 2:
        pairs = np.count_nonzero(pdist(samples.coordinates) <= reach)
        count = min(count, int(pairs / (1.5 * SOUND_PAIRS)))
    return min(max(count, _FEWEST_LAGS), _MOST_LAGS)


def _gaps(samples: Samples) -> np.ndarray:
    """The distances between neighbours; in time, the days between rounds."""
    steps = np.diff(np.unique(samples.coordinates[:, 2])) if samples.timed else np.empty(0)
    return steps if len(steps) else neighbour_distances(samples)


def _reach(samples: Samples, direction: Direction | None) -> float:
    level = samples.diagonal / (3 if len(samples) > 80 else 2)
    if direction is None or samples.dimension == 2:
        return level
    spans = hole_spans(samples)[0] if is_steep(direction) else ()
    if len(spans):
        return float(np.quantile(np.linalg.norm(spans, axis=1), 0.75)) / 2
    slope = 0 if isinstance(direction, DownHole) else abs(direction.vector(3)[2])
    return min(level, thickness(samples) / 2 / slope) if slope > 1e-9 else level
