"""Writing GeoTIFFs."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...core.messages import SillmarkError
from ...core.samples.grid import Grid
from ...core.workflow.site import Site
from ..crs import Crs
from .batch import Batch
from .files import gdal_checked

NO_DATA = float(np.finfo(np.float32).min)
_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
_OVERVIEWS_FROM = 2048
_MOST_BANDS = 65_535


@dataclass(frozen=True)
class RasterSpec:
    """One raster to write. Its `kind` decides how it is styled."""

    path: Path
    title: str
    kind: str
    bands: Sequence[str] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)


def geotransform(grid: Grid) -> tuple[float, ...]:
    return grid.west, grid.cell_size, 0.0, grid.north, 0.0, -grid.cell_size


def _tile_side(grid: Grid) -> int:
    """Each of the grid's windows fills whole tiles, so that none is compressed twice."""
    first = next(grid.windows())[2]
    return min(-(-max(first.columns, first.rows) // 16) * 16, 256)


class RasterSet:
    """Rasters on one grid, written as drafts of a batch. Leaving completes and closes them."""

    def __init__(self, specs: Mapping[str, RasterSpec], grid: Grid, crs: Crs, batch: Batch) -> None:
        self._specs, self._grid, self._crs = specs, grid, crs
        self._batch = batch
        self._datasets: dict[str, Any] = {}

    def __enter__(self) -> RasterSet:
        try:
            for name in self._specs:
                self._create(name)
        except BaseException:
            self._close()
            raise
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        try:
            if error is None:
                for name in self._specs:
                    self._finish(name)
        finally:
            self._close()

    def _create(self, name: str) -> None:
        spec, grid = self._specs[name], self._grid
        if spec.path.suffix.lower() not in (".tif", ".tiff") or spec.path.is_dir():
            raise SillmarkError(f"Rasters are GeoTIFFs: give “{spec.path}” a name ending in .tif.")
        bands, tile = spec.bands or [spec.title], _tile_side(grid)
        if len(bands) > _MOST_BANDS:
            raise SillmarkError(
                f"A GeoTIFF holds up to {_MOST_BANDS:,} bands, and this one would have"
                f" {len(bands):,}. Ask for fewer realisations or levels."
            )
        with gdal_checked(spec.path):
            dataset = self._datasets[name] = gdal.GetDriverByName("GTiff").Create(
                str(self._batch.draft(spec.path)),
                grid.columns,
                grid.rows,
                len(bands),
                gdal.GDT_Float32,
                [
                    *_OPTIONS,
                    "INTERLEAVE=BAND",
                    "SPARSE_OK=TRUE",
                    f"BLOCKXSIZE={tile}",
                    f"BLOCKYSIZE={tile}",
                ],
            )
        dataset.SetGeoTransform(geotransform(grid))
        if self._crs.isValid():
            dataset.SetProjection(self._crs.toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL))
        self.describe(name, {"TITLE": spec.title, "KIND": spec.kind, **spec.metadata})
        for position, label in enumerate(bands, 1):
            dataset.GetRasterBand(position).SetNoDataValue(NO_DATA)
            dataset.GetRasterBand(position).SetDescription(label)

    def describe(self, name: str, metadata: Mapping[str, str]) -> None:
        """Add to a raster's metadata."""
        for key, value in metadata.items():
            if value:
                self._datasets[name].SetMetadataItem(f"SILLMARK_{key}", value)

    def write(
        self, name: str, image: np.ndarray, row: int = 0, column: int = 0, band: int = 1
    ) -> None:
        """Write a window, where NaN means no data. Its levels go to one band after another."""
        if name not in self._specs:
            return
        cells = np.clip(image, NO_DATA / 2, -NO_DATA / 2).astype(np.float32)
        cells[np.isnan(cells)] = NO_DATA
        rows, columns = cells.shape[-2:]
        with gdal_checked(self._specs[name].path):
            for position, level in enumerate(cells.reshape(-1, rows, columns), band):
                target = self._datasets[name].GetRasterBand(position)
                target.WriteRaster(column, row, columns, rows, level.tobytes())
                target.FlushCache()

    def _finish(self, name: str) -> None:
        longest = max(self._grid.flat.shape)
        with gdal_checked(self._specs[name].path):
            if longest > _OVERVIEWS_FROM:
                levels = [4**n for n in range(1, 12) if longest / 4**n >= 256]
                self._datasets[name].BuildOverviews("NEAREST", levels)
            self._datasets[name].FlushCache()
            del self._datasets[name]

    def _close(self) -> None:
        with suppress(SillmarkError), gdal_checked(Path()):
            self._datasets.clear()


def levels_text(grid: Grid) -> str:
    """The height of the top, a level's thickness and the number of levels; or nothing in 2-D."""
    return json.dumps([grid.top, grid.level_height, grid.levels]) if grid.levels else ""


def with_levels(spec: RasterSpec, grid: Grid, site: Site) -> RasterSpec:
    """The same raster, with each of its bands once for each level."""
    names = [site.level_name(grid, level) for level in range(grid.levels)]
    bands = [f"{band}, {name}" for band in spec.bands for name in names] or names
    return replace(spec, bands=bands, metadata={**spec.metadata, "LEVELS": levels_text(grid)})
