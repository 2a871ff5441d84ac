"""The one progress-and-cancel callback that long work takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Callable, Optional, TypeVar

import numpy as np

from .messages import Cancelled

Item = TypeVar("Item")
Progress = Optional[Callable[[float], object]]
"""Called with the fraction done, from 0 to 1. It returns True (Python's or numpy's) to cancel the
work. Any other value is ignored, so a callback may end in a call such as `sys.stdout.write`."""


def report(progress: Progress, share: float) -> None:
    """Pass on the share done, and raise `Cancelled` if the caller wants to stop."""
    answer = None if progress is None else progress(share)
    if answer is True or answer is np.True_:
        raise Cancelled


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stage of the work, which runs from `start` to `end` of the whole."""
    if progress is None:
        return None
    return lambda share: progress(start + share * (end - start))


def split(progress: Progress, *costs: float) -> list[Progress]:
    """A callback for each stage of some work, with a share in proportion to its cost."""
    total = sum(costs) or 1.0
    edges = [done / total for done in accumulate(costs, initial=0.0)]
    return [part(progress, start, end) for start, end in zip(edges, edges[1:])]


def staged(progress: Progress, items: Sequence[Item]) -> Iterator[tuple[Item, Progress]]:
    """Each item, with a callback for its equal share of the work."""
    return zip(items, split(progress, *[1] * len(items)))
