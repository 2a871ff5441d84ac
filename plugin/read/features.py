"""What every reader of a layer's features needs."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.messages import Cancelled, SillmarkError, listed
from ..crs import crs_of

_NOWHERE = (math.nan, math.nan)


class Snapshot:
    """A vector layer as it was at one moment, even if that is edited or removed afterwards.

    Make it on the layer's own thread, and read it on any. It holds no feature iterator between
    reads: one of those keeps a connection from its file's small pool, and it leaves a GDAL callback
    on its thread's stack unless it is made and dropped on the same thread.
    """

    def __init__(
        self,
        layer: QgsVectorLayer,
        context: QgsCoordinateTransformContext,
        selected_only: bool = False,
        limit: int = -1,
        expression: str = "",
    ) -> None:
        self.name, self.context, self.crs = layer.name(), context, crs_of(layer)
        self.definitions, self.wkb_type = layer.fields(), layer.wkbType()
        self.fields = self.definitions.names()
        self.text_fields: Sequence[str] = [f.name() for f in self.definitions if not f.isNumeric()]
        self._ids = layer.selectedFeatureIds() if selected_only else None
        self.count = layer.featureCount() if self._ids is None else len(self._ids)
        self._limit, self._expression = limit, expression
        self._source, self._lock = QgsVectorLayerFeatureSource(layer), threading.Lock()
        whole = not (selected_only or expression or layer.isModified()) and limit < 0
        self.uris = [layer_uri(layer) if whole else None]

    def close(self) -> None:
        """Let go of the layer's file."""
        self._source = None

    @contextmanager
    def features(
        self, request: QgsFeatureRequest | None = None, whole: bool = False
    ) -> Iterator[Iterator[QgsFeature]]:
        """If `whole`, also those outside the selection, the filter expression and the limit."""
        request, source = request or QgsFeatureRequest(), self._source
        if source is None:
            raise Cancelled
        if self._expression and not whole:
            request.setFilterExpression(self._expression)
        elif self._ids is not None and not whole:
            request.setFilterFids(self._ids)
        with self._lock:
            found = iterator = source.getFeatures(request)
            if self._expression and self._ids is not None and not whole:
                selected = set(self._ids)
                found = (feature for feature in iterator if feature.id() in selected)
            try:
                yield found if whole or self._limit < 0 else islice(found, self._limit)
            finally:
                sip.delete(iterator)  # now, even if an error's traceback still refers to it

    def index(self, field: str) -> int:
        if (index := self.definitions.lookupField(field)) < 0:
            raise SillmarkError(
                f"“{self.name}” has no field “{field}”. Choose one of: {listed(self.fields, 20)}."
            )
        return index

    def rows(self, ids: Iterable[int]) -> list[tuple[QgsGeometry, list[Any]]]:
        """The geometry and the attributes of these features."""
        with self.features() as features:
            by_id = {each.id(): (each.geometry(), each.attributes()) for each in features}
        return [by_id[key] for key in ids]


def layer_uri(layer: QgsMapLayer) -> str | None:
    """What a command opens a layer by, unless it is only in memory."""
    provider = layer.providerType()
    if provider == "memory":
        return None
    return ("" if provider in ("ogr", "gdal") else f"{provider}://") + layer.publicSource()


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


def check_points(source: Snapshot) -> None:
    if QgsWkbTypes.geometryType(source.wkb_type) != QgsWkbTypes.GeometryType.PointGeometry:
        raise SillmarkError(
            f"“{source.name}” is not a point layer. Make one with “Create points layer"
            " from table”, “Centroids” or Sillmark's “Import lab results”."
        )
