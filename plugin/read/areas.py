"""From a boundary, an extent and a cell size to the `Area` to map."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRectangle,
    QgsWkbTypes,
)

from ...core.kriging.mapping import Area
from ...core.messages import Note, SillmarkError, number
from ...core.progress import Progress
from ...core.samples.grid import Extent, Grid, site_extent, site_levels
from ...core.workflow.settings.mapping import AreaSettings
from ...ui.categories import category_grid
from ...ui.host import Site
from ...ui.text import percent
from ...ui.widgets.extent_box import read_extent
from ..crs import Crs, crs_of, transformer
from ..write.rasters import geotransform
from .features import open_features

_CELLS_A_LEVEL = 30_000


def memory_layer() -> tuple[Any, Any]:
    """An empty OGR layer, after its data source, which must be kept for as long."""
    vectors = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
    return vectors, vectors.CreateLayer("polygons")


def memory_raster(grid: Grid) -> Any:
    """One band of bytes."""
    raster = gdal.GetDriverByName("MEM").Create("", grid.columns, grid.rows, 1, gdal.GDT_Byte)
    raster.SetGeoTransform(geotransform(grid))
    return raster


class Polygons:
    """Tells which cells have their centre inside any of some polygons."""

    def __init__(self, geometries: Sequence[QgsGeometry]) -> None:
        self._shapes = [bytes(geometry.asWkb()) for geometry in geometries]
        boxes = np.array([corners(geometry.boundingBox()) for geometry in geometries])
        self.extent: Extent = (
            *boxes[:, :2].min(axis=0).tolist(),
            *boxes[:, 2:].max(axis=0).tolist(),
        )

    def __call__(self, grid: Grid) -> np.ndarray:
        # Made anew for each call, since GDAL's objects cannot be shared between threads.
        vectors, layer = memory_layer()
        for shape in self._shapes:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(shape))
            layer.CreateFeature(feature)
        raster = memory_raster(grid)
        gdal.PushErrorHandler("CPLQuietErrorHandler")  # it warns that neither has a CRS
        try:
            gdal.RasterizeLayer(raster, [1], layer, burn_values=[1])
        finally:
            gdal.PopErrorHandler()
        return np.frombuffer(raster.ReadRaster(), dtype=np.uint8).reshape(grid.shape) > 0


def corners(box: QgsRectangle) -> Extent:
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


def check_polygons(source: Any) -> None:
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise SillmarkError(
            f"“{source.sourceName()}” is not a polygon layer. Make one with “Lines to polygons”."
        )


def flat_polygon(geometry: QgsGeometry, transform: QgsCoordinateTransform | None) -> QgsGeometry:
    """A copy with straight edges, in the samples' CRS."""
    if geometry.isNull() or geometry.isEmpty():
        return QgsGeometry()
    flat = QgsGeometry(geometry.constGet().segmentize())
    if transform:
        flat = flat.densifyByDistance(flat.length() / 200 or 1.0)  # edges bend when projected
        try:
            flat.transform(transform)
        except QgsCsException:
            raise _not_projectable("A polygon") from None
    return flat


def _not_projectable(what: str) -> SillmarkError:
    return SillmarkError(f"{what} has no place in the samples' CRS. Check the CRS of both.")


def _read_extent(text: str, crs: Crs, context: QgsCoordinateTransformContext) -> Extent:
    """With no CRS of its own, an extent is in the one that rasters are made in."""
    box, own_crs = read_extent(text)
    transform = transformer(own_crs, crs, context)
    try:
        return corners(transform.transformBoundingBox(box) if transform else box)
    except QgsCsException:
        raise _not_projectable("The extent") from None


