"""The variogram map, with the plotted direction and each structure's ellipse to drag."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.PyQt.QtCore import QRectF, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.messages import number
from ...core.model.anisotropy import axes
from ...core.model.model import Model
from ...core.variogram.directions import Direction
from ..text import titled, tr
from .base import DASHED, Handle, add_to
from .colours import RAMPS, Legend, structure_colour
from .dragging import bearing, drag_axis
from .model_plot import ModelPlot

_RIM = 1.12


def _towards(azimuth: float) -> np.ndarray:
    return axes(azimuth)[0, :2]


class VariogramMapPlot(ModelPlot):
    """`turned` gives a new azimuth and tolerance, and whether the drag goes on."""

    turned = pyqtSignal(float, float, bool)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = panel = self.add_panel()
        panel.setAspectLocked(True)
        self._image = add_to(panel, pg.ImageItem(axisOrder="row-major"))
        self._wedge = add_to(panel, pg.PlotCurveItem(connect="pairs"), 2)
        self.direction_handle = add_to(panel, Handle(self._turn, "o", 12), 10)
        self.direction_handle.setToolTip(tr("Drag to turn the plotted directions."))
        self.tolerance_handle = add_to(panel, Handle(self._widen, "d", 12), 10)
        self.tolerance_handle.setToolTip(tr("Drag to change the tolerance."))
        self._ellipses: list[tuple[pg.PlotCurveItem, pg.PlotCurveItem]] = []
        self.axis_handles: list[list[Handle]] = []
        self._surface: np.ndarray | None = None
        self._direction = Direction()

    def _turn(self, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        self.turned.emit(round(bearing(now)) % 180, self._direction.tolerance, going)

    def _widen(self, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        apart = abs((bearing(now) - self._direction.azimuth + 90) % 180 - 90)
        self.turned.emit(self._direction.azimuth, min(max(round(2 * apart) / 2, 2.5), 89.5), going)

    def _stretch(
        self, index: int, axis: int, start: np.ndarray, now: np.ndarray, going: bool
    ) -> None:
        self.drag(lambda model: drag_axis(model, index, axis, start, now), going)

    def show_map(
        self, surface: np.ndarray, reach: float, direction: Direction, model: Model, unit: str
    ) -> None:
        """`surface` is north up, and runs from −`reach` to `reach` both ways."""
        self._direction, self.model = direction, model
        if surface is not self._surface:
            self._show_surface(surface, reach, unit)
        ends = [
            _RIM * reach * _towards(direction.azimuth + s * direction.tolerance) for s in (1, -1)
        ]
        lines = np.array([side * end for end in ends for side in (1, -1)])
        self._wedge.setData(*lines.T, connect="pairs", pen=pg.mkPen(self.ink, style=DASHED))
        tip = _RIM * reach * _towards(direction.azimuth)
        self.direction_handle.show_at(*tip, self.ink, self.ink)
        self.tolerance_handle.show_at(*ends[0], "#999999", self.ink)
        self._show_ellipses(model, reach)

    def _show_surface(self, surface: np.ndarray, reach: float, unit: str) -> None:
        self._surface = surface
        low, top = np.nanquantile(surface, [0.005, 0.97])
        stops = np.linspace(low, top, 5) if top > low else np.linspace(0, top or 1.0, 5)
        self._image.setImage(Legend(stops).pixels(surface)[::-1], levels=(0, 255))
        self._image.setRect(QRectF(-reach, -reach, 2 * reach, 2 * reach))
        span = (-1.2 * reach, 1.2 * reach)
        self.panel.setRange(xRange=span, yRange=span, padding=0)
        self.label(self.panel, "bottom", titled(tr("east"), unit))
        self.label(self.panel, "left", titled(tr("north"), unit))
        levels = (
            ("■", RAMPS["estimate"][at], number(float(f"{stops[at]:.2g}"))) for at in (0, 2, 4)
        )
        self.set_caption(("", None, "γ:"), *levels)
        steps = ((np.arange(len(surface)) + 0.5) * 2 / len(surface) - 1) * reach
        rows, columns = np.nonzero(np.isfinite(surface))
        self.table = {
            "east": steps[columns],
            "north": -steps[rows],
            "semivariance": surface[rows, columns],
        }

    def _show_ellipses(self, model: Model, reach: float) -> None:
        while len(self._ellipses) < len(model.structures):
            index = len(self._ellipses)
            self._ellipses.append(
                (
                    add_to(self.panel, pg.PlotCurveItem(), 3),
                    add_to(self.panel, pg.PlotCurveItem(), 4),
                )
            )
            handles = [Handle(partial(self._stretch, index, axis), "s", 11) for axis in (0, 1)]
            self.axis_handles.append([add_to(self.panel, handle, 11) for handle in handles])
            for handle in handles:
                handle.setToolTip(tr("Drag to turn and stretch this structure's ellipse."))
        turns = np.linspace(0, 2 * np.pi, 121)
        around = np.column_stack([np.sin(turns), np.cos(turns)])
        for index, ((halo, line), handles) in enumerate(zip(self._ellipses, self.axis_handles)):
            for item in (halo, line, *handles):
                item.setVisible(index < len(model.structures))
            if index >= len(model.structures):
                continue
            structure, colour = model.structures[index], structure_colour(index)
            radius = 1 / np.maximum(structure.reduced_distance(around), 1 / (20 * reach))
            halo.setData(*(around.T * radius), pen=pg.mkPen("w", width=3.6))
            line.setData(*(around.T * radius), pen=pg.mkPen(colour, width=2))
            azimuth = structure.azimuth if len(structure.ranges) > 1 else self._direction.azimuth
            for axis, handle in enumerate(handles):
                length = (structure.ranges * 2)[axis]
                # The major tip is the one away from the direction's handle.
                x, y = min(length, _RIM * reach) * _towards(azimuth + 180 + 90 * axis)
                handle.show_at(x, y, colour, self.ink, hollow=length > _RIM * reach)
