"""Zones as polygons."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

from ...core.decisions.zones import ZONE_NAMES, zone_areas
from ...core.samples.grid import Grid
from ...core.samples.polygons import Polygon
from ...core.workflow.steps.deciding import Decision
from .rasters import geotransform, levels_text
from .tables import TableSpec, make_fields


def outlines(codes: np.ndarray, grid: Grid) -> dict[int, QgsGeometry]:
    """One multipolygon for each code of an image, but for zero."""
    raster = gdal.GetDriverByName("MEM").Create("", grid.columns, grid.rows, 1, gdal.GDT_Byte)
    raster.SetGeoTransform(geotransform(grid))
    band = raster.GetRasterBand(1)
    band.WriteRaster(0, 0, grid.columns, grid.rows, codes.astype(np.uint8).tobytes())
    vectors = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
    layer = vectors.CreateLayer("polygons")
    layer.CreateField(ogr.FieldDefn("code", ogr.OFTInteger))
    gdal.Polygonize(band, band, layer, 0)
    parts: dict[int, list[QgsGeometry]] = {}
    for feature in layer:
        geometry = QgsGeometry()
        geometry.fromWkb(bytes(feature.GetGeometryRef().ExportToWkb()))
        parts.setdefault(feature.GetField(0), []).append(geometry.makeValid())
    del layer, vectors
    return {code: QgsGeometry.collectGeometry(shapes) for code, shapes in parts.items()}


def as_geometry(polygon: Polygon) -> QgsGeometry:
    rings = (
        [[QgsPointXY(*corner) for corner in ring.tolist()] for ring in part]
        for part in polygon.parts
    )
    return QgsGeometry.unaryUnion([QgsGeometry.fromPolygonXY(own).makeValid() for own in rings])


def _clipped(shape: QgsGeometry, boundary: QgsGeometry | None) -> QgsGeometry:
    if boundary is not None:
        shape = shape.intersection(boundary)
        shape.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
        shape.convertToMultiType()
    return shape


def zone_table(decision: Decision, title: str) -> TableSpec:
    """A feature for each zone; in 3-D, for each zone of each level."""
    site, grid, rows = decision.site, decision.grid, []
    shares, polygon = decision.simulated.shares, decision.simulated.boundary
    boundary = as_geometry(polygon) if polygon else None
    shares = None if shares is None else shares.reshape(-1, *grid.flat.shape)
    for level, zones in enumerate(decision.zones.reshape(-1, *grid.flat.shape)):
        sizes = zone_areas(zones, decision.cell_measure, None if shares is None else shares[level])
        shapes = {
            code: _clipped(shape, boundary) for code, shape in outlines(zones, grid.flat).items()
        }
        where = (level + 1, site.level_name(grid, level)) if grid.levels else ()
        rows += [
            (
                shapes[zone],
                (name, sizes[zone], decision.threshold, 100 * decision.confidence, *where),
            )
            for zone, name in ZONE_NAMES.items()
            if zone in shapes
        ]
    columns = {"zone": str, site.measure: float, "threshold": float, "confidence": float}
    fields = make_fields(columns | ({"level": int, "level_name": str} if grid.levels else {}))
    polygons = QgsWkbTypes.Type.MultiPolygon
    return TableSpec(title, fields, rows, polygons, site.frame.crs, "zones", levels_text(grid))
