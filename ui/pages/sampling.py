"""The plots of what the samples resolve, and of a plan's gain."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.PyQt.QtWidgets import QWidget

from ..plots.base import Plot
from ..plots.sampling import GainPlot, MicroScalePlot, SpectrumPlot
from ..session import Session
from ..widgets.buttons import row
from .page import Page


class _SamplingPage(Page):
    """Draws the result of its last step, on a plot of this `kind`."""

    kind: ClassVar[type[Plot]]
    listed = False

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot: Any = self.kind()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and not session.three_axes

    def refresh(self) -> bool:
        result, samples = self.session.value(self.steps[-1]), self.session.samples
        if result and samples and self.is_new(result):
            self.draw(result, samples.distance_unit)
        return bool(result)

    def draw(self, result: Any, unit: str) -> None:
        raise NotImplementedError


class SpectrumPage(_SamplingPage):
    title = "Spectrum"
    steps = ("spectrum",)
    kind = SpectrumPlot

    def draw(self, result: Any, unit: str) -> None:
        self.plot.show_spectrum(result, unit)


class MicroScalePage(_SamplingPage):
    title = "Micro-scale"
    steps = ("micro_scale_preview",)
    kind = MicroScalePlot

    def draw(self, result: Any, unit: str) -> None:
        difference = result.image(result.comparison.difference)
        self.plot.show_comparison(result.comparison, result.grid, difference, unit)


class GainPage(_SamplingPage):
    title = "Plan's gain"
    steps = ("sample_plan",)
    kind = GainPlot

    def draw(self, result: Any, unit: str) -> None:
        self.plot.show_plan(result)
