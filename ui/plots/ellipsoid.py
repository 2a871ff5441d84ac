"""Each structure's ellipsoid from above, from the side and from behind, to turn and stretch."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.model.model import Model
from ...core.model.structure import RANGE_NAMES
from ..text import titled, tr
from .base import Handle, add_to, set_ranges
from .colours import structure_colour
from .dragging import stretchable, tidy, with_structure
from .model_plot import ModelPlot

_TURNS = np.linspace(0, 2 * np.pi, 121)


@dataclass(frozen=True)
class _Side:
    """A view of two axes. The first lies `start + sense * angle` degrees up from the right."""

    angle: str
    axes: tuple[int, int]
    start: float
    sense: int
    label: str


_SIDES = (
    _Side("azimuth", (0, 1), 90, -1, "east"),
    _Side("dip", (0, 2), 0, -1, "along the azimuth"),
    _Side("roll", (1, 2), 0, 1, "to its left"),
)


def _dragged(
    model: Model, index: int, side: _Side, tip: int, start: np.ndarray, now: np.ndarray
) -> Model:
    """The first axis's tip turns and stretches the ellipse. The second's only stretches it."""
    structure = stretchable(model.structures[index], 3)
    factor = now @ start / (start @ start) if tip else np.hypot(*now) / np.hypot(*start)
    axis = side.axes[tip]
    changes = {RANGE_NAMES[axis]: tidy(structure.ranges[axis] * max(factor, 0.01))}
    if not tip:
        angle = side.sense * (math.degrees(math.atan2(now[1], now[0])) - side.start)
        changes[side.angle] = round(angle % 360 if side.start else (angle + 90) % 180 - 90, 1)
    return with_structure(model, index, structure.with_parameters(changes))


class EllipsoidPlot(ModelPlot):
    """`handles[structure][side]` holds the tips of the side's two axes."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        for column in range(3):
            self.add_panel(0, column)
        self.panels[0].setAspectLocked(True)
        self.divide((1, 1, 1))
        self.handles: list[list[list[Handle]]] = []
        self._lines: list[list[pg.PlotCurveItem]] = []
        self._reach = 1.0
        words = tr("Drag ■ to set the azimuth, the dip and the roll, and ● to stretch.")
        self.set_caption(("", None, f"{words} {tr('Heights are not to scale.')}"))

    def _drag(
        self, index: int, side: _Side, tip: int, start: np.ndarray, now: np.ndarray, going: bool
    ) -> None:
        self.drag(lambda model: _dragged(model, index, side, tip, start, now), going)

    def _add_structure(self) -> None:
        index = len(self._lines)
        self._lines.append([add_to(panel, pg.PlotCurveItem()) for panel in self.panels])
        self.handles.append([])
        for panel, side in zip(self.panels, _SIDES):
            tips = [Handle(partial(self._drag, index, side, at), "so"[at], 11) for at in (0, 1)]
            self.handles[-1].append([add_to(panel, handle, 10) for handle in tips])

    def show_model(self, model: Model, unit: str) -> None:
        self.model = model
        while len(self._lines) < len(model.structures):
            self._add_structure()
        shapes = [stretchable(structure, 3) for structure in model.structures]
        if not self.dragging:
            self._reach = 1.5 * max(
                (r for s in shapes for r in s.ranges if r < math.inf), default=1
            )
        for column, (panel, side) in enumerate(zip(self.panels, _SIDES)):
            outlines = [np.zeros((2, 1))]
            for index, (lines, handles) in enumerate(zip(self._lines, self.handles)):
                for item in (lines[column], *handles[column]):
                    item.setVisible(index < len(shapes))
                if index >= len(shapes):
                    continue
                shape, colour = shapes[index], structure_colour(index)
                turn = math.radians(side.start + side.sense * getattr(shape, side.angle))
                lengths = [min(shape.ranges[axis], self._reach) for axis in side.axes]
                cos, sin = math.cos(turn), math.sin(turn)
                tips = np.array([[cos, -sin], [sin, cos]]) * lengths
                outlines.append(tips @ [np.cos(_TURNS), np.sin(_TURNS)])
                lines[column].setData(*outlines[-1], pen=pg.mkPen(colour, width=2))
                for handle, (x, y) in zip(handles[column], tips.T.tolist()):
                    handle.show_at(x, y, colour, self.ink)
            if not self.dragging:
                across, up = np.hstack(outlines)
                set_ranges(panel, across, up * (1 + (column > 0)), 0.1)
                self.label(panel, "bottom", titled(tr(side.label), unit))
        values = [shape.parameters() for shape in shapes]
        names = (*RANGE_NAMES, *(side.angle for side in _SIDES))
        self.table = {name: [value[name] for value in values] for name in names}
