"""The sheets of a groundwater site: its well trends, and its water levels alone or over a plume."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...core.drawing.posting import result_texts
from ...core.messages import Note, SillmarkError, number, with_unit
from ...core.workflow.levels import holds_levels
from ...core.workflow.settings.drawing import FigureSettings
from ...core.workflow.state import State
from ...core.workflow.steps.drawing import Drawing
from ...core.workflow.steps.trends import WellTrends
from ...core.workflow.steps.water_levels import WaterTable
from ...core.workflow.workflow import Workflow
from ...ui.text import tr
from ..write.contours import posted_table
from ..write.tables import TableSpec
from ..write.wells import arrow_table, level_contour_table
from .sheet import Entry, Sheet
from .sheets import capitalised, site_sheet


def maps_levels(state: State) -> bool:
    return holds_levels(state.data.field, state.levels.level_field)


def levels_beside(workflow: Workflow, note: Callable[[Iterable[Note]], None]) -> WaterTable | None:
    """The levels of the day that is mapped, if a field has them. The rest stands without them."""
    if not workflow.state.levels.level_field:
        return None
    state = workflow.state.changed(date=workflow["site"].date_text)
    own = Workflow(state, workflow.sources, ["water_table"], progress=workflow.progress(0))
    try:
        table = own["water_table"]
    except SillmarkError as error:
        note([Note("no-levels", f"The water levels are left out. {error}")])
        return None
    notes = *table.flow.levels.notes, *table.flow.notes, *table.notes
    note(replace(n, text=f"Water levels: {n.text}") for n in notes if n.warning)
    return table


def _flow_layers(table: WaterTable) -> list[TableSpec]:
    return [own for own in (arrow_table(table), level_contour_table(table)) if own.rows]


def _gradient(table: WaterTable) -> Entry:
    """That of the plane through all wells."""
    flow = table.flow
    text = tr("{} towards {}°").format(number(flow.gradient), round(flow.azimuth) % 360)
    if any(note.topic == "no-slope" for note in flow.notes):
        text = tr("The levels follow no single slope")
    return Entry("gradient", tr("Gradient"), text)


def _with_entries(sheet: Sheet, entries: Sequence[Entry]) -> Sheet:
    """Each takes the place of the one with its key, or else goes before the method."""
    new = {own.key: own for own in entries}
    kept = [new.pop(own.key, own) for own in sheet.entries]
    at = [own.key for own in kept].index("method")
    return replace(sheet, entries=[*kept[:at], *new.values(), *kept[at:]])


def with_levels(sheet: Sheet, table: WaterTable) -> Sheet:
    """Water-level contours and flow arrows, beneath the results and over all else."""
    layers = list(sheet.layers)
    at = sum(getattr(own, "kind", "") == "posted" for own in layers)
    sheet = replace(sheet, layers=[*layers[:at], *_flow_layers(table), *layers[at:]])
    dated = Entry("levels_date", tr("Water levels"), table.flow.levels.dated)
    return _with_entries(sheet, [dated, _gradient(table)])


def level_sheet(table: WaterTable, settings: FigureSettings) -> Sheet:
    levels, drawing = table.flow.levels, table.drawing
    site, samples = levels.site, levels.site.samples
    names = [site.labels[key] for key in samples.ids.tolist()]
    columns = {"name": names, "result": result_texts(samples), "well": names}
    wells = posted_table(
        tr("Well, with its water level"),
        columns | {"level": samples.values},
        samples.coordinates,
        site.frame.crs,
        "levels",
        settings.posted != "none",
    )
    notes = [tr("Contours are estimates between the wells. Arrows point down the gradient.")]
    if any(contour.inferred for contour in drawing.contours):
        distance = with_unit(drawing.inferred_distance, site.frame.unit)
        notes.append(tr("Dashed contours are more than {} from any well.").format(distance))
    title = settings.title or tr("Water levels and direction of flow")
    method = tr("Kriging with a linear trend and a linear variogram, through every level")
    sheet = site_sheet(drawing, settings, title, [wells, *_flow_layers(table)], method, notes)
    entries = Entry("substance", "", ""), Entry("date", tr("Date"), levels.dated), _gradient(table)
    return _with_entries(sheet, entries)


def trend_sheet(found: WellTrends, drawing: Drawing, settings: FigureSettings) -> Sheet:
    """On the ground of the same analyte's drawing."""
    series = [own.series for own in found.trends]
    columns = {
        "name": np.full(len(series), None),
        "result": [own.name for own in series],
        "well": [own.name for own in series],
        "detections": [own.detections for own in series],
        "trend": [own.verdict for own in found.trends],
    }
    places = np.array([own.place for own in series])
    wells = posted_table(tr("Trend"), columns, places, found.frame.crs, "trends", True)
    note = tr(
        "A trend is increasing or decreasing above 95 % confidence, and probably increasing or"
        " decreasing from 90 %. Otherwise a well is stable if S ≤ 0 and its coefficient of"
        " variation is below 1."
    )
    title, method = tr("{}: well trends").format(capitalised(found.name)), tr("Mann-Kendall test")
    sheet = site_sheet(drawing, settings, title, [wells], method, [note])
    for east, north in places.tolist():
        sheet.extent.combineExtentWith(east, north)
    return _with_entries(sheet, [Entry("limit", "", ""), Entry("date", tr("Dates"), found.period)])
