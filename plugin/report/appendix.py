"""The report's appendix: the data and the statistics on which its findings rest."""

from __future__ import annotations

import math
from itertools import zip_longest

import numpy as np
import scipy
from qgis.core import Qgis

from ...core.drawing.posting import result_texts
from ...core.kriging.verdict import verdict
from ...core.messages import number
from ...core.model.model import Model, range_ratios
from ...core.model.sills import primary_sill
from ...core.samples.collect import account
from ...core.samples.dates import date_text
from ...core.samples.samples import BELOW
from ...core.samples.transforms import scale_label
from ...core.workflow.site import Site
from ...core.workflow.steps.variography import pair_title
from ...ui.tables import (
    comparison_rows,
    distribution_rows,
    rule_rows,
    score_rows,
    screening_rows,
    size_scale,
)
from ...ui.text import percent, titled, tr
from ..about import version
from ..crs import crs_name
from .charts import validation_chart, variogram_chart
from .document import Document
from .findings import Findings
from .resolution import write_resolution

_MOST_RESULTS = 600


def write_appendix(page: Document, found: Findings) -> None:
    page.heading(tr("Appendix"), 1, new_page=True)
    statistics = _model, write_resolution, _validation, _rules
    for section in (_data, _results, _unscreened, *statistics):
        section(page, found)
    write_reproduction(page, found.site, found.command)
    _maps(page, found)


def _unscreened(page: Document, found: Findings) -> None:
    if (screening := found["screening"]) is None:
        return
    heading, *rows = screening_rows(screening)
    if rest := [cells for cells, own in zip(rows, screening.rows) if own.limit is None]:
        page.heading(tr("Analytes with no limit"))
        page.table([cells[:-4] for cells in (heading, *rest)], small=True)


def _results(page: Document, found: Findings) -> None:
    """Two to a row, to save paper."""
    site, threshold = found.site.whole, found.state.output.threshold
    samples = site.as_reported
    if len(samples) > _MOST_RESULTS:
        samples = samples.take(
            np.lexsort((-samples.values, samples.censoring == BELOW))[:_MOST_RESULTS]
        )
    exceeds = samples.exceeds(math.inf if threshold is None else threshold)
    heading = [tr("Sample"), tr("East"), tr("North")]
    third = tr("Date") if site.rounds else tr("Depth") if site.downward else tr("Elevation")
    heading += [third] * (samples.dimension - 2)
    heading += [titled(tr("Result"), samples.unit)]
    decimals, rows = int(np.clip(4 - math.log10(site.outline.diagonal or 1), 0, 8)), []
    for at, result in enumerate(result_texts(samples)):
        key, (east, north, *up) = int(samples.ids[at]), samples.coordinates[at].tolist()
        place = [f"{east:.{decimals}f}", f"{north:.{decimals}f}"]
        place += [date_text(z) if site.rounds else number(site.as_user_height(z), 5) for z in up]
        rows.append([site.labels.get(key, f"id {key}"), *place, "* " * int(exceeds[at]) + result])
    half = (len(rows) + 1) // 2
    pairs = zip_longest(rows[:half], rows[half:], fillvalue=[""] * len(heading))
    page.heading(tr("The results used"))
    page.table([2 * heading, *([*left, *right] for left, right in pairs)], small=True)
    notes = [tr("* Above the threshold.")] * bool(exceeds.any())
    notes += [tr("<x is a non-detect with the detection limit x.")] * bool(
        (samples.censoring == BELOW).any()
    )
    if len(samples) < len(site.as_reported):
        text = tr("The {:,} highest of {:,} results are listed.")
        notes.append(text.format(len(samples), len(site.as_reported)))
    if any(note.topic == "duplicates" for note in site.notes):
        notes.append(tr("Results at one place are listed as they were merged."))
    page.paragraph(" ".join(notes), "caption")


def _maps(page: Document, found: Findings) -> None:
    page.heading(tr("Maps of uncertainty"))
    for name in ("probability", "variance"):
        if name in found.pictures:
            page.picture(*found.pictures[name])


