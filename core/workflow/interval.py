"""Samples from several depths, seen in plan: which of them count, and how that is said."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..messages import SillmarkError
from .heights import Heights
from .settings.depth import DepthSettings


@dataclass(frozen=True)
class DepthInterval:
    """`top` and `bottom` are depths or elevations, as the user has them, and None is an open end.
    `merge` is the rule for the samples of one hole: `maximum` or `mean`."""

    top: float | None
    bottom: float | None
    merge: str
    downward: bool
    unit: str

    @classmethod
    def of(cls, settings: DepthSettings, downward: bool, unit: str) -> DepthInterval:
        top, bottom = settings.interval_top, settings.interval_bottom
        if top is not None and bottom is not None and top != bottom and (top < bottom) != downward:
            raise SillmarkError(
                f"The interval from {top:g} to {bottom:g} runs upwards, since the samples have"
                f" {'depths' if downward else 'elevations'}. Swap its ends."
            )
        return cls(top, bottom, settings.depth_view, downward, unit)

    @property
    def limited(self) -> bool:
        return (self.top, self.bottom) != (None, None)

    @property
    def thickness(self) -> float | None:
        return None if self.top is None or self.bottom is None else abs(self.bottom - self.top)

    def holds(self, heights: Heights) -> np.ndarray:
        """True for the rows that reach into it. A sampled length that only touches it does not."""
        if not self.limited:
            return np.ones(len(heights.middles), dtype=bool)
        up = -1.0 if self.downward else 1.0
        high = math.inf if self.top is None else up * self.top
        low = -math.inf if self.bottom is None else up * self.bottom
        halves = heights.thicknesses / 2
        shared = np.minimum(heights.middles + halves, high) - np.maximum(
            heights.middles - halves, low
        )
        return np.where((halves > 0) & (high > low), shared > 1e-9, shared >= -1e-9)

    @property
    def span_text(self) -> str:
        """Such as `0 to 0.5 m`, or nothing if both ends are open."""
        what = "" if self.downward else "elevation "
        if self.top is None:
            return "" if self.bottom is None else f"down to {what}{self.bottom:g} {self.unit}"
        if self.bottom is None:
            return f"from {what}{self.top:g} {self.unit} down"
        return f"{what}{self.top:g} to {self.bottom:g} {self.unit}"

    @property
    def text(self) -> str:
        return ", ".join(filter(None, [self.span_text, f"each hole's {self.merge}"]))
