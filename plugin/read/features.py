"""What every reader of a layer's features needs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.messages import SillmarkError, listed

_NOWHERE = (math.nan, math.nan)


def open_features(source: Any, request: QgsFeatureRequest | None = None) -> Iterator[QgsFeature]:
    """The features of a layer or a Processing source, with those of invalid geometry."""
    request = request or QgsFeatureRequest()
    if isinstance(source, QgsProcessingFeatureSource):
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return source.getFeatures(request, unchecked)
    return source.getFeatures(request)


def is_null(value: object) -> bool:
    """QGIS 3 gives an empty QVariant for NULL, and QGIS 4 gives None."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def place_of(geometry: QgsGeometry) -> tuple[float, float]:
    """Where a feature lies: at its point, or at the middle of its several points."""
    if geometry.isNull() or geometry.isEmpty():
        return _NOWHERE
    point = (geometry.centroid() if geometry.isMultipart() else geometry).asPoint()
    return point.x(), point.y()


def is_point_layer(layer: Any) -> bool:
    points = QgsWkbTypes.GeometryType.PointGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == points


def check_points(source: Any) -> None:
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PointGeometry:
        raise SillmarkError(
            f"“{source.sourceName()}” is not a point layer. Make one with “Create points layer"
            " from table”, “Centroids” or Sillmark's “Import lab results”."
        )


def field_index(source: Any, name: str) -> int:
    if (index := source.fields().lookupField(name)) < 0:
        raise SillmarkError(
            f"“{source.sourceName()}” has no field “{name}”. Choose one of:"
            f" {listed(source.fields().names(), 20)}."
        )
    return index
