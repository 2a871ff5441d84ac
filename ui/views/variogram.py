"""The directional variograms, alone or beside the variogram map."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ...core.variogram.surface import variogram_map
from ..plots.variogram import VariogramPlot
from ..plots.variogram_map import VariogramMapPlot
from ..session import Session
from ..widgets.buttons import row
from .view import View


class VariogramView(View):
    title = "Variogram"
    stages = ("pairs", "banded", "directions")

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = VariogramPlot()
        self.plot.edited.connect(session.edit_model)
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def refresh(self) -> bool:
        session = self.session
        samples, model, empirical = session.samples, session.model, session.empirical()
        if not (samples and model and empirical):
            return False
        if self.is_new(empirical, model, session.dragging):
            self.plot.show_variogram(empirical, model, self.scale, samples.distance_unit)
        return True


class VariogramMapView(VariogramView):
    title = "Variogram map"

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.map = VariogramMapPlot()
        self.map.turned.connect(self._turn)
        self.map.edited.connect(session.edit_model)
        self.plot.stacked = True
        self.plots = [self.map, self.plot]
        self.layout().insertWidget(0, self.map, 1)
        self.layout().setStretchFactor(self.plot, 1)
        self.layout().setSpacing(0)
        self._surface: tuple[Any, Any] = (None, None)

    def _turn(self, azimuth: float, tolerance: float, going: bool) -> None:
        shown = self.session.state.variogram.directions
        directions = "two" if shown == "one" else shown
        self.session.set(going, azimuth=azimuth, tolerance=tolerance, directions=directions)

    def refresh(self) -> bool:
        session = self.session
        pairs, samples, model = session.value("pairs"), session.samples, session.model
        if not (super().refresh() and pairs and samples and model):
            return False
        if self._surface[0] is not pairs:
            self._surface = pairs, variogram_map(pairs)
        direction, unit = session.directions(2)[0], samples.distance_unit
        self.map.show_map(self._surface[1], pairs.lags.maximum, direction, model, unit)
        return True
