"""An extent and its CRS, as the text in which they are stored."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsRectangle,
)

from ...core.messages import SillmarkError
from ...core.samples.grid import Extent
from ...core.workflow.sources import Frame
from ..crs import not_projectable, transformed, transformer


def extent_text(box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> str:
    """An extent as Processing writes it: west, east, south, north, and the CRS."""
    name = crs.authid() or (f"WKT:{crs.toWkt()}" if crs.isValid() else "")
    sides = box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()
    return ",".join(map(repr, sides)) + (f" [{name}]" if name else "")


def read_extent(text: str) -> tuple[QgsRectangle, QgsCoordinateReferenceSystem]:
    sides, _, name = text.partition("[")
    try:
        west, east, south, north = map(float, sides.split(","))
    except ValueError:
        raise SillmarkError("Write the extent as: west, east, south, north.") from None
    crs = QgsCoordinateReferenceSystem(re.sub(r"\]\s*$", "", name))
    return QgsRectangle(west, south, east, north), crs


@dataclass(frozen=True, eq=False)
class StoredExtent:
    """An `ExtentSource`. With no CRS of its own, it is in the one that rasters are made in."""

    text: str
    context: QgsCoordinateTransformContext

    def __call__(self, frame: Frame, sampled: Extent) -> Extent:
        box, own_crs = read_extent(self.text)
        if transform := transformer(own_crs, frame.crs, self.context):
            corners = np.reshape(sampled, (2, 2))
            west, east = transformed(corners, transformer(frame.crs, own_crs, self.context))[:, 0]
            if own_crs.isGeographic() and box.width() > 180 and west > 90 and east < -90:
                return sampled  # a layer's extent goes round the Earth if its site spans 180° E
            try:
                box = transform.transformBoundingBox(box)
            except QgsCsException:
                raise not_projectable("The extent") from None
        return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()

    def close(self) -> None:
        """It holds no file."""
