"""The one progress-and-cancel callback that long work takes."""

from __future__ import annotations

from typing import Callable, Optional

from .messages import Cancelled

Progress = Optional[Callable[[float], object]]
"""Called with the share done, from 0 to 1. It returns True to cancel the work."""


def report(progress: Progress, share: float) -> None:
    """Pass on the share done, and raise `Cancelled` if the caller wants to stop."""
    if progress is not None and progress(share) is True:
        raise Cancelled


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stage of the work, which runs from `start` to `end` of the whole."""
    if progress is None:
        return None
    return lambda share: progress(start + share * (end - start))
