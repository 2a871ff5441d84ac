"""Labels that stay readable on any map."""

from __future__ import annotations

from qgis.core import (
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)


def show_labels(layer: QgsVectorLayer, expression: str) -> None:
    """Every feature gets one, with a halo."""
    text = QgsTextFormat()
    halo = text.buffer()
    halo.setEnabled(True)
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = expression, True
    labels.dist, labels.displayAll = 1.5, True
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        labels.centroidInside = True
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
