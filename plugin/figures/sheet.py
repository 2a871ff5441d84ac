"""What one page of a figure shows. It is plain data, so it can be made on any thread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsRectangle

from ..crs import Crs
from ..write.tables import TableSpec


class Entry(NamedTuple):
    """A row of the title block. A template's label takes the text if it has the `key` as its id."""

    key: str
    caption: str
    text: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """`layers` run from the top down. A table becomes a layer that is styled by its kind."""

    title: str
    layers: Sequence[TableSpec | QgsMapLayer]
    extent: QgsRectangle
    crs: Crs
    entries: Sequence[Entry] = ()
    notes: Sequence[str] = ()
