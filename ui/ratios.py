"""Samples by the ratio of their result to its limit: the classes, and what the map shows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core.screening.table import Screening, ScreeningRow
from ..core.workflow.sources import Frame
from .text import tr

MOST_MARKERS = 5000


class RatioClass(NamedTuple):
    """`size` is in millimetres, and `rule` selects it among the points that `screen` writes."""

    label: str
    colour: str
    size: float
    rule: str


CLASSES = (
    RatioClass("Not above the limit", "#92c5de", 2.4, "above = 0 AND limit_too_high = 0"),
    RatioClass("Cannot tell", "#999999", 2.4, "above = 0 AND limit_too_high = 1"),
    RatioClass("1 to 2 × the limit", "#fed976", 3.0, "above > 0 AND ratio <= 2"),
    RatioClass("2 to 10 × the limit", "#fc4e2a", 3.8, "above > 0 AND ratio > 2 AND ratio <= 10"),
    RatioClass("Over 10 × the limit", "#800026", 4.8, "above > 0 AND ratio > 10"),
)
"""ColorBrewer's yellow to red, with a size for each, so that none depends on its colour alone."""


def classes_of(ratio: Any, above: Any, undecided: Any) -> np.ndarray:
    """Positions in `CLASSES`."""
    return np.where(above, 2 + np.searchsorted([2, 10], ratio), np.where(undecided, 1, 0))


def row_class(row: ScreeningRow) -> int:
    return int(classes_of(row.ratio or 0.0, row.above, row.undecided.any()))


@dataclass(frozen=True, eq=False)
class RatioMarkers:
    """The worst come last, to lie on top. Of very many samples, only the worst are kept."""

    title: str
    points: np.ndarray
    classes: np.ndarray
    frame: Frame


@lru_cache(maxsize=1)
def ratio_markers(screening: Screening, analyte: str, frame: Frame) -> RatioMarkers | None:
    """For one analyte, or for the worst at each sample. None if there is no limit."""
    worst, points = screening.worst_results(analyte), screening.points[:, :2]
    rows = np.flatnonzero(np.isfinite(worst.ratio) & np.isfinite(points).all(axis=1))
    if not len(rows):
        return None
    classes = classes_of(worst.ratio[rows], worst.above[rows], worst.undecided[rows])
    order = np.lexsort([worst.ratio[rows], classes])[-MOST_MARKERS:]
    title = tr("Samples: {}").format(analyte or tr("worst analyte"))
    if len(rows) > MOST_MARKERS:
        title = tr("{}, the highest {:,}").format(title, MOST_MARKERS)
    return RatioMarkers(title, points[rows[order]], classes[order], frame)
