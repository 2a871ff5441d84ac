"""How each kind of output looks on the map."""

from __future__ import annotations

import json
from functools import partial
from typing import Any, Callable

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRenderContext,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...core.messages import number
from ...core.samples.transforms import Transform
from ...ui.plots.bands import band_classes
from ...ui.plots.colours import PROBABILITY, RAMPS, ZONES, Legend, ramp_stops, value_legend
from ...ui.text import tr
from ..write.rasters import NO_DATA
from .categories import style_categories
from .contours import BAND_OPACITY, style_bands, style_contours, style_outlines, style_posted
from .labels import label_all
from .levels import mark_levels
from .plan import style_plan
from .ratios import style_ratios
from .symbols import marker, set_rules
from .wells import WELL_STYLES

KIND = "sillmark/kind"
"""The property that marks a layer as one of our results."""


def style(layer: QgsMapLayer, kind: str, levels: str = "", band: int = 1) -> None:
    layer.setCustomProperty(KIND, kind)
    if kind == "categories":
        style_categories(layer, gdal.Open(layer.source()))
    elif isinstance(layer, QgsRasterLayer):
        _style_raster(layer, kind, gdal.Open(layer.source()), band)
    elif kind in _BY_KIND:
        _BY_KIND[kind](layer)
    if levels:
        mark_levels(layer, levels)
    layer.triggerRepaint()


def is_ours(layer: QgsMapLayer) -> bool:
    """Also if it is one of our rasters that the user has loaded from its file."""
    is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    return KIND in layer.customPropertyKeys() or (
        is_file and "SILLMARK_KIND" in layer.dataProvider().htmlMetadata()
    )


def is_outline(layer: QgsMapLayer | None) -> bool:
    """Whether it has only lines or hollow polygons, which would not hide a raster."""
    renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
    symbols = renderer.symbols(QgsRenderContext()) if renderer else []
    parts = [part.properties() for symbol in symbols for part in symbol.symbolLayers()]
    return bool(parts) and all(p.get("style") == "no" or "line_style" in p for p in parts)


def _glance(dataset: Any) -> np.ndarray:
    """The values of some bands, thinned if there are many."""
    bands = np.unique(np.linspace(1, dataset.RasterCount, 12).astype(int)).tolist()
    side = 1000 if len(bands) == 1 else 300
    size = {
        "buf_xsize": min(dataset.RasterXSize, side),
        "buf_ysize": min(dataset.RasterYSize, side),
    }
    values = np.frombuffer(dataset.ReadRaster(band_list=bands, **size), dtype=np.float32)
    return values[values != NO_DATA]


def _style_raster(layer: QgsRasterLayer, kind: str, dataset: Any, band: int) -> None:
    values, scale = _glance(dataset), dataset.GetMetadataItem("SILLMARK_SCALE") or Transform.name
    if kind == "probability":
        shown = PROBABILITY
    elif kind == "estimate":
        lowest = dataset.GetMetadataItem("SILLMARK_LOWEST_REPORTED")
        shown = value_legend(values.astype(float), scale, float(lowest) if lowest else None)
    else:
        shown = Legend(ramp_stops(values), kind)
    stops, colours = shown.stops, RAMPS[shown.ramp]
    low, high = float(stops[0]), float(stops[-1])
    ramp = QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]))
    inner = zip(stops[1:-1], colours[1:-1])
    ramp.setStops([QgsGradientStop((v - low) / (high - low), QColor(c)) for v, c in inner])
    function = QgsColorRampShader(low, high, ramp)
    function.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, QColor(colour), words)
            for value, (words, colour) in zip(stops, shown.entries)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)  # a bar would label only its ends
    function.setLegendSettings(legend)
    if classed := dataset.GetMetadataItem("SILLMARK_CLASSES"):
        edges, limit = json.loads(classed)
        bands = zip([*edges, np.inf], band_classes(edges, limit))
        function.setColorRampType(QgsColorRampShader.Type.Discrete)
        function.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(top, QColor(c), words) for top, (words, c) in bands]
        )
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setOpacity(BAND_OPACITY if classed else 1.0)
    layer.setRenderer(renderer)


def _style_residuals(layer: QgsVectorLayer) -> None:
    edges = (-1e30, -2, -1, 1, 2, 1e30)
    labels = (
        tr("z < −2: estimated far too high"),
        "−2 … −1",
        "−1 … 1",
        "1 … 2",
        tr("z > 2: estimated far too low"),
    )
    classes = zip(edges, edges[1:], RAMPS["diverging"], (4, 2.8, 1.8, 2.8, 4), labels)
    ranges = [QgsRendererRange(a, b, marker(c, size), text) for a, b, c, size, text in classes]
    layer.setRenderer(QgsGraduatedSymbolRenderer("zscore", ranges))


def _style_results(layer: QgsVectorLayer) -> None:
    """In up to five classes of equal count, larger for higher values, with non-detects apart."""
    detected = [f["value"] for f in layer.getFeatures() if f["sign"] != "<"]
    edges = np.unique(np.quantile(detected, np.linspace(0, 1, 6), method="nearest")).tolist()
    spans = list(zip(edges, edges[1:])) or [(edges[0], edges[0])]
    rules = [("sign = '<'", tr("non-detect"), marker("white", 1.8))]
    for at, ((low, high), colour) in enumerate(zip(spans, RAMPS["estimate"][-len(spans) :])):
        rule = f"sign IS NOT '<' AND value {'>' if at else '>='} {low!r} AND value <= {high!r}"
        words = f"{number(low)} – {number(high)}"
        rules.append((rule, words, marker(colour, 2.4 + 0.6 * at)))
    set_rules(layer, rules, keep_unused=True)


def _style_units(layer: QgsVectorLayer) -> None:
    """Each says its mean and, in brackets, its UCL, to three figures."""
    if any(
        isinstance(zone, str) for zone in layer.uniqueValues(layer.fields().lookupField("zone"))
    ):
        _style_zones(layer, outline=0.6)
    rounded = 'round("{0}", 2 - floor(log10(max(abs("{0}"), 1e-12))))'.format
    label_all(layer, f"{rounded('mean')} || ' (' || {rounded('ucl95_model_based')} || ')'")


def _style_zones(layer: QgsVectorLayer, outline: float = 0.1) -> None:
    def fill(colour: str) -> QgsFillSymbol:
        symbol = QgsFillSymbol.createSimple(
            {"color": colour, "outline_color": "#444444", "outline_width": str(outline)}
        )
        symbol.setOpacity(0.85)
        return symbol

    classes = [QgsRendererCategory(name, fill(colour), tr(name)) for name, colour in ZONES.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer("zone", classes))


_BY_KIND: dict[str, Callable[[QgsVectorLayer], None]] = {
    "contours": style_contours,
    "bands": style_bands,
    "posted": style_posted,
    "ratios": style_ratios,
    "boundary": partial(style_outlines, width=0.35),
    "outlines": partial(style_outlines, width=0.2),
    "residuals": _style_residuals,
    "results": _style_results,
    "zones": _style_zones,
    "units": _style_units,
    "plan": style_plan,
    **WELL_STYLES,
}
