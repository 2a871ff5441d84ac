"""The symbol of each verdict on a trend, which is the same on the preview and in a layer."""

from __future__ import annotations

from typing import NamedTuple

from ...core.groundwater.trends import NEVER_DETECTED, UNTESTED, Trend
from ...core.messages import number
from ..text import tr
from .colours import RAMPS

WATER = "#0b5cad"
"""The colour of water-level contours and flow arrows."""


class Look(NamedTuple):
    """`shape` is `up`, `down`, `square` or `circle`, and `size` is in millimetres."""

    shape: str
    colour: str
    size: float


_BLUE, _PALE_BLUE, _, _PALE_RED, _RED = RAMPS["diverging"]
LOOKS = {
    "increasing": Look("up", _RED, 5.2),
    "probably increasing": Look("up", _PALE_RED, 4.2),
    "no trend": Look("circle", "#fee090", 3.0),
    "stable": Look("square", "#bbbbbb", 2.6),
    "probably decreasing": Look("down", _PALE_BLUE, 4.2),
    "decreasing": Look("down", _BLUE, 5.2),
    NEVER_DETECTED: Look("square", "#ffffff", 2.2),
    UNTESTED: Look("circle", "#444444", 1.6),
}


def trend_cells(trend: Trend) -> tuple[str, ...]:
    """A table's row: the well, its results, S, the confidence, the slope and the verdict."""
    series, tested = trend.series, bool(trend.verdict and trend.series.detections)
    confidence = "> 99.9" if trend.confidence > 99.9 else f"{trend.confidence:.1f}"
    figures = (str(trend.s), confidence, number(trend.slope)) if tested else ("–",) * 3
    words = [tr(trend.verdict) * tested, tr(trend.remark)]
    return series.name, str(len(series)), *figures, "; ".join(filter(None, words))
