"""The part of the Wells step for water levels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from qgis.core import QgsProject

from ...core.groundwater.flow import along_flow
from ...core.messages import Note, number
from ...core.workflow.levels import guess_level_field
from ...core.workflow.steps.water_levels import WaterTable
from ..pages.wells import has_levels, maps_levels
from ..plots.colours import Legend, ramp_stops
from ..preview import Preview
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from .panel import Panel
from .well_trends import Part

LEVEL_OUTPUTS = ["ESTIMATE", "CONTOURS", "ARROWS", "WELLS"]


@lru_cache(maxsize=1)
def _level_preview(table: WaterTable) -> Preview:
    image, title = table.mapped.images["estimate"], table.flow.levels.title
    legend = Legend(ramp_stops(image))
    preview = Preview("waterlevels", "water_table", table.mapped.grid, image, legend, title)
    return replace(preview, drawings=(table.drawing,), site=table.flow.levels.site)


class LevelPart(Part):
    title, page, steps = "Water levels", "flow", ("water_levels", "flow", "water_table")
    over_time = False

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.summary = plain_label(tr("The azimuth is where the water flows to, from grid north."))
        self.add_levels = button(
            tr("Add water levels"),
            tr("Add the surface, its contours, the flow arrows and the wells' levels to the map."),
            partial(self.session.host.run, "waterlevels", LEVEL_OUTPUTS),
        )
        self.use_azimuth = button(
            tr("Use as the plume's azimuth"),
            tr("Fit the model again, with its first range held along the direction of flow."),
            self._use_azimuth,
        )
        self.column.addWidget(self.summary)
        self.column.addLayout(row(self.add_levels, self.use_azimuth, None))
        names = (
            "level_field",
            "casing_field",
            "contour_interval",
            "level_unit",
            "levels_on_figure",
        )
        self.column.addLayout(panel.form(*names))

    def opened(self) -> None:
        layer = QgsProject.instance().mapLayer(self.session.state.layer.input)
        name = guess_level_field(layer.fields().names()) if layer is not None else ""
        if name and not has_levels(self.session):
            self.session.set(level_field=name)

    def _use_azimuth(self) -> None:
        session, flow = self.session, self.session.value("flow")
        if flow and session.model and session.samples:
            model = along_flow(session.model, flow.azimuth, session.samples.dimension)
            held = [
                name for name in model.parameters() if name.endswith((".azimuth", ".dip", ".roll"))
            ]
            session.edit_model(model, locked=tuple({*session.state.fit.locked, *held}))
            session.refit()
            self.panel.plot_wanted.emit("variogram")

    def notes(self) -> Iterable[Note]:
        return super().notes() if has_levels(self.session) else ()

    def preview(self, usual: Preview | None) -> Preview | None:
        table = self.session.value("water_table")
        return _level_preview(table) if table else None

    def refresh(self) -> None:
        session, flow = self.session, self.session.value("flow")
        table, beside_plume = session.value("water_table"), not maps_levels(session)
        waiting = "" if has_levels(session) else tr("Choose the field of water levels.")
        self.summary.setText(flow.summary if flow else waiting)
        self.add_levels.setEnabled(table is not None)
        self.use_azimuth.setVisible(beside_plume)
        self.use_azimuth.setEnabled(bool(flow and session.model and session.model.structures))
        self.panel.reveal(beside_plume, "levels_on_figure")
        values = list(table.drawing.values) if table else []
        self.panel.suggest("contour_interval", number(values[1] - values[0]) if values[1:] else "")
