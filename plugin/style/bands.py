"""Turning a raster of many bands to one of them."""

from __future__ import annotations

from qgis.core import QgsRasterLayer


def show_band(layer: QgsRasterLayer, band: int) -> None:
    """In the colours that the layer has."""
    renderer = layer.renderer().clone()
    if band == renderer.usesBands()[0]:
        return
    if hasattr(renderer, "setInputBand"):  # from QGIS 3.38
        renderer.setInputBand(band)
    elif hasattr(renderer, "setBand"):
        renderer.setInput(layer.dataProvider())
        renderer.setBand(band)
    elif hasattr(renderer, "classes"):
        renderer = type(renderer)(layer.dataProvider(), band, renderer.classes())
    layer.setRenderer(renderer)
    layer.triggerRepaint()
