"""The fonts and the labels that all styles share."""

from __future__ import annotations

from qgis.core import (
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo


def print_font(size: float, bold: bool = False) -> QFont:
    """Arial, or whichever font the system puts in its place. The size is in points."""
    font = QFont(QFontInfo(QFont("Arial")).family())
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def text_format(size: float, bold: bool = False, halo: float = 0.0) -> QgsTextFormat:
    text = QgsTextFormat()
    text.setFont(print_font(size, bold))
    text.setSize(size)
    text.setColor(QColor("black"))
    text.buffer().setEnabled(halo > 0)
    text.buffer().setSize(halo)
    return text


def label_settings(expression: str, text: QgsTextFormat, **properties: str) -> QgsPalLayerSettings:
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = expression, True
    labels.setFormat(text)
    for name, rule in properties.items():
        defined = QgsProperty.fromExpression(rule)
        labels.dataDefinedProperties().setProperty(
            getattr(QgsPalLayerSettings.Property, name), defined
        )
    return labels


def set_labels(layer: QgsVectorLayer, labels: QgsPalLayerSettings) -> None:
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def label_all(layer: QgsVectorLayer, expression: str) -> None:
    """Every feature gets a label with a halo, even where labels overlap."""
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    labels = label_settings(expression, text)
    labels.dist, labels.displayAll = 1.5, True
    labels.centroidInside = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    set_labels(layer, labels)
