"""The histogram and the cross-validation plots."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QWidget

from ...core.samples.transforms import scale_label
from ..plots.histogram import HistogramPlot
from ..plots.validation import ValidationPlot
from ..session import Session
from ..text import titled, tr
from ..widgets.buttons import row
from .page import Page


class HistogramPage(Page):
    title = "Histogram"
    steps = ("distribution",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = HistogramPlot()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def refresh(self) -> bool:
        session = self.session
        samples, model, distribution = session.samples, session.model, session.value("distribution")
        if not (samples and model and distribution):
            return False
        if self.is_new(distribution):
            after = scale_label(model.transform, samples.name)
            after = after if model.transformed else tr("{}, not transformed").format(after)
            self.plot.show_summaries(
                distribution.summaries, [titled(samples.name, samples.unit), after]
            )
        return True


class ValidationPage(Page):
    title = "Cross-validation"
    steps = ("score",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = ValidationPlot()
        self.plot.clicked.connect(self._select)
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    def _select(self, ids: list[int]) -> None:
        if not self.session.state.validation.test:
            self.session.host.select(ids)

    def refresh(self) -> bool:
        score, model = self.session.shown("score"), self.session.model
        if not (score and model):
            return False
        if self.is_new(score):
            self.plot.show_validation(score, model.transform)
        return True
