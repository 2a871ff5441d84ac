"""The report, in the order that its reader asks: the answer, the doubts, then the evidence."""

from __future__ import annotations

import datetime
import math
from dataclasses import replace

import numpy as np
import scipy
from qgis.core import Qgis

from ...core.decisions.zones import ZONE_NAMES, Zone
from ...core.kriging.verdict import verdict
from ...core.messages import number, with_unit
from ...core.model.model import Model, range_ratios
from ...core.model.sills import primary_sill
from ...core.samples.collect import account
from ...core.samples.grid import Grid
from ...core.samples.transforms import scale_label
from ...core.workflow.state import OPTIONS, State
from ...core.workflow.steps.deciding import Decision
from ...core.workflow.steps.variography import pair_title
from ...ui.plots.colours import PROBABILITY, ZONES, Legend, ramp_stops
from ...ui.tables import (
    amount_rows,
    comparison_rows,
    distribution_rows,
    rule_rows,
    score_rows,
    size_scale,
    size_text,
)
from ...ui.text import chance_text, percent, probability_title, titled, tr
from ..about import version
from ..crs import crs_name
from .charts import decision_chart, validation_chart, variogram_chart
from .document import Document
from .findings import Findings
from .maps import MapFigure
from .resolution import write_resolution

_MOST_ROWS = 200


def write_report(found: Findings) -> Document:
    page = Document(tr("{} in {}").format(found.site.samples.name, found.layer))
    today = datetime.date.today().isoformat()
    page.paragraph(
        tr("Geostatistical report, {}, by Sillmark {}.").format(today, version()), "caption"
    )
    evidence = _data, _model, write_resolution, _validation, _reproduction
    for section in (_answer, _warnings, _maps, _units, *evidence):
        section(page, found)
    return page


