"""The model over its variograms: by direction, beside their map, or by pair of variables."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...core.variogram.surface import variogram_map
from ..plots.curves import direction_title
from ..plots.ellipsoid import EllipsoidPlot
from ..plots.variogram import VariogramPlot
from ..plots.variogram_map import VariogramMapPlot
from ..session import Session
from ..text import tr
from ..widgets.buttons import row
from ..widgets.controls import tip
from .page import Page


class VariogramPage(Page):
    title = "Variogram"
    steps: ClassVar[tuple[str, ...]] = ("plotted", "pairs", "banded_pairs")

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
        limits = self.plot.limits
        limits.seen, limits.found = session.value("sample_resolution"), session.value("diagnosis")
        limits.others = getattr(session.value("predictor"), "models", ())
        if self.is_new(
            empirical, model, session.dragging, limits.seen, limits.found, limits.others
        ):
            self.plot.show_variogram(empirical, model, self.scale, samples.distance_unit)
        return True


class VariogramMapPage(VariogramPage):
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

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and not session.three_axes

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


class EllipsoidPage(Page):
    title = "Ellipsoid"

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = EllipsoidPlot()
        self.plot.edited.connect(session.edit_model)
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and session.three_d

    def refresh(self) -> bool:
        session = self.session
        samples, model = session.samples, session.model
        if samples and model and self.is_new(model, session.dragging):
            self.plot.show_model(model, samples.distance_unit)
        return bool(samples and model)


class CrossPage(VariogramPage):
    title = "Cross variograms"
    steps = (*VariogramPage.steps, "cross_pairs")

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.direction = QComboBox(self.plot)
        self.direction.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.direction.setToolTip(tip(tr("The direction to plot.")))
        self.direction.activated.connect(lambda: self.refresh())
        corner = QVBoxLayout(self.plot.canvas)  # which the triangle of plots leaves free
        corner.addWidget(self.direction, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and bool(session.state.secondaries.secondary_fields)

    def refresh(self) -> bool:
        session, box = self.session, self.direction
        samples, model, binned = session.samples, session.model, session.value("cross_pairs")
        if not (samples and model and binned) or model.variable_count != samples.variable_count:
            return False
        directions = session.directions(2) + session.directions(1) * (not session.three_axes)
        if not model.anisotropic:
            directions = directions[-1:] + directions[:-1]
        titles = [direction_title(direction, samples.dimension) for direction in directions]
        if titles != [box.itemText(index) for index in range(box.count())]:
            box.clear()
            box.addItems(titles)
        direction = directions[box.currentIndex()]
        if self.is_new(tuple(binned.values()), direction, model, session.dragging):
            variograms = [pairs.variogram([direction]) for pairs in binned.values()]
            self.plot.show_matrix(variograms, model, samples.names, samples.distance_unit)
        return True
