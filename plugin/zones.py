"""Zones as polygons."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsWkbTypes

from ..core.samples.grid import Grid
from ..ui.deciding import ZONE_NAMES, Decision
from .areas import memory_layer, memory_raster
from .crs import Crs
from .tables import TableSpec, make_fields


def outlines(codes: np.ndarray, grid: Grid) -> dict[int, QgsGeometry]:
    """One multipolygon for each code of an image, but for zero."""
    raster = memory_raster(grid)
    band = raster.GetRasterBand(1)
    band.WriteRaster(0, 0, grid.columns, grid.rows, codes.astype(np.uint8).tobytes())
    vectors, layer = memory_layer()
    layer.CreateField(ogr.FieldDefn("code", ogr.OFTInteger))
    gdal.Polygonize(band, band, layer, 0)
    parts: dict[int, list[QgsGeometry]] = {}
    for feature in layer:
        geometry = QgsGeometry()
        geometry.fromWkb(bytes(feature.GetGeometryRef().ExportToWkb()))
        parts.setdefault(feature.GetField(0), []).append(geometry.makeValid())
    del layer, vectors
    return {code: QgsGeometry.collectGeometry(shapes) for code, shapes in parts.items()}


def zone_table(decision: Decision, crs: Crs, title: str) -> TableSpec:
    shapes = outlines(decision.zones, decision.summary.grid)
    rows = [
        (
            shapes[zone],
            (name, decision.zone_areas[zone], decision.threshold, 100 * decision.confidence),
        )
        for zone, name in ZONE_NAMES.items()
        if zone in shapes
    ]
    fields = make_fields({"zone": str, "area": float, "threshold": float, "confidence": float})
    return TableSpec(title, fields, rows, QgsWkbTypes.Type.MultiPolygon, crs, "zones")