def _answer(page: Document, found: Findings) -> None:
    samples, decision = found.site.primary, found["decision"]
    page.heading(tr("Findings"))
    low, high, mean = (
        with_unit(f(found.map.images["estimate"]), samples.unit)
        for f in (np.nanmin, np.nanmax, np.nanmean)
    )
    where = (
        tr("within the boundary") if found.state.area.boundary else tr("over the mapped rectangle")
    )
    text = tr("From {:,} samples, estimates {} run from {} to {}, and average {}.")
    page.paragraph(text.format(len(samples), where, low, high, mean))
    if found["no_pattern"]:
        page.paragraph(found["no_pattern"].notes[0].text)
    if decision is None:
        page.paragraph(tr("No threshold was given, so this report makes no finding on exceedance."))
        return
    area, threshold = (
        decision.size_above(decision.threshold),
        with_unit(decision.threshold, samples.unit, 6),
    )
    above = int(found.site.as_reported.exceeds(decision.threshold).sum())
    text = tr(
        "The threshold of {} is exceeded in {:,} of the samples. The {} above it is about {} out"
        " of {}, and lies between {} and {} with a probability of 90 %."
    )
    figures = area.p50, sum(decision.zone_sizes.values()), area.p5, area.p95
    page.paragraph(
        text.format(
            threshold,
            above,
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
        " of the {0} above the threshold that is expected to remain, if the likeliest ground is"
        " dug first."
    ).format(tr(decision.site.measure))
    page.figures([decision_chart(decision, samples)], caption)
    if found["rule_areas"]:
        page.heading(tr("How the rule for non-detects matters"), 3)
        heading = [
            tr("Above the threshold ({}), with non-detects as").format(size_scale(decision)[1]),
            "P5",
            "P50",
            "P95",
        ]
        page.table(
            [
                heading,
                *(row[:-1] for row in rule_rows(found["rule_areas"], size_scale(decision)[0])),
            ]
        )
        page.paragraph(
            tr("Each rule has an automatic fit of its own, which may differ from this report's."),
            "caption",
        )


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


def _warnings(page: Document, found: Findings) -> None:
    page.heading(tr("Warnings"))
    warnings = [found.site.named(note) for note in found.notes if note.warning]
    page.items(warnings or [tr("None of Sillmark's checks raised a warning.")])


def _maps(page: Document, found: Findings) -> None:
    samples, grid, decision = found.site.samples, found.map.grid, found["decision"]
    transform, level = found.model.transform, _worst_level(found)
    page.heading(tr("Maps"), new_page=decision is not None)
    if level is not None:
        text = tr("Of {:,} levels, the maps show the one with the highest estimates: {}.")
        page.paragraph(text.format(grid.levels, found.site.level_name(grid, level)))

    def draw(title: str, image: np.ndarray, legend: Legend, on: Grid = grid) -> MapFigure:
        if level is not None:
            image, on = image[level], replace(on, levels=1, top=on.top - level * on.level_height)
        return MapFigure(title, on, samples).draw_cells(image, legend)

    shown = found["mapper"].shown
    words = tr("{} median") if shown == "median" else tr("{} estimate")
    title, image = titled(words.format(samples.name), samples.unit), found.map.images[shown]
    estimate = draw(title, image, Legend(ramp_stops(image, transform)))
    title = tr("Kriging variance of {}").format(scale_label(transform, samples.name))
    variance = draw(
        title,
        found.map.images["variance"],
        Legend(ramp_stops(found.map.images["variance"]), "variance"),
    )
    caption = tr("By {}, {} cells of {}. Dots are samples{}.").format(
        found["predictor"].description,
        tr("as means over") if found["mapper"].block else tr("in"),
        with_unit(grid.cell_size, samples.distance_unit),
        tr(", and triangles are results beyond a limit") if samples.censored.any() else "",
    )
    page.figures(
        [estimate, variance], " ".join([caption, *(n.text for n in found["mapper"].notes)])
    )
    if decision is None:
        return
    title = probability_title(samples.name, decision.threshold, samples.unit)
    chance = draw(title, decision.probability, PROBABILITY, decision.grid)
    zones = draw(
        tr("Zones at {:g} % confidence").format(100 * decision.confidence),
        np.where(decision.zones == Zone.OUTSIDE, np.nan, decision.zones - 1.0),
        Legend(classes=tuple((tr(name), ZONES[name]) for name in ZONE_NAMES.values())),
        decision.grid,
    )
    if found["unit_verdicts"]:
        zones.draw_outlines(found["unit_verdicts"].shapes, found["unit_verdicts"].names)
    method = tr("indicator kriging") if decision.indicator else found["simulated"].description
    page.figures([chance, zones], tr("By {}.").format(method))


def _worst_level(found: Findings) -> int | None:
    if not found.map.grid.levels:
        return None
    return int(np.ma.masked_invalid(found.map.images["estimate"]).mean(axis=(1, 2)).argmax())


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
    heading = [tr("Unit"), tr("Samples"), titled(tr("Mean"), unit), tr("95 % upper limit*")]
    page.table([[*heading, tr("Chance above"), tr("Zone")], *rows])
    text = tr(
        "* One-sided and model-based, by {}. It is not the design-based limit of a random sample."
        " A unit is clean only if this limit is below the threshold too. The chance is that of"
        " a mean above the threshold."
    )
    more = tr(" The {} highest of {:,} units are shown.").format(_MOST_ROWS, len(order))
    page.paragraph(text.format(units.method) + more * (len(order) > _MOST_ROWS), "caption")


def _data(page: Document, found: Findings) -> None:
    samples, crs = found.site.samples, found.site.frame.crs
    page.heading(tr("The data"), new_page=found["unit_verdicts"] is None)
    where = crs_name(crs) if crs.isValid() else tr("no stated CRS")
    unit = "" if samples.unit else " " + tr("The layer does not state the results' unit.")
    text = tr("{} Coordinates are in {}, and distances in {}.")
    page.paragraph(text.format(account(found.site.primary), where, samples.distance_unit) + unit)
    page.items(map(found.site.named, samples.notes))
    samples = found.site.primary
    page.table(distribution_rows(samples, found.model.transform, found["distribution"].summaries))
    text = tr("The declustered mean gives less weight to samples that lie close together.")
    bounds = " " + tr("Non-detects count at their limits in this table only.")
    page.paragraph(text + bounds * bool(samples.censored.any()), "caption")


def _model(page: Document, found: Findings) -> None:
    samples, model = found.site.samples, found.model
    page.heading(tr("The variogram model"))
    page.paragraph(str(model.single()), "code")
    page.paragraph(found["model_reason"])
    unit, charts = samples.distance_unit, []
    for empirical in found["model_variograms"]:
        scale = pair_title(samples.names, model.transforms, empirical.pair)
        scale = tr("{} residuals").format(scale) if model.trend == "linear" else scale
        charts.append(variogram_chart(empirical, model, scale, unit))
    caption = tr(
        "Dots are the samples' semivariance, larger for more pairs. The bold line is the model,"
        " coloured dashes are its structures, and grey dashes the sample variance. A model that is"
        " fitted by likelihood follows the samples themselves, and may pass wide of the dots at"
        " long distances, which matter little to the map."
    )
    page.figures(charts, caption)
    terms = [(tr("nugget"), model.nugget, "", "")] + [
        (tr("measurement error"), model.error, "", "")
    ] * bool(model.error)
    for structure in model.structures:
        ranges = " × ".join("∞" if math.isinf(r) else number(r) for r in structure.ranges)
        angles = structure.azimuth, structure.dip, structure.roll
        turned = ", ".join(
            f"{angle:g}°" for angle in angles[: (0, 1, 3)[len(structure.ranges) - 1]]
        )
        terms.append((structure.label, structure.sill, ranges, turned))
    rows = [
        [n, number(primary_sill(s)), percent(primary_sill(s) / model.total_sill), *rest]
        for n, s, *rest in terms
    ]
    angle = tr("Azimuth") if samples.dimension == 2 else tr("Azimuth, dip, roll")
    page.table([[tr("Term"), tr("Sill"), tr("Share"), titled(tr("Range"), unit), angle], *rows])
    text = tr("Ranges are practical ranges, and azimuths are clockwise from grid north.")
    if ratios := range_ratios(model):
        text += " " + tr("Ratio between successive ranges: {}.").format(
            ", ".join(f"{r:.1f}" for r in ratios)
        )
    page.paragraph(text, "caption")
    if found["comparison"]:
        page.heading(tr("Models compared"), 3, new_page=True)
        rows = [row[:-1] for row in comparison_rows(found["comparison"])]
        for row, compared in zip(rows[1:], found["comparison"]):
            row[0] += tr(" (as used)") * (_form(compared.model) == _form(model))
        page.table(rows)
        text = tr(
            "A standard list, apart from those that the automatic fit tried."
            " Each is fitted by REML on the same scale, and scored by leaving one sample out at a"
            " time. The criterion is Hannan and Quinn's, less the lowest: under 2 means little."
        )
        page.paragraph(text, "caption")


def _form(model: Model) -> list[tuple[str, int]]:
    return sorted((structure.family, len(structure.ranges)) for structure in model.structures)


def _validation(page: Document, found: Findings) -> None:
    validation = found["score"]
    page.heading(tr("Cross-validation"))
    text = tr("Each of {:,} samples {}, with the model above.")
    helps = tuple(note for note in found.notes if note.topic == "secondary")
    notes = verdict(validation) + validation.notes + helps
    page.paragraph(
        " ".join(
            [
                text.format(len(validation.samples), found["trial"].description),
                *map(found.site.named, notes),
            ]
        )
    )
    page.table(score_rows(validation))
    scale = scale_label(found.model.transform, validation.samples.name)
    caption = tr(
        "Dashes show the ideal. The model was fitted to these same samples, which flatters it a"
        " little."
    )
    page.figures([validation_chart(validation, scale)], caption)


def _reproduction(page: Document, found: Findings) -> None:
    page.heading(tr("To reproduce this report"))
    versions = f"Sillmark {version()}, QGIS {Qgis.version()}"
    versions += f", numpy {np.__version__}, scipy {scipy.__version__}."
    checksum = tr("The samples as used have the checksum {}.").format(
        found.site.samples.fingerprint
    )
    page.paragraph(f"{versions} {checksum}")
    page.paragraph(found.command, "code")
