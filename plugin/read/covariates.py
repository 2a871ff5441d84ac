"""Rasters as external drifts or collocated secondaries: their values at any points."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer, QgsRectangle

from ...core.messages import Cancelled, SillmarkError
from ...core.workflow.sources import Frame
from ..crs import transformed, transformer
from .features import layer_uri

_WINDOW = 512


class Covariates:
    """A `RasterSource`, made on the GUI thread. Each point takes its cell of the first band."""

    def __init__(
        self, layers: Sequence[QgsRasterLayer], context: QgsCoordinateTransformContext
    ) -> None:
        for layer in layers:
            if not (layer.isValid() and layer.width() and layer.height()):
                raise SillmarkError(
                    f"“{layer.name()}” has no cells of its own to read. Save it as a GeoTIFF first."
                )
        self.names = tuple(layer.name() for layer in layers)
        self.uris = list(map(layer_uri, layers))
        self._rasters = [(layer.dataProvider().clone(), layer.crs()) for layer in layers]
        self._context, self._lock = context, threading.Lock()

    def close(self) -> None:
        """Let go of the files."""
        self._rasters = []

    def at(self, frame: Frame, points: np.ndarray) -> np.ndarray:
        columns = []
        if not self._rasters:
            raise Cancelled
        for provider, own_crs in self._rasters:
            places = transformed(points[:, :2], transformer(frame.crs, own_crs, self._context))
            with self._lock:
                columns.append(_values(provider, places))
        return np.column_stack(columns)


def _values(provider: Any, points: np.ndarray) -> np.ndarray:
    """Only the windows of the raster that hold points are read."""
    box, size = provider.extent(), np.array([provider.xSize(), provider.ySize()])
    corner = np.array([box.xMinimum(), box.yMaximum()])
    step = np.array([box.width(), -box.height()]) / size
    cells = np.floor((points - corner) / step)
    inside = np.flatnonzero(((cells >= 0) & (cells < size)).all(axis=1))
    cells, values = cells[inside].astype(np.intp), np.full(len(points), np.nan)
    windows = (cells // _WINDOW) @ (1, size[0])
    for window in np.unique(windows):
        own = cells[windows == window]
        first, end = own.min(axis=0), own.max(axis=0) + 1
        extent = QgsRectangle(*(corner + first * step).tolist(), *(corner + end * step).tolist())
        block = provider.block(1, extent, *(end - first).tolist())
        if not block.isValid():
            raise SillmarkError(f"“{provider.dataSourceUri()}” cannot be read. Check the file.")
        positions = (own - first) @ (1, block.width())
        values[inside[windows == window]] = _cells_of(block, positions)
    return values


def _cells_of(block: Any, positions: np.ndarray) -> np.ndarray:
    distinct, back = np.unique(positions, return_inverse=True)
    cells = zip(*(part.tolist() for part in np.divmod(distinct, block.width())))
    values = np.array([np.nan if block.isNoData(*at) else block.value(*at) for at in cells])
    return np.where(np.isfinite(values), values, np.nan)[back]
