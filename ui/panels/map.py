"""The Map step: where to krige, and which rasters to write."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.PyQt.QtWidgets import QApplication

from ...core.decisions.cautions import hidden_exceedances
from ...core.kriging.audit import floored
from ...core.messages import Note, number
from ..deciding import threshold_notes
from ..session import Session
from ..state import option_names
from ..text import tr, with_unit
from ..widgets.buttons import button, plain_label, row
from .panel import Panel


def map_outputs(session: Session) -> list[str]:
    """The rasters that the settings ask for."""
    settings = session.state.output
    bounds = ["MEDIAN", "LOWER", "UPPER"] if settings.bounds else []
    return ["ESTIMATE", "VARIANCE", *bounds, *(["PROBABILITY"] * (settings.threshold is not None))]


class MapPanel(Panel):
    title = "Map"

    def build(self) -> None:
        self.add(self.form("boundary", "cell_size", "threshold", "max_distance", "extent"))
        self.summary = self.add(plain_label())
        self.add(self.note_list)
        command = button(
            tr("Copy as a command"),
            tr("Copy the qgis_process command that makes this same map."),
            self._copy_command,
        )
        self.group(
            tr("Output"),
            self.form("preview", "floor", "block_means", "bounds", "folder"),
            row(command, None),
        )
        self.group(tr("Search and known mean"), self.form(*option_names("kriging")))

    def _copy_command(self) -> None:
        host = self.session.host
        QApplication.clipboard().setText(host.command("krige", map_outputs(self.session)))
        host.tell(tr("The command is on the clipboard."))

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems("area", "kriging", "preview")
        if not session.needs_fit:
            for stage in ("area", "kriging", "preview"):
                notes = getattr(session.value(stage), "notes", ())
                yield from (
                    floored(notes, session.state.output.floor) if stage == "preview" else notes
                )

        if site := session.value("site"):
            yield from threshold_notes(site, session.state.output.threshold)
        threshold, preview = session.state.output.threshold, session.value("preview")
        if site and preview and threshold is not None and not session.needs_fit:
            yield from hidden_exceedances(site.samples, preview.grid, preview.image, threshold)

    def show_results(self) -> None:
        area, kriging = self.session.value("area"), self.session.kriging
        self.suggest("cell_size", number(area.grid.cell_size) if area else "")
        self.summary.setVisible(bool(area and kriging))
        if area and kriging:
            size = with_unit(area.grid.cell_size, area.samples.distance_unit)
            text = tr("{:,} × {:,} cells of {}, by {}.")
            self.summary.setText(
                text.format(area.grid.columns, area.grid.rows, size, kriging.description)
            )
