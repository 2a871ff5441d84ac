"""How contours, the bands between them and posted results look, on the map and in print."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLabeling,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSimpleLineCallout,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...core.drawing.posting import value_text
from ...core.drawing.surface import Contour
from ...ui.plots.bands import LIMIT_LINE, LINE
from ...ui.plots.markers import polygon
from ...ui.text import tr
from ..write.contours import NAME_AND_RESULT
from .labels import label_settings, set_labels, text_format
from .symbols import print_marker, set_rules

BAND_OPACITY = 0.7
PADDING = "\N{NO-BREAK SPACE}"
"""Beside a label, or two that touch could be read as one number."""
_MANY = 100


def _line(colour: str, width: float, dashed: bool = False) -> QgsLineSymbol:
    look = {
        "line_color": colour,
        "line_width": str(width),
        "joinstyle": "round",
        "capstyle": "flat",
    }
    return QgsLineSymbol.createSimple(
        look | {"use_custom_dash": str(int(dashed)), "customdash": "1.6;1"}
    )


def style_contours(layer: QgsVectorLayer) -> None:
    """The limit's line is thick and red, and inferred parts are dashed."""
    limit = next((tr("Limit, {}").format(f["name"]) for f in layer.getFeatures("is_limit")), "")
    set_rules(
        layer,
        [
            ("is_limit AND NOT inferred", limit, _line(LIMIT_LINE, 0.6)),
            (
                "is_limit AND inferred",
                tr("{}, inferred").format(limit),
                _line(LIMIT_LINE, 0.6, True),
            ),
            ("NOT is_limit AND NOT inferred", tr("Contour"), _line(LINE, 0.2)),
            ("NOT is_limit AND inferred", tr("Contour, inferred"), _line(LINE, 0.2, True)),
        ],
    )
    labels = label_settings(
        "regexp_substr(name, '^[^ ]+')",
        text_format(6.5, halo=0.6),
        Color=f"if(is_limit, '{LIMIT_LINE}', '{LINE}')",
        Bold="is_limit",
        Italic="true",
        Priority="if(is_limit, 5, 3)",
    )
    labels.placement, labels.repeatDistance = QgsPalLayerSettings.Placement.Line, 70
    labels.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    labels.lineSettings().setMergeLines(True)
    labels.thinningSettings().setMinimumFeatureSize(22)
    labels.obstacleSettings().setFactor(0.2)
    set_labels(layer, labels)


def style_bands(layer: QgsVectorLayer) -> None:
    """Each polygon names its own colour. A base map shows through."""
    classes = []
    for feature in layer.getFeatures():
        fill = QgsFillSymbol.createSimple({"color": feature["colour"], "outline_style": "no"})
        fill.setOpacity(BAND_OPACITY)
        classes.append(QgsRendererCategory(feature["band"], fill, feature["band"]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("band", classes))


def posted_size(layer: QgsVectorLayer) -> float:
    """That of its labels, in points."""
    return 5.5 if layer.featureCount() > _MANY else 6.5


def style_posted(layer: QgsVectorLayer) -> None:
    """Each is posted as its name over its result, in bold if that exceeds the limit."""
    size = 1.3 if layer.featureCount() > _MANY else 1.6
    set_rules(
        layer,
        [
            ("exceeds", tr("Result above the limit"), print_marker(LIMIT_LINE, size, "square")),
            (
                "NOT exceeds AND NOT non_detect",
                tr("Result"),
                print_marker("black", size - 0.2),
            ),
            ("non_detect", tr("Non-detect"), print_marker("white", size)),
            (
                "wrong_side",
                tr("Result on the wrong side of a contour"),
                print_marker("0,0,0,0", 2.6 * size, "diamond"),
            ),
        ],
    )
    label_posted(layer, 0.65 * size)


def label_posted(layer: QgsVectorLayer, distance: float) -> None:
    """At this many millimetres from the middle of each symbol."""
    named = f"if(posted = {NAME_AND_RESULT}, name || '{PADDING}\\n' || result || '{PADDING}', NULL)"
    labels = label_settings(
        f"if(posted, coalesce({named}, '{PADDING}' || result || '{PADDING}'), NULL)",
        text_format(posted_size(layer), halo=0.55),
        Bold="exceeds",
        Priority="if(exceeds, 9, 7)",
        LabelDistance=f"{distance:g} + 0.9 * wrong_side",
        PositionX="label_x",
        PositionY="label_y",
        Hali="'Center'",
        Vali="'Half'",
    )
    labels.placement = QgsPalLayerSettings.Placement.AroundPoint
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    labels.obstacleSettings().setFactor(2)  # no label may cover a sample
    leader = QgsSimpleLineCallout()
    leader.setEnabled(True)
    leader.setOffsetFromAnchor(0.7)  # it ends at the edge of the symbol
    leader.setLineSymbol(_line("black", 0.1))
    pinned = QgsProperty.fromExpression("if(label_x IS NULL, 1000, 0)")  # no other needs one
    leader.dataDefinedProperties().setProperty(leader.Property.MinimumCalloutLength, pinned)
    labels.setCallout(leader)
    set_labels(layer, labels)


def show_pinned(layer: QgsVectorLayer) -> None:
    """Never leave out a label that is pinned, even where it touches its neighbour."""
    labels, pinned = layer.labeling().settings(), QgsProperty.fromExpression("label_x IS NOT NULL")
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.AlwaysShow, pinned)
    set_labels(layer, labels)


def style_outlines(layer: QgsVectorLayer, width: float) -> None:
    """Hollow polygons, with their names."""
    look = {"style": "no", "outline_color": "#666666", "outline_width": str(width)}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
    labels = label_settings("name", text_format(7, halo=0.6))
    labels.placement = QgsPalLayerSettings.Placement.Horizontal
    labels.priority = 10  # a polygon full of samples has its name too
    labels.obstacleSettings().setIsObstacle(False)
    set_labels(layer, labels)


def paint_contours(
    painter: QPainter,
    contours: Sequence[Contour],
    pixels: Sequence[np.ndarray],
    limit: float | None,
) -> None:
    """On the preview. The longest lines get their values, as far as those stay apart."""
    painter.save()
    for contour, line in zip(contours, pixels):
        colour, width = (LIMIT_LINE, 2.5) if contour.value == limit else ("#222222", 1.0)
        pen = QPen(QColor(colour), width)
        if contour.inferred:
            pen.setDashPattern([6 / width, 5 / width])
        painter.setPen(pen)
        painter.drawPolyline(polygon(line))
    font, taken = painter.font(), [QRectF()]
    font.setPixelSize(10)
    painter.setFont(font)
    lengths = np.nan_to_num([np.hypot(*np.diff(line, axis=0).T).sum() for line in pixels])
    for at in np.argsort(-lengths)[: min(int((lengths > 70).sum()), 60)].tolist():
        text, (x, y) = value_text(contours[at].value), pixels[at][len(pixels[at]) // 2].tolist()
        width = painter.fontMetrics().horizontalAdvance(text) + 4
        box = QRectF(x - width / 2, y - 6, width, 12)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, QColor(255, 255, 255, 210))
            painter.setPen(QColor(LIMIT_LINE if contours[at].value == limit else "black"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
