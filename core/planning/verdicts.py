"""What an interval means, in plain words."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..fitting.parameters import is_sill
from ..messages import number, with_unit
from ..model.model import Model
from ..model.structure import ANGLE_NAMES, RANGE_NAMES, SHAPES
from ..samples.samples import Samples
from .inputs import variance_unit
from .resolution import Resolution

_WIDEST_FACTOR, _WIDEST_ANGLE = 10.0, 60.0
_NEGLIGIBLE, _NARROW = 0.1, 0.3
"""Shares of the variance: a nugget too small to matter, and an interval narrow enough to use."""
_WORDS = {
    "error": "measurement error",
    "origin": "nugget with measurement error",
    "sill": "partial sill",
    "minor_range": "minor range",
    "ratio": "anisotropy ratio",
}


@dataclass(frozen=True)
class Ends:
    """A quantity in the given and the likeliest model, its ends, and whether both were found."""

    value: float
    best: float
    lower: float
    upper: float
    closed: bool


@dataclass(frozen=True)
class Interval:
    """A 90 % interval. `value` is the given model's, and `best` the likeliest.

    An end that the samples do not fix is 0 or `inf`. `verdict` is `resolved` or `unresolved`.
    """

    name: str
    label: str
    unit: str
    value: float
    best: float
    lower: float
    upper: float
    verdict: str
    text: str

    @property
    def resolved(self) -> bool:
        return self.verdict == "resolved"


def judge(
    all_ends: Mapping[str, Ends],
    samples: Samples,
    model: Model,
    variance: float,
    seen: Resolution,
    hidden_range: float | None,
) -> tuple[Interval, ...]:
    """A verdict on each quantity. `variance` is that of the values, on the model's scale."""
    intervals = []
    for name, ends in all_ends.items():
        position, _, kind = name.rpartition(".")
        words = SHAPES[kind].label if kind in SHAPES else _WORDS.get(kind, kind)
        words += f" of structure {position}" if position else ""
        unit = "°" if kind in ANGLE_NAMES else samples.distance_unit if kind in RANGE_NAMES else ""
        if is_sill(name) or name == "origin":
            unit = variance_unit(samples, model)
        if kind in ("sill", "minor_range") and _may_be_unbounded(all_ends, position):
            ends = replace(ends, upper=math.inf, closed=False)
        if position:
            resolved, meaning = _on_structure(kind, ends)
        elif name == "error":
            resolved = _within_factor(ends)
            meaning = "" if resolved else "more replicates would narrow it"
        else:
            resolved, meaning = _on_nugget(ends, variance, seen, hidden_range, samples)
        text = f"The {words} {_span(kind, ends, unit)}{': ' if meaning else ''}{meaning}."
        verdict = "resolved" if resolved else "unresolved"
        figures = ends.value, ends.best, ends.lower, ends.upper
        intervals.append(Interval(name, words.capitalize(), unit, *figures, verdict, text))
    return tuple(intervals)


def _may_be_unbounded(all_ends: Mapping[str, Ends], position: str) -> bool:
    """Whether the partial sill and the minor range have no upper limit.

    That follows if the range has none, unless the anisotropy ratio has none either.
    """
    length, ratio = (all_ends.get(f"{position}.{name}") for name in ("range", "ratio"))
    return bool(length and math.isinf(length.upper) and not (ratio and math.isinf(ratio.upper)))


def _within_factor(ends: Ends) -> bool:
    return ends.closed and ends.upper <= _WIDEST_FACTOR * ends.lower


def _span(kind: str, ends: Ends, unit: str) -> str:
    if kind in ANGLE_NAMES:
        if not ends.closed:
            return "could have any value"
        return f"lies between {ends.lower:.0f}° and {ends.upper:.0f}°"
    has_floor = ends.lower > (kind == "ratio")
    if math.isinf(ends.upper):
        return (
            f"is at least {with_unit(ends.lower, unit)}" if has_floor else ("could have any value")
        )
    if not has_floor:
        return f"is at most {with_unit(ends.upper, unit)}"
    return f"lies between {number(ends.lower)} and {with_unit(ends.upper, unit)}"


def _on_structure(kind: str, ends: Ends) -> tuple[bool, str]:
    if kind in ANGLE_NAMES:
        resolved = ends.closed and ends.upper - ends.lower <= _WIDEST_ANGLE
        return resolved, "" if resolved else "the samples show no clear direction"
    if _within_factor(ends):
        return True, ""
    if kind == "ratio" and ends.lower <= 1:
        return False, "the samples cannot distinguish this structure from an isotropic one"
    if kind == "sill" and not ends.lower:
        return False, "the samples do not show that this structure exists"
    if kind in RANGE_NAMES and not ends.lower:
        return False, "the structure cannot be distinguished from a nugget without closer samples"
    if kind in (*RANGE_NAMES, "sill") and math.isinf(ends.upper):
        return False, "the samples do not show where the variogram levels off"
    if kind in SHAPES:
        return False, SHAPES[kind].unresolved
    return False, "that is too wide to rely on"


def _on_nugget(
    ends: Ends, variance: float, seen: Resolution, hidden_range: float | None, samples: Samples
) -> tuple[bool, str]:
    if ends.upper <= _NEGLIGIBLE * variance:
        return True, "it is a small part of the variance"
    narrow = ends.upper - ends.lower <= _NARROW * variance
    if hidden_range is None:
        return narrow, "" if narrow else "close pairs would narrow it"
    length = with_unit(hidden_range, samples.distance_unit)
    meaning = f"it cannot be distinguished from a structure shorter than {length}"
    return narrow and hidden_range < seen.spacing / 2, meaning
