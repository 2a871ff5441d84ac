"""The folded groups on sampling: two in the Variogram step, and the plan in the Decide step."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import ClassVar

from qgis.PyQt.QtWidgets import QDockWidget, QPushButton, QVBoxLayout, QWidget

from ...core.messages import Note, number
from ..following import Follower
from ..tables import intervals_hint, variance_rows
from ..text import tr
from ..widgets.buttons import button, row
from ..widgets.figures import Figures
from ..widgets.notes import NoteList
from ..windows.experiment import ExperimentWindow
from .panel import Panel


class _Group(QWidget):
    """Its `steps` run only while it is unfolded, in the step that is open."""

    title: ClassVar[str]
    steps: ClassVar[tuple[str, ...]]
    undated: ClassVar[bool] = False
    """Whether it is hidden for samples in time."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel, self.session = panel, panel.session
        self.notes = NoteList()
        self.notes.followed.connect(self.session.host.select)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for item in self.build():
            panel.add(item, column)
        self.box = panel.group(tr(self.title), self)
        self.session.changed.connect(self._offer)
        Follower(self.session, self, lambda: self.steps, self.refresh)

    def build(self) -> list:
        """The widgets and layouts, from the top down."""
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError

    def plot_button(self, page: str, text: str, help_text: str) -> QPushButton:
        return button(text, help_text, partial(self.panel.plot_wanted.emit, page))

    def waiting(self, step: str, text: str) -> list[Note]:
        """Why a step has no result."""
        busy = self.session.jobs[step].busy
        return [Note("busy", text, warning=False)] if busy else [*self.session.problems(step)]

    def _offer(self) -> None:
        self.box.setVisible(not (self.session.three_d or (self.undated and self.session.in_time)))


class ResolutionGroup(_Group):
    title = "What the samples can resolve"
    steps = ("diagnosis",)
    undated = True

    def build(self) -> list:
        session = self.session
        self.band = self.plot_button(
            "variogram", tr("Band"), tr("Plot the variogram, with the curves that the data allow.")
        )
        self.spectrum = self.plot_button(
            "spectrum", tr("Spectrum"), tr("Plot how the variance is shared among feature sizes.")
        )
        self.experiment = button(
            tr("Experiment…"),
            tr("Simulate a site like this one, and sample it at several spacings."),
            lambda: ExperimentWindow.open(session, self._dock()),
        )
        return [row(self.band, self.spectrum, self.experiment, None), self.notes]

    def _dock(self) -> QWidget:
        """The window's owner, as it is when the menu opens it."""
        widget = self
        while not isinstance(widget, QDockWidget):
            widget = widget.parentWidget()
        return widget

    def refresh(self) -> None:
        seen, found = map(self.session.value, ("sample_resolution", "diagnosis"))
        notes = [Note("resolution", seen.text, warning=False)] if seen else []
        if found:
            notes.insert(0, Note("at-spacing", found.at_spacing.text, warning=False))
            notes += [
                Note("interval", f"{tr(i.verdict).capitalize()}. {i.text}", warning=False)
                for i in found.intervals
            ]
            notes += [Note("intervals", intervals_hint(), warning=False), *found.notes]
        self.notes.show_notes(notes + self.waiting("diagnosis", tr("Finding the 90 % intervals…")))


class NuggetGroup(_Group):
    title = "Inside the nugget"
    steps = ("nugget_split", "micro_scale_preview")
    undated = True

    def build(self) -> list:
        panel, session = self.panel, self.session
        self.adopt = button(
            tr("Use this split"),
            tr("Put the measurement error into the model, so that kriging filters it out."),
            lambda: session.edit_model(session.value("nugget_split").model),
        )
        self.figures, self.failure = Figures(), NoteList()
        self.compare = self.plot_button(
            "micro_scale",
            tr("Plot both"),
            tr("Plot the kriging variance with a micro-scale structure, and with a nugget."),
        )
        self.add_raster = button(
            tr("Add the difference"),
            tr("Add a raster of the kriging variance that the nugget adds to the map."),
            partial(session.host.run, "comparenugget", ["DIFFERENCE"]),
        )
        return [
            panel.form("precision", "precision_unit"),
            self.notes,
            row(self.adopt, None),
            panel.form("micro_range"),
            self.figures,
            self.failure,
            row(self.compare, self.add_raster, None),
        ]

    def refresh(self) -> None:
        session = self.session
        split, found = map(session.value, self.steps)
        asked = session.state.nugget.precision is not None
        notes = [replace(note, warning=asked) for note in session.problems("nugget_split")]
        if split:
            notes += [Note("split", split.text, warning=False), *split.notes]
        self.notes.show_notes(notes)
        self.adopt.setVisible(bool(split) and split.model != session.model)
        self.figures.show_rows(variance_rows(found.comparison) if found else [])
        self.failure.show_notes(session.problems("region", "area", "micro_scale_preview"))
        self.panel.suggest("micro_range", number(found.comparison.micro_range) if found else "")
        for widget in (self.compare, self.add_raster):
            widget.setEnabled(found is not None)


class PlanGroup(_Group):
    title = "Where to sample next"
    steps = ("ground", "sample_plan")

    def build(self) -> list:
        self.add_plan = button(
            tr("Add the locations"),
            tr("Add the ranked locations to the map, with longitude and latitude for a GPS."),
            partial(self.session.host.run, "plansamples", ["OUTPUT"]),
        )
        self.gain = self.plot_button(
            "gain", tr("Plot the gain"), tr("Plot the expected gain against the number of samples.")
        )
        form = self.panel.form("count", "aim", "minimum_distance", "exclusions", "replicates")
        return [form, row(self.add_plan, self.gain, None), self.notes]

    def refresh(self) -> None:
        session, plan = self.session, self.session.value("sample_plan")
        self.panel.reveal(session.state.plan.aim == "variogram", "replicates")
        notes = [Note("plan", plan.text, warning=False), *plan.notes] if plan else []
        notes += [
            *session.problems("region", "ground"),
            *self.waiting("sample_plan", tr("Planning…")),
        ]
        self.notes.show_notes(notes)
        self.add_plan.setEnabled(session.model is not None and not session.problems(*self.steps))
