"""The report, in the order that its reader asks: the findings, the warnings, then the evidence."""

from __future__ import annotations

import datetime
from collections.abc import Iterable

import numpy as np

from ...core.decisions.zones import ZONE_NAMES, Zone
from ...core.messages import Note, listed, number, with_unit
from ...core.screening.table import Screening
from ...core.workflow.settings.drawing import FigureSettings
from ...core.workflow.site import Site
from ...core.workflow.state import OPTIONS, State
from ...core.workflow.steps.deciding import Decision
from ...core.workflow.steps.water_levels import WaterTable
from ...ui.tables import (
    amount_rows,
    screening_rows,
    size_text,
)
from ...ui.text import chance_text, percent, titled, tr
from ..about import version
from .appendix import write_appendix, write_reproduction
from .charts import decision_chart
from .document import Document
from .findings import Findings
from .maps import Picture
from .wells import write_levels, write_well_findings, write_wells

_MOST_ROWS = 200


def write_report(found: Findings) -> Document:
    site = found.site
    facts = {tr("Depth"): site.depth_text, tr("Date mapped"): site.date_text}
    page = _opened(found.state.figure, site.samples.name, found.layer, facts)
    _answer(page, found)
    _warnings(page, site, found.notes)
    for section in (_screening, _units, _maps, write_wells, _plan, write_appendix):
        section(page, found)
    return page


def write_level_report(
    table: WaterTable,
    picture: Picture,
    settings: FigureSettings,
    layer: str,
    notes: Iterable[Note],
    command: str,
) -> Document:
    levels = table.flow.levels
    page = _opened(settings, tr("Water levels"), layer, {tr("Date"): levels.dated})
    page.heading(tr("Findings"))
    page.paragraph(table.flow.summary)
    _warnings(page, levels.site, notes)
    write_levels(page, table, picture)
    write_reproduction(page, levels.site, command)
    return page


def _opened(settings: FigureSettings, subject: str, layer: str, facts: dict[str, str]) -> Document:
    """With its title, and the facts that are known."""
    where = settings.site_name or layer
    page = Document(settings.title or tr("{}: {}").format(where, subject))
    facts = {tr("Site"): settings.site_name, **facts, tr("Author"): settings.author}
    if known := [f"{name}: {text}" for name, text in facts.items() if text]:
        page.paragraph(" · ".join(known))
    text = tr("Geostatistical report, {}, by Sillmark {}.")
    page.paragraph(text.format(datetime.date.today().isoformat(), version()), "caption")
    return page


def _answer(page: Document, found: Findings) -> None:
    samples, decision = found.site.primary, found["decision"]
    page.heading(tr("Findings"))
    shown = found["mapper"].shown
    low, high, mean = (
        with_unit(f(found.map.images[shown]), samples.unit)
        for f in (np.nanmin, np.nanmax, np.nanmean)
    )
    where = tr("within the boundary") if found.state.area.boundary else tr("over the mapped ground")
    if found.site.date_text:
        where += tr(" on {}").format(found.site.date_text)
    text = tr("From {:,} samples, estimates {} run from {} to {}, and average {}.")
    if shown == "median":  # whose average would be no mean
        text = tr("From {:,} samples, median estimates {} run from {} to {}.")
    page.paragraph(text.format(len(found.site.whole.primary), where, low, high, mean))
    if found["screening"]:
        page.paragraph(_exceeding_text(found["screening"]))
    write_well_findings(page, found)
    if found["no_pattern"]:
        page.paragraph(found["no_pattern"].notes[0].text)
    if decision is None:
        page.paragraph(tr("No threshold was given, so this report makes no finding on exceedance."))
        return
    area, threshold = (
        decision.size_above(decision.threshold),
        with_unit(decision.threshold, samples.unit, 6),
    )
    of_round = tr(" of that round") * bool(found.site.date_text)
    above = int(found.site.as_reported.exceeds(decision.threshold).sum())
    text = tr(
        "The threshold of {} is exceeded in {:,} of the samples{}. The {} above it is about {}"
        " out of {}, and lies between {} and {} with a probability of 90 %."
    )
    figures = area.p50, sum(decision.zone_sizes.values()), area.p5, area.p95
    page.paragraph(
        text.format(
            threshold,
            above,
            of_round,
            tr(decision.site.measure),
            *(size_text(decision, size) for size in figures),
        )
    )
    page.table(amount_rows(decision))
    if assumptions := _assumptions(found.state):
        page.paragraph(tr("Taken as exact: {}.").format("; ".join(assumptions)), "caption")
    _zones(page, decision)
    caption = tr(
        "Left: the median {0} above any threshold, with its band from P5 to P95. Right: the share"
        " of the {0} above the threshold that is expected to remain, if the ground that is most"
        " likely to exceed is dug first."
    ).format(tr(decision.site.measure))
    page.figures([decision_chart(decision, samples)], caption)


def _assumptions(state: State) -> list[str]:
    """What the volume, the mass and the cost rest on."""
    names = ("thickness", "density", "unit_cost")[state.depth.three_d :]
    words = [f"{tr(OPTIONS[n].label)} {state[n]:g}" for n in names if state[n] is not None]
    if state["unit_cost"] is not None:
        words[-1] += " / " + tr(OPTIONS["cost_basis"].choices[state["cost_basis"]]).lower()
    return words


