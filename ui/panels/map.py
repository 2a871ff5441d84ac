"""The Map step: where to krige, and which rasters to write."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from qgis.PyQt.QtWidgets import QApplication

from ...core.messages import Note, number
from ...core.workflow.settings.mapping import KrigingSettings
from ..preview import Preview, with_contours
from ..session import Session
from ..text import grid_text, tr
from ..widgets.buttons import button, plain_label, row
from .categories import category_outputs
from .drawing import DrawingGroups
from .panel import Panel
from .well_levels import LEVEL_OUTPUTS


def map_outputs(session: Session) -> list[str]:
    """The layers that the settings ask for."""
    settings = session.state.output
    skewed = session.site is not None and session.site.skewed
    bounds = ["MEDIAN", "LOWER", "UPPER"] if settings.bounds else ["MEDIAN"] * skewed
    probability = ["PROBABILITY"] * (settings.threshold is not None)
    contours = ["CONTOURS"] * (
        session.state.figure.draw_contours and not session.value("no_pattern")
    )
    return ["ESTIMATE", "VARIANCE", *bounds, *probability, *contours]


def map_call(session: Session) -> tuple[str, list[str]]:
    """The algorithm that makes the map, and its outputs."""
    if session.categorical:
        return "categories", category_outputs(session)
    if (preview := session.preview()) and preview.of == "waterlevels":
        return "waterlevels", LEVEL_OUTPUTS
    return "krige", map_outputs(session)


class MapPanel(Panel):
    title = "Map"
    steps = ("preview_drawings",)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return True

    def plot(self) -> str:
        return "section" if self.session.three_d else self.page

    def build(self) -> None:
        self.add(self.form("boundary", "cell_size", "threshold", "max_distance", "extent"))
        self.add(self.form("top", "bottom", "level_height"))
        self.summary, self.drawing = plain_label(), DrawingGroups(self)
        self.figure = self.drawing.button
        self.add(row(self.summary, self.figure)).setStretchFactor(self.summary, 1)
        self.add(self.note_list)
        self.drawing.add()
        command = button(
            tr("Copy as a command"),
            tr("Copy the qgis_process command that makes this same map."),
            self._copy_command,
        )
        self.group(
            tr("Output"),
            self.form("floor", "ceiling", "preview", "block_means", "bounds", "folder"),
            row(command, None),
        )
        search = KrigingSettings.options()
        self.search = self.group(
            tr("Search neighbourhood and known mean"),
            self.form(*sorted(search, key=lambda name: bool(search[name].only))),
        )

    def _copy_command(self) -> None:
        host = self.session.host
        if command := host.command(*map_call(self.session)):
            QApplication.clipboard().setText(command)
            host.tell(tr("The command is on the clipboard."))

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems(
            "region",
            "area",
            "whole_predictor",
            "map_preview",
            "threshold_warnings",
            "contourer",
            *self.steps,
        )
        if not session.needs_fit:
            for step in ("no_pattern", "mapper", "area", "predictor"):
                yield from getattr(session.value(step), "notes", ())
            for note in getattr(session.value("map_preview"), "notes", ()):
                yield replace(note, text=f"In the preview, {note.text}")
            for step in ("hidden_in_preview", "threshold_warnings"):
                yield from session.value(step) or ()

    def preview(self) -> Preview | None:
        preview, drawings = super().preview(), self.session.value("preview_drawings")
        if not (preview and drawings):
            return preview
        settings = self.session.state.figure
        return with_contours(preview, tuple(drawings), settings.draw_contours, settings.classed)

    def show_results(self) -> None:
        self.drawing.show_results()
        area, kriging = self.session.value("area"), self.session.shown("predictor")
        self.suggest("cell_size", number(area.grid.cell_size) if area else "")
        self.search.setVisible(not self.session.categorical)
        self.summary.setVisible(bool(area and (kriging or self.session.categorical)))
        if area and self.session.categorical:
            self.summary.setText(f"{grid_text(area.grid, area.samples.distance_unit)}.")
        if area and kriging:
            cells = grid_text(area.grid, area.samples.distance_unit)
            self.summary.setText(tr("{}, by {}.").format(cells, kriging.description))
