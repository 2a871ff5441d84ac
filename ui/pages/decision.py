"""The plots of the Decide step."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QWidget

from ..plots.decision import DecisionPlot
from ..plots.simulation_check import SimulationCheckPlot
from ..session import Session
from ..tables import size_scale
from ..text import titled, tr
from ..widgets.buttons import row
from .page import Page


class DecisionPage(Page):
    title = "Area and risk"
    steps = ("simulated", "decision")

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = DecisionPlot()
        self.plot.moved.connect(lambda threshold, going: session.set(going, threshold=threshold))
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def empty_text(self) -> str:
        if self.session.model is None:
            return super().empty_text()
        return tr("Type the threshold below, to see where and over how much area it is exceeded.")

    def refresh(self) -> bool:
        decision, samples = self.session.shown("decision"), self.session.samples
        if not (decision and samples):
            return False
        size, unit = size_scale(decision)
        if not self.session.dragging and self.is_new(decision):
            thresholds, areas = decision.size_curve()
            self.plot.show_areas(
                thresholds,
                areas / size,
                titled(samples.name, samples.unit),
                decision.site.measure,
                unit,
            )
        threshold = self.session.state["threshold"]  # in a drag, the decision may lag behind it
        middle = decision.size_above(threshold).p50 / size
        self.plot.show_threshold(threshold, middle, decision.dig_curve, size)
        return True


class SimulationCheckPage(Page):
    title = "Realisations"
    steps = ("simulation_check",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = SimulationCheckPlot()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def refresh(self) -> bool:
        check, samples = self.session.value("simulation_check"), self.session.samples
        if check and samples and self.is_new(check):
            self.plot.show_check(check, self.scale, samples.distance_unit)
        return bool(check)
