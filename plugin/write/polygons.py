"""Polygons, and the cells of an image, as QGIS's geometries."""

from __future__ import annotations

import struct

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.samples.grid import Grid
from ...core.samples.polygons import Polygon
from .rasters import geotransform


def polygon_geometry(polygon: Polygon) -> QgsGeometry:
    """A multipolygon, by way of WKB, which is far quicker than a Python object for each vertex."""
    pieces = [struct.pack("<BII", 1, 6, len(polygon.parts))]
    for part in polygon.parts:
        pieces.append(struct.pack("<BII", 1, 3, len(part)))
        for ring in part:
            closed = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])
            pieces += [struct.pack("<I", len(closed)), closed.astype("<f8").tobytes()]
    geometry = QgsGeometry()
    geometry.fromWkb(b"".join(pieces))
    return geometry


def only_polygons(geometry: QgsGeometry) -> QgsGeometry:
    """Repairs and overlays may leave lines and points where polygons touch."""
    geometry.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
    if geometry.type() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return polygon_geometry(Polygon())
    geometry.convertToMultiType()
    return geometry


def valid_geometry(polygon: Polygon) -> QgsGeometry:
    geometry = polygon_geometry(polygon)
    if not polygon or geometry.isGeosValid():
        return geometry
    parts = [only_polygons(polygon_geometry(Polygon([own])).makeValid()) for own in polygon.parts]
    return only_polygons(QgsGeometry.unaryUnion(parts))


def within(shape: QgsGeometry, boundary: Polygon | None) -> QgsGeometry:
    return only_polygons(shape.intersection(valid_geometry(boundary)) if boundary else shape)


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
