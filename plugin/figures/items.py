"""The items of a layout. All lengths are in millimetres, and font sizes in points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QFontMetricsF

from ...core.drawing.levels import round_step
from ..crs import Crs, distance_unit, metres_per_unit
from ..style.labels import print_font, text_format

MARGIN = 1.0
"""Between a label's frame and its text."""
_ROOM_FOR_LABELS = 5.0
_METRIC_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_FEET_TO_THE_INCH = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_MEASURED_AT = 200


def literal(text: str) -> str:
    """Labels and legends would run what stands between [% and %] as an expression."""
    return text.replace("[%", "[%'['%]%")


def _metrics(size: float, bold: bool) -> tuple[QFontMetricsF, float]:
    """Those of a large font, which hinting does not distort, and the millimetres in their unit."""
    font = print_font(size, bold)
    font.setPixelSize(_MEASURED_AT)
    return QFontMetricsF(font), size * 25.4 / 72 / _MEASURED_AT


def wrapped(text: str, width: float, size: float, bold: bool = False) -> str:
    """In lines that fit the width. A word that is longer than a line is broken."""
    metrics, unit = _metrics(size, bold)

    def fits(line: str) -> bool:
        return 1.02 * unit * metrics.horizontalAdvance(line) <= width

    lines = []
    for paragraph in text.splitlines():
        lines.append("")
        for word in paragraph.split(" "):
            if fits(joined := f"{lines[-1]} {word}".strip()):
                lines[-1] = joined
                continue
            lines += [""] * bool(lines[-1])
            for letter in word:
                lines += [""] * (not fits(lines[-1] + letter))
                lines[-1] += letter
    return "\n".join(lines)


def text_size(lines: Sequence[str], size: float, bold: bool = False) -> tuple[float, float]:
    metrics, unit = _metrics(size, bold)
    height = len(lines) * max(metrics.lineSpacing(), metrics.height())
    return unit * max(map(metrics.horizontalAdvance, lines)), unit * height


def text_height(text: str, width: float, size: float, bold: bool = False) -> float:
    """That of the label which holds it."""
    lines = wrapped(text, width - 2 * MARGIN - 0.5, size, bold).split("\n")
    return 1.03 * text_size(lines, size, bold)[1] + 2 * MARGIN


def place(item: Any, box: QRectF, page: int, key: str) -> Any:
    """Add an item to its layout, at a box on a page."""
    item.layout().addLayoutItem(item)
    item.setId(key)
    item.attemptResize(QgsLayoutSize(box.width(), box.height()))
    item.attemptMove(QgsLayoutPoint(box.left(), box.top()), page=page)
    return item


def framed(item: Any, width: float = 0.15) -> Any:
    item.setFrameEnabled(True)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(width))
    return item


def label(layout: Any, text: str, width: float, size: float, bold: bool = False) -> Any:
    made = QgsLayoutItemLabel(layout)
    made.setText(literal(wrapped(text, width - 2 * MARGIN - 0.5, size, bold)))
    if hasattr(made, "setTextFormat"):  # from QGIS 3.24
        made.setTextFormat(text_format(size, bold))
    else:
        made.setFont(print_font(size, bold))
    made.setMargin(MARGIN)
    made.setHAlign(Qt.AlignmentFlag.AlignLeft)
    made.setVAlign(Qt.AlignmentFlag.AlignTop)
    return made


def needed_scale(extent: QgsRectangle, size: QSizeF) -> float:
    """The map units to a millimetre at which an extent, with room for its labels, just fits."""
    sides = (extent.width(), size.width()), (extent.height(), size.height())
    return max(ground / max(paper - 2 * _ROOM_FOR_LABELS, paper / 2) for ground, paper in sides)


def round_scale(extent: QgsRectangle, size: QSizeF, crs: Crs) -> float:
    """As `needed_scale`, but round: a ratio, or for a map in feet so many feet to the inch."""
    needed = needed_scale(extent, size)
    if distance_unit(crs).endswith("ft"):
        return round_step(needed * 25.4, _FEET_TO_THE_INCH, up=True) / 25.4
    metres = metres_per_unit(crs) or 1.0
    return round_step(needed * metres, _METRIC_SCALES, up=True) / metres


def show_map(
    item: QgsLayoutItemMap,
    layers: Sequence[QgsMapLayer],
    extent: QgsRectangle,
    crs: Crs,
    rounded: bool = True,
) -> None:
    """Centre the extent in a map item, at a scale that may be round, and space any grids."""
    size, centre = item.rect().size(), extent.center()
    scale = round_scale(extent, size, crs) if rounded else needed_scale(extent, size)
    across, up = scale * size.width() / 2, scale * size.height() / 2
    item.setCrs(crs)
    item.setMapRotation(0)
    item.setAtlasDriven(False)
    item.setFollowVisibilityPreset(False)
    item.setKeepLayerStyles(False)
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.zoomToExtent(
        QgsRectangle(centre.x() - across, centre.y() - up, centre.x() + across, centre.y() + up)
    )
    interval = round_step(30 * scale, (1, 2, 2.5, 5, 10), up=True)
    for grid in item.grids().asList():
        if grid.units() == QgsLayoutItemMapGrid.GridUnit.MapUnit and not grid.crs().isValid():
            grid.setIntervalX(interval)
            grid.setIntervalY(interval)
            grid.setAnnotationPrecision(len(f"{interval:.6f}".rstrip("0").partition(".")[2]))
    item.updateBoundingRect()


