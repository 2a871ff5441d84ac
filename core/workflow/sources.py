"""What the steps need of layers. QGIS supplies these, or a script does."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, Protocol

import numpy as np

from ..messages import Note
from ..progress import Progress
from ..samples.grid import Extent
from ..samples.polygons import Polygon
from ..screening.limits import Limits

Sources = Callable[[str], Any]
"""Opens what the setting of this name refers to. What it gives may be read on any thread."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The coordinates that the work is done in. The core never looks inside `crs`."""

    crs: Any = None
    unit: str = "map units"
    metres_per_unit: float | None = None


@dataclass(frozen=True, eq=False)
class Features:
    """Points in the order of their ids, with NaN for one that has no place.

    `cells` holds floats for a field with nothing but numbers, and objects for any other.
    """

    ids: np.ndarray
    points: np.ndarray
    cells: Mapping[str, np.ndarray]
    frame: Frame
    z: np.ndarray | None = None
    notes: tuple[Note, ...] = ()


class PointSource(Protocol):
    name: str
    count: int
    fields: Sequence[str]
    text_fields: Sequence[str]

    def points(
        self, fields: Sequence[str], with_z: bool, frame: Frame | None, progress: Progress
    ) -> Features:
        """In this frame, or else in one that suits the layer."""

    def records(self, ids: Collection[int] | None = None) -> dict[int, tuple[str, ...]]:
        """The place and then each attribute of these features, or of all, as text."""


class ReadOnce:
    """A `PointSource` that keeps what it has read, for a run that maps several fields."""

    def __init__(self, source: PointSource) -> None:
        self._source = source
        self._read: dict[bool, Features] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)

    def points(
        self, fields: Sequence[str], with_z: bool, frame: Frame | None, progress: Progress
    ) -> Features:
        known = self._read.get(with_z)
        if frame is not None and (known is None or frame is not known.frame):
            return self._source.points(fields, with_z, frame, progress)
        if known is None or not set(fields) <= known.cells.keys():
            names = dict.fromkeys([*(known.cells if known else ()), *fields])
            known = self._read[with_z] = self._source.points(list(names), with_z, frame, progress)
        return replace(known, cells={name: known.cells[name] for name in fields})


class LimitSource(Protocol):
    def read(self) -> Limits:
        """From a table, a file or text."""


class PolygonSource(Protocol):
    def shapes(self, frame: Frame) -> dict[int, Polygon]:
        """By id. A feature with no geometry has an empty polygon."""

    def names(self, field: str) -> dict[int, str]:
        """What a field holds, by id, where it holds anything."""


class RasterSource(Protocol):
    names: Sequence[str]

    def at(self, frame: Frame, points: np.ndarray) -> np.ndarray:
        """One column a raster, with NaN where it has no data or does not reach."""


ExtentSource = Callable[[Frame, Extent], Extent]
"""It is also given the extent of the samples."""


def cell_array(values: list[object]) -> np.ndarray:
    """A field's cells as `Features` holds them. Floats are far quicker to read than objects."""
    if set(map(type, values)) <= {float, int, type(None)}:
        return np.array(values, dtype=float)
    cells = np.empty(len(values), dtype=object)
    for row, value in enumerate(values):  # one by one, since a cell may itself be a list
        cells[row] = value
    return cells
