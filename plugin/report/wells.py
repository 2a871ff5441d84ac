"""The report's sections on groundwater: well trends, the plume's stability and water levels."""

from __future__ import annotations

import math

from ...core.drawing.posting import result_text, result_texts
from ...core.messages import listed, number, with_unit
from ...core.samples.dates import date_text
from ...core.workflow.steps.water_levels import WaterTable
from ...ui.text import rough, titled, tr
from .charts import plume_chart
from .document import Document
from .findings import Findings
from .maps import Picture


def write_well_findings(page: Document, found: Findings) -> None:
    if trends := found["well_trends"]:
        page.paragraph(tr("Trends from {}, at {}").format(trends.period, trends.summary))
    if plume := found["plume"]:
        page.paragraph(plume.summary)
    if levels := found["water_table"]:
        page.paragraph(tr("Water levels: {}").format(levels.flow.summary))


def write_wells(page: Document, found: Findings) -> None:
    _plume(page, found)
    _trends(page, found)
    if found["water_table"]:
        write_levels(page, found["water_table"], found.pictures["levels"])


def _figure(value: float) -> str:
    return number(value) if math.isfinite(value) else "–"


def _plume(page: Document, found: Findings) -> None:
    if (plume := found["plume"]) is None:
        return
    page.heading(tr("Plume stability"))
    caption = tr("The area above {} and the mass that is dissolved there: medians, with P5 to P95.")
    threshold = with_unit(plume.threshold, found.site.samples.unit, 6)
    page.figures([plume_chart(plume)], caption.format(threshold))
    rows = [[tr("Round"), titled(tr("Area"), "m²"), tr("P5 to P95")]]
    rows[0] += [titled(tr("Mass"), plume.mass_unit), tr("P5 to P95"), tr("East"), tr("North")]
    rows[0] += [tr("Closed")]
    for at, day in enumerate(plume.days.tolist()):
        cells = [date_text(day)]
        for low, middle, high in (plume.areas[:, at], plume.masses[:, at]):
            cells += [rough(middle), f"{rough(low)} – {rough(high)}"]
        cells += [f"{own:.0f}" if math.isfinite(own) else "–" for own in plume.centres[0][at]]
        rows.append([*cells, tr("no") if plume.simulated.openings[at] else tr("yes")])
    page.table(rows, small=True)
    text = tr(
        "East and north give the centre of mass. A plume is closed if clean wells surround it."
        " The method is {}."
    )
    words = text.format(plume.simulated.description), *(note.text for note in plume.notes)
    page.paragraph(" ".join(words), "caption")
    if ranking := found["well_ranking"]:
        text = tr("For the rounds since {}, the wells that the map needs most are {}.")
        page.paragraph(text.format(date_text(ranking.since), listed(ranking.names[:5])))


def _trends(page: Document, found: Findings) -> None:
    if (trends := found["well_trends"]) is None:
        return
    page.heading(tr("Well trends"))
    slope = titled(tr("Sen's slope"), tr("{} a year").format(trends.unit).strip())
    rows = [[tr("Well"), tr("Results"), tr("Detections"), titled(tr("Latest"), trends.unit)]]
    rows[0] += [tr("On"), "S", tr("Confidence"), slope, tr("Trend")]
    for own in trends.trends:
        well = own.series
        latest = result_text(well.values[-1], well.censoring[-1])
        cells = [well.name, str(len(well)), str(well.detections), latest, date_text(well.days[-1])]
        cells += [str(own.s), f"{own.confidence:.1f} %", _figure(own.slope)]
        rows.append([*cells, "; ".join(tr(words) for words in (own.verdict, own.remark) if words)])
    page.table(rows, small=True)
    page.paragraph(tr("S is the Mann-Kendall statistic, from {}.").format(trends.period), "caption")
    page.picture(*found.pictures["trends"])


def write_levels(page: Document, table: WaterTable, picture: Picture) -> None:
    site = table.flow.levels.site
    samples = site.samples
    page.heading(tr("Water levels"))
    rows = [[tr("Well"), tr("East"), tr("North"), table.flow.levels.title]]
    for at, level in enumerate(result_texts(samples)):
        place = (f"{own:.1f}" for own in samples.coordinates[at].tolist())
        rows.append([site.labels[int(samples.ids[at])], *place, level])
    page.table(rows, small=True)
    page.picture(*picture)