def add_grid(item: QgsLayoutItemMap) -> None:
    """Crosses on the map, and coordinates along its left and its top."""
    grid, names = item.grid(), QgsLayoutItemMapGrid
    grid.setEnabled(True)
    grid.setStyle(names.GridStyle.Cross)
    grid.setCrossLength(1.0)
    grid.setGridLineWidth(0.1)
    grid.lineSymbol().setOpacity(0.4)
    grid.setFrameStyle(names.FrameStyle.InteriorTicks)
    grid.setFrameWidth(1.5)
    grid.setFramePenSize(0.15)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationTextFormat(text_format(6.5))
    grid.setAnnotationFrameDistance(0.8)
    grid.setAnnotationDirection(names.AnnotationDirection.Vertical, names.BorderSide.Left)
    for side in (names.BorderSide.Right, names.BorderSide.Bottom):
        grid.setAnnotationDisplay(names.DisplayMode.HideAll, side)
    grid.setRotatedAnnotationsMarginToCorner(7)  # or a number would run past the frame's corner


def legend(layout: Any) -> QgsLayoutItemLegend:
    made, styles = QgsLayoutItemLegend(layout), QgsLegendStyle.Style
    for style, bold, above in (
        (styles.Subgroup, True, 2.0),
        (styles.Symbol, False, 0.9),
        (styles.SymbolLabel, False, 0.9),
    ):
        if hasattr(made.rstyle(style), "setTextFormat"):  # from QGIS 3.30
            made.rstyle(style).setTextFormat(text_format(7, bold))
        else:
            made.setStyleFont(style, print_font(7, bold))
        made.rstyle(style).setMargin(QgsLegendStyle.Side.Top, above)
    made.setSymbolWidth(7)
    made.setSymbolHeight(3)
    made.setBoxSpace(MARGIN)
    made.setLineSpacing(0.6)
    made.setBackgroundEnabled(False)
    return made


def fill_legend(item: QgsLayoutItemLegend, layers: Sequence[QgsMapLayer], width: float) -> float:
    """List these layers, in words that fit the width. Gives the height that this takes."""
    item.setAutoUpdateModel(False)
    item.setWrapString("\n")
    model, room = item.model(), width - item.symbolWidth() - 2 * MARGIN - 3
    model.rootGroup().removeAllChildren()
    for layer in sorted(layers, key=_has_heading):  # or one would fall under another's heading
        node = model.rootGroup().addLayer(layer)
        node.setCustomProperty("legend/title-label", literal(wrapped(layer.name(), room, 7, True)))
        for position, entry in enumerate(model.layerLegendNodes(node)):
            words = entry.data(Qt.ItemDataRole.EditRole) or ""
            if (fitted := literal(wrapped(words, room, 7))) != words:
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, position, fitted)
        model.refreshLayerLegend(node)
    return QgsLegendRenderer(model, item.legendSettings()).minimumSize().height()


def _has_heading(layer: QgsMapLayer) -> bool:
    renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
    return renderer is None or renderer.type() != "singleSymbol"


def scale_bar(item: QgsLayoutItemMap, numeric: bool = False) -> QgsLayoutItemScaleBar:
    bar = QgsLayoutItemScaleBar(item.layout())
    bar.setLinkedMap(item)
    bar.setStyle("Numeric" if numeric else "Single Box")
    bar.setTextFormat(text_format(7))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setBoxContentSpace(MARGIN)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    return bar


def fit_scale_bar(bar: QgsLayoutItemScaleBar, item: QgsLayoutItemMap, length: float) -> None:
    """Give it round segments, so that it is no longer than this."""
    crs, count = item.crs(), max(bar.numberOfSegments() + bool(bar.numberOfSegmentsLeft()), 1)
    known = metres_per_unit(crs) is not None
    bar.setLinkedMap(item)
    bar.setUnits(crs.mapUnits() if known else QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setUnitLabel(distance_unit(crs) if known else "")
    bar.setMapUnitsPerScaleBarUnit(1)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFixed)
    scale = item.extent().width() / item.rect().width()
    bar.setUnitsPerSegment(round_step(scale * length / count, (1, 2, 2.5, 5), up=False))
    bar.resizeToMinimumWidth()


def north_arrow(item: QgsLayoutItemMap) -> QgsLayoutItemPicture:
    arrow = QgsLayoutItemPicture(item.layout())
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(item)
    return arrow
