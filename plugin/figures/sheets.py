"""The sheet of an analyte's drawing, and what other sheets of the same site share with it."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

import numpy as np

from ...core.drawing.levels import class_edges
from ...core.drawing.posting import value_text
from ...core.messages import with_unit
from ...core.samples.dates import period_text
from ...core.samples.samples import BELOW
from ...core.samples.transforms import TRANSFORMS
from ...core.workflow.settings.drawing import FigureSettings
from ...core.workflow.site import Site
from ...core.workflow.steps.drawing import Drawing
from ...core.workflow.steps.mapping import Mapper
from ...ui.plots.bands import band_classes
from ...ui.text import titled, tr
from ..crs import crs_name
from ..write.contours import (
    band_table,
    contour_table,
    drawn_extent,
    outline_table,
    result_table,
    to_post,
)
from ..write.tables import TableSpec
from .sheet import Entry, Sheet


def capitalised(text: str) -> str:
    """A word with capitals of its own, such as pH, stays as it is."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def site_sheet(
    drawing: Drawing,
    settings: FigureSettings,
    title: str,
    layers: Sequence[TableSpec | None],
    method: str,
    notes: Sequence[str] = (),
) -> Sheet:
    """Any layers on the ground of a drawing, with its boundary and its title block."""
    site, extent = drawing.site, drawn_extent(drawing.surface)
    crs, unit, tables = site.frame.crs, site.samples.unit, [own for own in layers if own]
    if boundary := drawing.surface.boundary:
        outline = outline_table(tr("Site boundary"), [boundary], [""], crs, "boundary")
        tables.insert(sum(table.kind != "bands" for table in tables), outline)
    if drawing.results:
        for corner in drawing.results.bounds:
            extent.combineExtentWith(*corner[:2].tolist())
    depth, limit = drawing.depth or site.depth_text, drawing.limit
    entries = [
        Entry("site", tr("Site"), settings.site_name),
        Entry("substance", tr("Substance"), site.samples.name),
        Entry("unit", tr("Unit"), unit),
        Entry("limit", tr("Limit"), "" if limit is None else f"{value_text(limit)} {unit}".strip()),
        Entry("depth", tr("Depth"), depth.removeprefix("depth ")),
        Entry("date", tr("Date"), site.date_text),
        Entry("method", tr("Method"), capitalised(method)),
        Entry("crs", tr("CRS"), crs_name(crs) if crs.isValid() else tr("Not stated")),
        Entry("author", tr("Drawn by"), settings.author),
        Entry("drawn", tr("Drawn on"), datetime.date.today().isoformat()),
    ]
    return Sheet(
        title, tables, extent, crs, entries, [*notes, tr("The north arrow shows grid north.")]
    )


def analyte_sheet(drawing: Drawing, mapper: Mapper | None, settings: FigureSettings) -> Sheet:
    """Coloured bands, labelled contours and posted results. With nothing to map, only the last."""
    site, limit, method = drawing.site, drawing.limit, ""
    name, unit, crs = site.samples.name, site.samples.unit, site.frame.crs
    layers = [result_table(drawing, site.labels, settings.posted, crs)]
    notes = _posting_notes(drawing, settings.posted)
    if mapper and (mapper.predictor.patterned or drawing.contours):
        title = titled(tr("Contours"), unit)
        lines = contour_table(title, drawing.contours, crs, unit, limit)
        words = tr("{}, estimated median") if mapper.shown == "median" else tr("{}, estimated mean")
        title = titled(words.format(capitalised(name)), unit)
        edges = class_edges(drawing.values, limit)
        bands = band_table(title, drawing.surface, edges, band_classes(edges, limit), crs)
        layers += [lines if drawing.contours else None, bands]
        method, notes = kriging_text(mapper), notes + _contour_notes(drawing, mapper)
    elif mapper:
        notes.append(tr("The results show no spatial pattern that would support contours."))
    else:
        notes.append(tr("No model could be fitted to these results, so there are no contours."))
    words = tr("{}: results and contours") if drawing.contours else tr("{}: results")
    title = settings.title or words.format(capitalised(name))
    return site_sheet(drawing, settings, title, layers, method, notes)


def kriging_text(mapper: Mapper) -> str:
    method, model = mapper.predictor.description, mapper.predictor.model
    if mapper.block:
        method += tr(", as means over cells")
    if model.transformed:
        method += tr(", on {}").format(TRANSFORMS[model.transform].plural)
    return method


def _round_text(site: Site) -> str:
    """The days of the round whose results a site with time shows."""
    rounds = site.rounds
    if rounds is None or site.day is None:
        return ""
    number = int(rounds.of(site.day))
    return period_text(rounds.first[number], rounds.last[number])


def _posting_notes(drawing: Drawing, posted: str) -> list[str]:
    site, labelled, notes = drawing.site, to_post(drawing, posted), []
    if not labelled.any():
        return [tr("The results are too many to post.")] * (posted == "all" and len(labelled) > 0)
    if not labelled.all():
        notes.append(tr("Only the results above the limit are posted."))
    elif drawing.limit is not None:
        notes.append(tr("Results above the limit are in bold."))
    if labelled.all() and drawing.results and (drawing.results.censoring == BELOW).any():
        notes.append(tr("<x is a non-detect with the detection limit x."))
    if site.rounds is not None:
        notes.append(tr("The results are those of {}.").format(_round_text(site)))
    highest, reported = site.highest, site.as_reported
    merged = highest is not None and not np.array_equal(highest.values, reported.values)
    if merged or drawing.depth or site.primary.place_count < len(site.primary):
        notes.append(tr("Of several results at one place, the highest is shown."))
    return notes


def _contour_notes(drawing: Drawing, mapper: Mapper) -> list[str]:
    notes = [tr("Contours and colours are estimates, and the truth may differ from them.")]
    if any(contour.inferred for contour in drawing.contours):
        distance = with_unit(drawing.inferred_distance, drawing.site.frame.unit)
        notes.append(tr("Dashed contours are more than {} from any sample.").format(distance))
    if drawing.surface.blank:
        notes.append(tr("Ground too far from the samples to estimate is left blank."))
    if drawing.honoured and mapper.predictor.model.nugget:
        notes.append(
            tr("The contours honour the results: the nugget is drawn as a short structure.")
        )
    return notes
