"""The Screen step: the limits, which analytes exceed them, and where any does."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

from ...core.messages import Note
from ...core.workflow.graph import upstream
from ..limits import paste_limits, read_limit_file
from ..ratios import RatioMarkers, ratio_markers
from ..session import Session
from ..text import screening_summary, tr
from ..widgets.buttons import button, plain_label, row, with_menu
from .drawing import FIGURE_OUTPUTS
from .panel import Panel

FOOTPRINT = ("footprint", ["ZONES", "PROBABILITY", "DRIVER", "ANALYTE_PROBABILITY", "SAMPLES"])


class ScreenPanel(Panel):
    title = "Screen"
    page = "screening"
    steps = ("screening",)
    share = 0.36

    @classmethod
    def applies(cls, session: Session) -> bool:
        return session.has_analytes

    def build(self) -> None:
        session, run = self.session, self.session.host.run
        self.read = button(
            tr("Read limits…"),
            tr(
                "Read your own CSV file or workbook with the columns analyte, limit and unit, and"
                " perhaps CAS. The limits are copied into the project."
            ),
            self._read_file,
        )
        self.paste = button(
            tr("Paste"),
            tr("Add the analytes and limits that you have copied from a spreadsheet."),
            lambda: paste_limits(session, QApplication.clipboard().text()),
        )
        self.footprint = button(
            tr("Footprint"),
            tr(
                "Map where any limit is exceeded, which analyte is most likely to exceed, and how"
                " large the area is."
            ),
            partial(run, *FOOTPRINT),
        )
        self.figure = button(
            tr("Figure"),
            tr("Make a print layout and a PDF of the picked analyte. See also the Map step."),
            partial(run, "figure", FIGURE_OUTPUTS),
        )
        self.more = with_menu(
            button(tr("More"), tr("Other outputs."), lambda: None),
            {
                tr("Add the table and the samples to the map"): partial(
                    run, "screen", ["SAMPLES", "OUTPUT"]
                ),
                tr("Copy the footprint as a command"): self._copy_command,
                tr("Clear the limits"): lambda: session.set_limits("", ""),
            },
        )
        self.add(row(self.read, self.paste, self.footprint, self.figure, self.more))
        self.summary = self.add(plain_label())
        self.add(self.form("colour_samples"))
        self.add(self.note_list)

    def _read_file(self) -> None:
        kinds = (
            tr("Tables") + " (*.csv *.txt *.tsv *.xlsx *.xlsm *.xls *.ods);;" + tr("All files (*)")
        )
        folder = QgsProject.instance().absolutePath()
        if path := QFileDialog.getOpenFileName(self, tr("Read limits"), folder, kinds)[0]:
            read_limit_file(self.session, path)

    def _copy_command(self) -> None:
        if command := self.session.host.command(*FOOTPRINT):
            QApplication.clipboard().setText(command)

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems(*upstream("screening"))
        if screening := session.value("screening"):
            problems = (
                replace(n, warning=False) for n in session.problems("site", "automatic_fit")
            )
            notes = *session.host.findings("footprint"), *problems, *screening.notes
            yield from (note for note in notes if note.topic not in ("area", "three-d"))

    def markers(self) -> RatioMarkers | None:
        session, state = self.session, self.session.state
        if not (screening := session.value("screening")):
            return None
        analyte = state.data.field if state["colour_samples"] == "picked" else ""
        return ratio_markers(screening, analyte, session.value("layer_results").rows.frame)

    def show_results(self) -> None:
        screening, source = self.session.value("screening"), self.session.state["limits_source"]
        limited = bool(screening and screening.used)
        self.footprint.setEnabled(limited)
        self.figure.setEnabled(self.session.model is not None)
        self.reveal(limited, "colour_samples")
        text = screening_summary(screening) if screening else ""
        if screening and not limited:
            text += " " + tr("Read or paste your limits, or type them in the table.")
        elif screening and source:
            text += " " + tr("Limits from {}.").format(source)
        areas = [n.text for n in self.session.host.findings("footprint") if n.topic == "area"]
        self.summary.setText(" ".join([*areas, text]))
