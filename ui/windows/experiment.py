"""One simulated site, sampled at several spacings; and the spacing that meets a target."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QFormLayout, QTabWidget, QVBoxLayout, QWidget

from ...core.messages import Note, SillmarkError, number
from ...core.planning.experiment import ExperimentResult, run_experiment
from ...core.workflow.settings.experiment import EXPERIMENT_OPTIONS, LAYOUT, ExperimentSettings
from ..pipeline import Job
from ..plots.experiment import FieldPlot, OverlaidPlot, SideBySidePlot, SpacingPlot
from ..plots.sampling import MicroScalePlot
from ..tables import variance_rows
from ..text import titled, tr
from ..widgets.buttons import button, row
from ..widgets.controls import Control
from ..widgets.export_button import export_button
from ..widgets.figures import Figures
from ..widgets.notes import NoteList
from .window import Window

_OF_SPACING = ("area", "target_error")


class ExperimentWindow(Window):
    """Its settings are its own, and are not stored with the project."""

    title = "Sampling experiment"
    size_in_lines = (60, 34)

    def build(self) -> None:
        self.state, self.unit = ExperimentSettings(), ""
        self._offered: ExperimentSettings | None = None
        self._drawn: dict[int, Any] = {}
        self.run, self.spacing = Job(self), Job(self)
        self.controls = {
            n: Control(self, n, options=EXPERIMENT_OPTIONS) for n in EXPERIMENT_OPTIONS
        }
        self.mine = button(tr("My model"), tr("Start from the dock's model."), self.use_own_model)
        self.preset = button(
            tr("Preset"),
            tr("Start from a site with variation at ranges of 120 and of 6."),
            partial(self._start, ExperimentSettings(), ""),
        )
        self.again = button(
            tr("Another field"),
            tr("Draw another field of the same model."),
            lambda: self.set(seed=(self.state.seed or 0) + 1),
        )
        self.notes, self.nuggets, self.variances = NoteList(), Figures(), Figures()
        self.plots = FieldPlot(), OverlaidPlot(), SideBySidePlot(), MicroScalePlot(), SpacingPlot()
        self.tabs = QTabWidget()
        titles = "Field and samples", "Variograms", "Side by side", "Micro-scale", "Grid spacing"
        target = QWidget()
        target.setLayout(self._form(*_OF_SPACING))
        under = None, self.nuggets, None, self.variances, target
        for title, plot, extra in zip(titles, self.plots, under):
            page = QVBoxLayout(holder := QWidget())
            page.addWidget(plot, 1)
            if extra:
                page.addWidget(extra)
            self.tabs.addTab(holder, tr(title))
        self.export = export_button(
            self, lambda: [self.plots[self.tabs.currentIndex()]], self.session.host
        )
        self.tabs.setCornerWidget(self.export)
        self._lay_out()
        for signal in (self.tabs.currentChanged, self.run.finished, self.spacing.finished):
            signal.connect(lambda *_: self.follower.refresh())

    def _form(self, *names: str) -> QFormLayout:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        for name in names:
            form.addRow(tr(EXPERIMENT_OPTIONS[name].label), self.controls[name].widget)
        return form

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(14 * self.fontMetrics().height())
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 4, 0)
        column.addLayout(self._form("spacings", "noise", "seed"))
        column.addWidget(self.again)
        layout = QgsCollapsibleGroupBoxBasic(tr("Field and lags"))
        QVBoxLayout(layout).addLayout(self._form(*LAYOUT))
        layout.setCollapsed(True)
        column.addWidget(layout)
        column.addStretch(1)
        top = row(self.mine, self.preset)
        top.insertLayout(0, self._form("model"), 1)
        self.column.addLayout(top)
        self.column.addLayout(row(side, self.tabs), 1)
        self.column.addWidget(self.notes)

    def set(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.refresh()

    def _start(self, state: ExperimentSettings, unit: str) -> None:
        self.state, self.unit = state, unit
        self.refresh()

    def use_own_model(self) -> None:
        """With the area that the dock maps. Without a model, the preset."""
        model, samples, mapped = self.session.model, self.session.samples, None
        if not (model and samples):
            self._start(ExperimentSettings(), "")
            return
        if preview := self.session.value("preview"):
            cells = np.count_nonzero(np.isfinite(preview.level(0)))
            mapped = float(f"{cells * preview.grid.cell_size**2:.3g}") or None
        settings = ExperimentSettings(str(model.variable(0)), area=mapped)
        self._start(settings, samples.distance_unit)

    def showEvent(self, event: QEvent) -> None:
        if self._offered in (None, self.state):  # the user's own changes are kept
            self.use_own_model()
            self._offered = self.state
        super().showEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        super().hideEvent(event)
        self.run.cancel()
        self.spacing.cancel()

    def refresh(self) -> None:
        state, unit, index = self.state, self.unit, self.tabs.currentIndex()
        plot = self.plots[index]
        job = self.spacing if isinstance(plot, SpacingPlot) else self.run
        if job is self.spacing:
            job.request((state, unit), lambda: partial(state.spacing_curve, distance_unit=unit))
        else:
            job.request((replace(state, area=None, target_error=None), unit), self._simulation)
        self._show_settings()
        found = job.value
        ready = found is not None and not (
            isinstance(plot, MicroScalePlot) and not found.comparison
        )
        if ready and self._drawn.get(index) is not found:
            self._drawn[index] = found
            self._draw(plot, found)
        for widget in (plot.canvas, plot.caption):
            widget.setVisible(ready)
        self.nuggets.setVisible(ready)
        self.variances.setVisible(ready)
        self.export.setEnabled(ready)
        self.notes.show_notes(self._notes(job, ready))

    def _simulation(self) -> Any:
        experiment, seed = self.state.experiment(), self.state.seed or 0
        return lambda progress: run_experiment(experiment, seed=seed, progress=progress)

    def _show_settings(self) -> None:
        self.mine.setEnabled(self.session.model is not None)
        for control in self.controls.values():
            control.refresh()
        try:
            usual = self.state.usual()
        except SillmarkError:  # the job says why
            return
        hints = {name: number(getattr(usual, name)) for name in LAYOUT}
        hints["spacings"] = ", ".join(f"{spacing:g}" for spacing in usual.spacings)
        hints["model"] = tr("the preset: {}").format(ExperimentSettings().true_model())
        for name, text in hints.items():
            self.controls[name].widget.setPlaceholderText(text)

    def _notes(self, job: Job, ready: bool) -> list[Note]:
        if job.error:
            return [Note("error", job.error)]
        if job.busy:
            return [Note("busy", tr("Working…"), warning=False)]
        if job is self.spacing:
            return [Note("spacing", job.value.text, warning=False)]
        if not ready:
            return [Note("one-scale", tr("Add a short structure or a nugget, to compare them."))]
        experiment = job.value.experiment
        text = tr("The field follows {}.").format(experiment.model.to_text(3))
        return [Note("field", text, warning=False), *experiment.notes]

    def _draw(self, plot: Any, found: Any) -> None:
        if isinstance(plot, SpacingPlot):
            plot.show_curve(found, self.state.target_error, self.unit)
        elif isinstance(plot, MicroScalePlot):
            grid, comparison = found.comparison_grid, found.comparison
            difference = comparison.difference.reshape(grid.shape)
            plot.show_comparison(comparison, grid, difference, self.unit)
            self.variances.show_rows(variance_rows(comparison))
        else:
            plot.show_result(found, self.unit)
            self.nuggets.show_rows(_nugget_rows(found, self.unit))


def _nugget_rows(result: ExperimentResult, unit: str) -> list[list[str]]:
    surveys = result.surveys
    return [
        [titled(tr("Spacing"), unit), *(number(s.spacing) for s in surveys)],
        [tr("Samples"), *(f"{len(s.samples):,}" for s in surveys)],
        [tr("Apparent nugget, in this field"), *(number(s.apparent_nugget) for s in surveys)],
        [tr("The same, free of chance"), *(number(s.expected_nugget) for s in surveys)],
    ]
