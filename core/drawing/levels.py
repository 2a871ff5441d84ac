"""The values at which contours are drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

_LADDERS = ((1, 2, 5), (1, 3), (1,))
"""The multiples that are drawn within each power of ten, from the densest to the sparsest."""
_MOST, _MOST_BELOW_LIMIT, _MOST_CLASSES = 7, 2, 11


def contour_values(
    low: float, high: float, limit: float | None = None, logarithmic: bool = False
) -> tuple[float, ...]:
    """Rising values for a map that runs from `low` to `high`.

    They are the limit and its multiples if the map spans a few of those, and else round values.
    The limit is always among them, even if the map does not reach it.

    >>> contour_values(120, 1800, limit=400)
    (200.0, 400.0, 800.0)
    >>> contour_values(11.2, 13.9)
    (11.5, 12.0, 12.5, 13.0, 13.5)
    """
    if limit is None:
        return _round_values(low, high, logarithmic)
    if limit > 0 and high > 0:
        multiples = _multiples(max(low, limit / 1e3), high, limit, _MOST_BELOW_LIMIT)
        if len(multiples) >= 3:
            return tuple(sorted({*multiples, limit}))
    values = _round_values(low, high, logarithmic)
    apart = [value for value in values if not _crowds(value, limit, values)]
    return tuple(sorted([*apart, limit]))


def round_step(value: float, rungs: Sequence[float] = (1, 2, 5, 10), up: bool = True) -> float:
    """The nearest of these `rungs` times a power of ten, upwards or downwards."""
    ladder = [rung * 10.0 ** math.floor(math.log10(value)) for rung in rungs]
    if up:
        return next(rung for rung in ladder if rung >= value * (1 - 1e-9))
    return max(rung for rung in ladder if rung <= value * (1 + 1e-9))


def class_edges(values: Sequence[float], limit: float | None = None) -> tuple[float, ...]:
    """The contour values at which the colour changes: all, unless a legend could not hold them."""
    every = math.ceil(len(values) / _MOST_CLASSES) or 1
    first = values.index(limit) % every if limit in values else 0
    return tuple(values[first::every])


def _crowds(value: float, limit: float, values: Sequence[float]) -> bool:
    """Whether a round value's line would run close beside the limit's."""
    gaps = [abs(other - value) for other in values if other != value]
    return abs(value - limit) <= min(gaps, default=0.0) / 4


def _round_values(low: float, high: float, logarithmic: bool) -> tuple[float, ...]:
    if not high - low > 1e-6 * max(abs(low), abs(high)):  # flat, but for rounding
        return ()
    if logarithmic and low > 0 and high > 10 * low:
        return _multiples(low, high, 1.0)
    step = round_step((high - low) / (_MOST + 1))
    values = map(_tidy, step * np.arange(math.floor(low / step), math.ceil(high / step) + 1))
    return tuple(value for value in values if low < value < high)


def _multiples(
    low: float, high: float, base: float, most_below: int | None = None
) -> tuple[float, ...]:
    """Those on the densest ladder that gives few enough."""
    powers = range(math.floor(math.log10(low / base)), math.ceil(math.log10(high / base)) + 1)
    for ladder in _LADDERS:
        factors = (rung * 10.0**power for power in powers for rung in ladder)
        values = [float(base) if factor == 1 else _tidy(base * factor) for factor in factors]
        values = [value for value in values if low < value < high]
        if most_below is not None:
            values = values[max(sum(value < base for value in values) - most_below, 0) :]
        if len(values) <= _MOST:
            break
    return tuple(values[:: math.ceil(len(values) / _MOST) or 1])


def _tidy(value: float) -> float:
    return float(f"{value:.12g}") + 0.0
