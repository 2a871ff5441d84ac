"""The model over its variograms: by direction, beside their map, or by pair of variables."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...core.variogram.envelope import MOST_SAMPLES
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
    extras: ClassVar[tuple[str, ...]] = ("envelopes",)
    count: ClassVar[int | None] = None
    """How many directions it shows, unless the settings say."""

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = VariogramPlot()
        self.plot.edited.connect(session.edit_model)
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def refresh(self) -> bool:
        session = self.session
        samples, model, empirical = session.samples, session.model, session.empirical(self.count)
        if not (samples and model and empirical):
            return False
        limits = self.plot.limits
        limits.seen, limits.found = session.value("sample_resolution"), session.value("diagnosis")
        limits.others = getattr(session.value("predictor"), "models", ())
        few = np.count_nonzero(samples.variables == 0) <= MOST_SAMPLES
        limits.envelopes = (session.value("envelopes") or {}) if few else None
        marks = limits.seen, limits.found, limits.others, limits.envelopes
        if self.is_new(empirical, model, session.dragging, *marks):
            unit = samples.distance_unit
            self.plot.show_variogram(empirical, model, self.scale, unit, still=session.dragging)
        return True


class FourDirectionsPage(VariogramPage):
    title = "By direction"
    count = 4


class AllDirectionsPage(VariogramPage):
    title = "All directions together"
    count = 1

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and not session.three_axes


class SurfacePage(Page):
    title = "Variogram map"
    steps = ("plotted", "pairs")

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.map = VariogramMapPlot()
        self.map.turned.connect(self._turn)
        self.map.edited.connect(session.edit_model)
        self.plots = [self.map]
        self.setLayout(row(self.map))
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
        if not (pairs and samples and model and session.value("plotted")):
            return False
        if self._surface[0] is not pairs:
            self._surface = pairs, variogram_map(pairs)
        direction, unit = session.directions(2)[0], samples.distance_unit
        if self.is_new(pairs, direction, model, session.dragging):
            self.map.show_map(self._surface[1], pairs.lags.maximum, direction, model, unit)
        return True


class VariogramMapPage(VariogramPage):
    title = "Variogram map"

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self._surface = SurfacePage(session)
        self.map = self._surface.map
        self.plot.stacked = True
        self.plots = [self.map, self.plot]
        self.layout().insertWidget(0, self._surface, 1)
        self.layout().setStretchFactor(self.plot, 1)
        self.layout().setSpacing(0)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return SurfacePage.applies(session)

    def refresh(self) -> bool:
        return super().refresh() and self._surface.refresh()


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
    extras = ()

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
