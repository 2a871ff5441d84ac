"""Which directions to look at first: along and across the greatest continuity, or all together."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .directions import Compass
from .empirical import BinnedPairs, make_directions
from .lags import SOUND_PAIRS

_AZIMUTH_STEP = 5


@dataclass(frozen=True)
class Continuity:
    """The `azimuth` of the greatest continuity, and whether the pairs are enough to plot it."""

    azimuth: float
    directional: bool


def greatest_continuity(pairs: BinnedPairs) -> float:
    """The azimuth along which the variogram rises most slowly, to the nearest 5°.

    Within each lag, the pairs' differences are divided by their mean and regressed on cos 2θ and
    sin 2θ, where θ is a pair's azimuth. A pair's weight falls with the square of its lag, because
    anisotropy shows below the range. `pairs` must be binned by the compass.
    """
    counts, _, differences = pairs.sums.sums
    varied = differences.sum(axis=0) > 0
    counts, differences = counts[:, varied], differences[:, varied]
    weights, totals = (np.flatnonzero(varied) + 1.0) ** -2, counts.sum(axis=0)
    doubled = np.radians(2 * Compass.azimuths)
    waves = np.array([np.cos(doubled), np.sin(doubled)])
    centred = waves[:, :, None] - (waves @ counts / totals)[:, None, :]
    relative = differences * totals / differences.sum(axis=0)
    normal = np.einsum("idl,jdl,dl->ij", centred, centred, counts * weights)
    moments = np.einsum("idl,dl->i", centred, relative * weights)
    cosine, sine = np.linalg.lstsq(normal, moments, rcond=1e-6)[0]
    if math.hypot(cosine, sine) < 1e-9 or not np.trace(normal) > 1e-9:
        return _commonest_azimuth(pairs)
    azimuth = math.degrees(math.atan2(-sine, -cosine)) / 2
    return float(_AZIMUTH_STEP * round(azimuth / _AZIMUTH_STEP) % 180)


def _commonest_azimuth(pairs: BinnedPairs) -> float:
    """Samples on one line have only that direction."""
    return float(round(Compass.azimuths[pairs.sums.sums[0].sum(axis=1).argmax()]) % 180)


def shows_directions(pairs: BinnedPairs, azimuth: float) -> bool:
    """Whether half of the lags have enough pairs, both along this azimuth and across it."""
    curves = map(pairs.curve, make_directions([azimuth, azimuth + 90]))
    return all(2 * np.count_nonzero(c.pairs >= SOUND_PAIRS) >= pairs.lags.count for c in curves)
