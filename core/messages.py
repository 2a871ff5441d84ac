"""What Sillmark tells its user: errors that stop the work, and notes that go with a result."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field


class SillmarkError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class Cancelled(Exception):
    """Raised by long work when its progress callback asks it to stop."""


@dataclass(frozen=True)
class Note:
    """A plain sentence about a result, with the ids of the rows that it concerns.

    `topic` is a stable name for programs. `text` is for people, and may be reworded. If `warning`
    is false, the note only says what was done.
    """

    topic: str
    text: str
    ids: tuple[int, ...] = field(default=(), repr=False)
    warning: bool = True


def number(value: float, digits: int = 3) -> str:
    """A number for people: `digits` significant figures, but whole numbers are kept whole."""
    if not math.isfinite(value):
        return str(float(value))
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    """`40 m`, `12°`, or the bare number if there is no unit."""
    return f"{number(value, digits)}{'' if unit in ('', '°') else ' '}{unit}"


def counted(count: int, noun: str) -> str:
    """`1 row` or `1,200 rows`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def choose(value: str, choices: Collection[str], what: str) -> str:
    """`value`, if it is one of `choices`."""
    if value not in choices:
        article = "an" if what[0] in "aeio" else "a"
        raise SillmarkError(f"“{value}” is not {article} {what}. Use one of: {', '.join(choices)}.")
    return value