class AreaReader:
    """Opens the boundary when it is made, on the GUI thread, as `SiteReader` does."""

    def __init__(
        self, boundary: Any, settings: AreaSettings, context: QgsCoordinateTransformContext
    ) -> None:
        self._settings, self._context, self._features = settings, context, None
        if boundary is not None:
            check_polygons(boundary)
            self._features = open_features(boundary, QgsFeatureRequest().setNoAttributes())
            self._boundary_crs = crs_of(boundary)

    def __call__(self, site: Site, progress: Progress = None) -> Area:
        settings, polygons = self._settings, None
        extent, notes = site_extent(site.primary), []
        if self._features is not None:
            transform = transformer(self._boundary_crs, site.crs, self._context)
            shapes = [flat_polygon(feature.geometry(), transform) for feature in self._features]
            if not (shapes := [shape for shape in shapes if not shape.isNull()]):
                raise SillmarkError("The boundary has no polygon. Check its filter and selection.")
            polygons = Polygons(shapes)
            extent = polygons.extent
            notes += _check_near(site, extent, "boundary")
        if settings.extent:
            extent = _read_extent(settings.extent, site.crs, self._context)
            notes += _check_near(site, extent, "extent")
        if site.categories:
            grid = category_grid(site, extent, settings)
        elif site.samples.dimension == 2:
            grid = Grid.covering(extent, settings.cell_size)
        else:
            grid = _stacked(
                Grid.covering(extent, settings.cell_size, _CELLS_A_LEVEL), site, settings
            )
        if grid.levels and settings.bottom is not None:
            notes += _check_bottom(grid, site, settings.bottom)
        within = partial(_on_covariates, site, polygons) if site.covariates else polygons
        if site.covariates:
            notes += _check_covered(Area(grid.flat, site.samples, polygons), site)
        return Area(grid, site.samples, within, settings.max_distance, tuple(notes))


def _stacked(flat: Grid, site: Site, settings: AreaSettings) -> Grid:
    bottom, top = (
        e if e is None else site.as_user_height(e) for e in (settings.bottom, settings.top)
    )
    return flat.stacked(*site_levels(site.span, bottom, top, settings.level_height))


def _check_bottom(grid: Grid, site: Site, bottom: float) -> list[Note]:
    beyond = site.as_user_height(bottom) - (grid.top - grid.levels * grid.level_height)
    text = (
        f"Whole levels make the map span {site.level_name(grid, 0, grid.levels)}, past the bottom"
        " that was set: choose a level height that divides the span."
    )
    return [Note("past-bottom", text)] if beyond > 1e-5 * grid.level_height else []


def _check_covered(area: Area, site: Site) -> list[Note]:
    area = area.coarsened(_CELLS_A_LEVEL)
    inside = area.mask()
    lost = 1 - _on_covariates(site, None, area.grid)[inside].mean() if inside.any() else 0.0
    text = (
        f"A raster has no data on {percent(lost)} of the area, which is left out of every map and"
        " total: fill its gaps, or do without it."
    )
    return [Note("no-covariate-cells", text)] if lost else []


def _on_covariates(site: Site, polygons: Polygons | None, grid: Grid) -> np.ndarray:
    """The cells inside the polygons at which all rasters have data."""
    mask = polygons(grid) if polygons else np.ones(grid.shape, dtype=bool)
    if site.covariates:
        mask[mask] = np.isfinite(site.covariates(grid.centres()[mask.ravel()])).all(axis=1)
    return mask


def _check_near(site: Site, extent: Extent, what: str) -> list[Note]:
    """Refuse a place far from all samples, which is nearly always a wrong CRS."""
    points = site.samples.coordinates[:, :2]
    outside = np.maximum(np.array(extent[:2]) - points, points - np.array(extent[2:])).clip(min=0)
    gap = float(np.hypot(*outside.T).min())
    text = f"The {what} lies {number(gap)} {site.samples.distance_unit} from the nearest sample"
    if not gap <= 3 * site.samples.diagonal:
        raise SillmarkError(f"{text}, far outside the site. Check the CRS of both.")
    if gap > site.samples.diagonal / 10:
        return [Note(f"far-{what}", f"{text}, so the map says little: check the CRS of both.")]
    return []