def _data(page: Document, found: Findings) -> None:
    samples, crs = found.site.whole.samples, found.site.frame.crs
    page.heading(tr("The data"))
    where = crs_name(crs) if crs.isValid() else tr("no stated CRS")
    unit = "" if samples.unit else " " + tr("The layer does not state the results' unit.")
    text = tr("{} Coordinates are in {}, and distances in {}.")
    page.paragraph(
        text.format(account(found.site.whole.primary), where, samples.distance_unit) + unit
    )
    page.items(map(found.site.named, samples.notes))
    samples = found.site.whole.primary
    page.table(distribution_rows(samples, found.model.transform, found["distribution"].summaries))
    text = tr("The declustered mean gives less weight to samples that lie close together.")
    at_limits = " " + tr("Non-detects count at their limits in this table only.")
    page.paragraph(text + at_limits * bool(samples.censored.any()), "caption")


def _model(page: Document, found: Findings) -> None:
    samples, model = found.site.samples, found.model
    page.heading(tr("The variogram model"))
    page.paragraph(str(model.single()), "code")
    page.paragraph(found["model_reason"])
    unit, charts = samples.distance_unit, []
    for empirical in found["model_variograms"]:
        scale = pair_title(samples.names, model.transforms, empirical.pair)
        scale = tr("{} residuals").format(scale) if model.trend == "linear" else scale
        envelopes = found["envelopes"] if empirical.pair == (0, 0) else None
        charts.append(variogram_chart(empirical, model, envelopes or {}, scale, unit))
    caption = tr(
        "Dots are the samples' semivariance, larger for more pairs. The bold line is the model,"
        " coloured dashes are its structures, and grey dashes the sample variance."
    )
    if found["envelopes"]:
        caption += " " + tr(
            "The shading is the envelope within which a dot falls 9 times in 10 if the model is"
            " true, found by simulating the model at the samples' places. Neighbouring dots share"
            " samples, so they tend to stray together."
        )
    page.figures(charts, caption)
    if examined := found["examined_briefly"]:
        page.paragraph(examined.diagnosis.at_spacing.text)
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
    page.table(
        [[tr("Term"), tr("Partial sill"), tr("Share"), titled(tr("Range"), unit), angle], *rows]
    )
    text = tr("Ranges are practical ranges, and azimuths are clockwise from grid north.")
    if found.site.rounds:
        text += " " + tr("The third range is in time, and in days.")
    if ratios := range_ratios(model):
        text += " " + tr("Ratio between successive ranges: {}.").format(
            ", ".join(f"{r:.1f}" for r in ratios)
        )
    page.paragraph(text, "caption")
    if found["comparison"]:
        page.heading(tr("Models compared"), 3)
        rows = [row[:-1] for row in comparison_rows(found["comparison"])]
        for row, compared in zip(rows[1:], found["comparison"]):
            row[0] += tr(" (as used)") * (_form(compared.model) == _form(model))
        page.table(rows)
        text = tr(
            "These models are a standard list, which may differ from the models that the automatic"
            " fit tried. Each is fitted by REML on the same scale, and scored by leaving one"
            " sample out at a time. The criterion is the Hannan-Quinn information criterion, minus"
            " its lowest value. A difference under 2 means little."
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
        "Dashes show the ideal. The model was fitted to these same samples, so these scores are"
        " slightly optimistic."
    )
    page.figures([validation_chart(validation, scale)], caption)


def _rules(page: Document, found: Findings) -> None:
    if not found["rule_areas"]:
        return
    size, unit = size_scale(found["decision"])
    page.heading(tr("How the rule for non-detects matters"))
    heading = [tr("Above the threshold ({}), with non-detects as").format(unit), "P5", "P50", "P95"]
    page.table([heading, *(row[:-1] for row in rule_rows(found["rule_areas"], size))])
    text = tr("Each rule has an automatic fit of its own, which may differ from this report's.")
    page.paragraph(text, "caption")


def write_reproduction(page: Document, site: Site, command: str) -> None:
    page.heading(tr("To reproduce this report"))
    versions = f"Sillmark {version()}, QGIS {Qgis.version()}"
    versions += f", numpy {np.__version__}, scipy {scipy.__version__}."
    checksum = tr("The samples as used have the checksum {}.").format(
        site.whole.samples.fingerprint
    )
    page.paragraph(f"{versions} {checksum}")
    page.paragraph(command, "code")
