"""A polygon layer's shapes, in the samples' CRS."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.messages import SillmarkError
from ...core.samples.polygons import Polygon
from ...core.workflow.sources import Frame
from ..crs import not_projectable, transformer
from .features import Snapshot, is_null


class PolygonLayer(Snapshot):
    """A `PolygonSource`."""

    def shapes(self, frame: Frame) -> dict[int, Polygon]:
        if QgsWkbTypes.geometryType(self.wkb_type) != QgsWkbTypes.GeometryType.PolygonGeometry:
            raise SillmarkError(
                f"“{self.name}” is not a polygon layer. Make one with “Lines to polygons”."
            )
        transform = transformer(self.crs, frame.crs, self.context)
        with self.features(QgsFeatureRequest().setNoAttributes()) as features:
            return {each.id(): _polygon(each.geometry(), transform) for each in features}

    def names(self, field: str) -> dict[int, str]:
        index = self.index(field)
        with self.features() as features:
            return {each.id(): str(each[index]) for each in features if not is_null(each[index])}


def _polygon(geometry: QgsGeometry, transform: QgsCoordinateTransform | None) -> Polygon:
    """With straight edges."""
    if geometry.isNull() or geometry.isEmpty():
        return Polygon()
    flat = QgsGeometry(geometry.constGet().segmentize())
    if transform:
        flat = flat.densifyByDistance(flat.length() / 200 or 1.0)  # edges bend when projected
        try:
            flat.transform(transform)
        except QgsCsException:
            raise not_projectable("A polygon") from None
    parts = flat.asMultiPolygon() if flat.isMultipart() else [flat.asPolygon()]
    return Polygon([[(p.x(), p.y()) for p in ring] for ring in part if ring] for part in parts)
