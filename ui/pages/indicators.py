"""The indicator variograms, under the lines that the chosen method gives them."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..plots.colours import category_legend
from ..plots.indicators import IndicatorPlot
from ..session import Session
from .page import Page


class IndicatorPage(Page):
    title = "Variograms"
    steps = ("category_fit",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = IndicatorPlot()
        self.plots = [self.plot]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return session.categorical

    def refresh(self) -> bool:
        indicators, fit = self.session.value("indicators"), self.session.value("category_fit")
        if fit is None:
            return False
        if self.is_new(fit):
            variograms, unit = indicators.variograms, indicators.categories.samples.distance_unit
            self.plot.show_fit(variograms, fit.curves, category_legend(variograms.labels), unit)
        return True