def _zones(page: Document, decision: Decision) -> None:
    sure, total = 100 * decision.confidence, sum(decision.zone_sizes.values())
    meanings = {
        Zone.CLEAN: f"≤ {100 - sure:g} %",
        Zone.UNCERTAIN: f"{100 - sure:g} – {sure:g} %",
        Zone.CONTAMINATED: f"≥ {sure:g} %",
    }
    rows = [
        [tr(ZONE_NAMES[zone]), meanings[zone], size_text(decision, area), percent(area / total)]
        for zone, area in decision.zone_sizes.items()
    ]
    page.table(
        [
            [
                tr("Zone"),
                tr("Probability of exceeding"),
                tr(decision.site.measure).capitalize(),
                tr("Share"),
            ],
            *rows,
        ]
    )
    text = tr(
        "A zone's probability holds for each place in it, not for all of it at once: some ground in"
        " the clean zone is expected to exceed. All probabilities are model-based, and hold as far"
        " as the model does."
    )
    page.paragraph(text, "caption")


def _warnings(page: Document, site: Site, notes: Iterable[Note]) -> None:
    page.heading(tr("Warnings"))
    warnings = [site.named(note) for note in notes if note.warning]
    page.items(warnings or [tr("None of Sillmark's checks raised a warning.")])


def _screening(page: Document, found: Findings) -> None:
    if (screening := found["screening"]) is None:
        return
    page.heading(tr("Screening"))
    heading, *rows = screening_rows(screening)
    limited = [cells for cells, own in zip(rows, screening.rows) if own.limit is not None]
    page.table([heading, *limited], small=True)
    text = tr(
        "The worst come first. “Cannot tell” counts the non-detects whose detection limit is above"
        " the limit. Results are counted as reported, before duplicates are merged."
    )
    more = " " + tr("The appendix lists the analytes that have no limit.")
    page.paragraph(text + more * (len(limited) < len(rows)), "caption")


def _exceeding_text(screening: Screening) -> str:
    limited = [row for row in screening.rows if row.limit is not None]
    above = [row.analyte for row in limited if row.above]
    text = tr("Of {:,} analytes, {:,} have a limit.").format(len(screening.rows), len(limited))
    if not above:
        return f"{text} {tr('No result is above its limit.')}"
    return f"{text} {tr('These have a result above it: {}.').format(listed(above, 10))}"


def _maps(page: Document, found: Findings) -> None:
    grid, depth = found.map.grid, found.state.figure.drawn_depth
    page.heading(tr("Maps"))
    if grid.levels:
        level = found.site.level_name(grid, found["contourer"].level_to_draw(found.map, depth))
        which = tr("the one with the highest estimates") if depth is None else tr("one")
        page.paragraph(
            tr("Of {:,} levels, the maps show {}: {}.").format(grid.levels, which, level)
        )
    for name in ("results", "zones"):
        if name in found.pictures:
            page.picture(*found.pictures[name])


def _plan(page: Document, found: Findings) -> None:
    if (plan := found["sample_plan"]) is None:
        return
    page.heading(tr("Sampling plan"))
    rows = [[tr("Rank"), tr("East"), tr("North"), tr("Kind"), tr("Gain so far")]]
    for at, (east, north) in enumerate(plan.points[:_MOST_ROWS].tolist()):
        kind = tr("replicate") if plan.replicate[at] else tr("new location")
        rows.append([str(at + 1), f"{east:.1f}", f"{north:.1f}", kind, percent(plan.gain[at + 1])])
    page.table(rows, small=True)
    text = tr("The gain is the expected reduction of this measure: {}.").format(
        plan.measure.lower()
    )
    more = tr(" The first {} of {:,} locations are listed.").format(_MOST_ROWS, len(plan))
    page.paragraph(text + more * (len(plan) > _MOST_ROWS), "caption")
    page.paragraph(plan.text)
    page.picture(*found.pictures["plan"])


def _units(page: Document, found: Findings) -> None:
    if found["unit_verdicts"] is None:
        return
    page.heading(tr("Decision units"))
    units, unit = found["unit_verdicts"], found.site.samples.unit
    order = np.argsort(-units.ucl, kind="stable")
    rows = [
        [units.names[at], str(units.sample_count[at])]
        + ["–" if np.isnan(v) else number(v) for v in (units.mean[at], units.ucl[at])]
        + [chance_text(units.probability[at]), tr(units.zone[at] or "–")]
        for at in order[:_MOST_ROWS]
    ]
    heading = [tr("Unit"), tr("Samples"), titled(tr("Mean"), unit), tr("95 % UCL*")]
    page.table([[*heading, tr("Probability of exceeding"), tr("Zone")], *rows])
    text = tr(
        "* The upper confidence limit (UCL) of the mean is one-sided and model-based, by {}. It is"
        " not the design-based UCL of a random sample. A unit is clean only if its UCL is below the"
        " threshold too. The probability is that of a mean above the threshold."
    )
    more = tr(" The {} highest of {:,} units are shown.").format(_MOST_ROWS, len(order))
    page.paragraph(text.format(units.method) + more * (len(order) > _MOST_ROWS), "caption")
