"""Figures as rows of text under a heading, for the dock and the report alike."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..core.decisions.cautions import RuleArea
from ..core.fitting.compare import Comparison
from ..core.kriging.validation import Validation
from ..core.messages import number
from ..core.planning.intervals import Diagnosis
from ..core.planning.micro_scale import NuggetComparison
from ..core.samples.samples import Samples
from ..core.samples.summary import Summary
from ..core.samples.transforms import TRANSFORMS, scale_label
from ..core.screening.table import Screening
from ..core.workflow.state import OPTIONS
from ..core.workflow.steps.deciding import Decision
from .text import percent, rough, titled, tr

Rows = list[list[str]]


def screening_rows(screening: Screening) -> Rows:
    """A row for each analyte, the worst first. Without a limit, the last four cells are empty."""
    heading = [tr("Analyte"), tr("Unit"), tr("Results"), tr("Detections"), tr("Maximum")]
    heading += [tr("Place"), tr("Limit"), tr("× limit"), tr("Above"), tr("Cannot tell")]
    rows = [heading]
    for row in screening.rows:
        maximum = "–" if row.maximum is None else number(row.maximum, 6)
        cells = [row.analyte, row.unit, str(row.count), str(row.detections), maximum, row.place]
        if row.limit is None:
            rows.append(cells + [""] * 4)
        else:
            ratio = "–" if row.ratio is None else number(row.ratio, 3 if row.ratio > 0.9 else 2)
            rows.append(
                [*cells, number(row.limit, 6), ratio, str(row.above), str(row.limit_too_high)]
            )
    return rows


def distribution_rows(samples: Samples, transform: str, summaries: Sequence[Summary]) -> Rows:
    names = [titled(samples.name, samples.unit), scale_label(transform, samples.name)]
    rows = [
        [
            "",
            tr("min"),
            tr("median"),
            tr("max"),
            tr("mean"),
            tr("declustered"),
            tr("s.d."),
            tr("skew"),
        ]
    ]
    for name, s in zip(names[: 1 + (not TRANSFORMS[transform].identity)], summaries):
        values = s.minimum, s.median, s.maximum, s.mean, s.declustered_mean, s.deviation
        rows.append([name, *map(number, values), f"{s.skewness:.1f}"])
    return rows


def score_rows(score: Validation) -> Rows:
    figures = {
        titled(tr("RMSE"), score.samples.unit): number(score.rmse),
        tr("Mean residual"): number(score.mean_error),
        tr("CRPS"): number(score.crps),
        tr("90 % coverage"): percent(score.coverage()),
        tr("s.d. of z"): f"{score.zscore_deviation:.2f}",
    }
    return [list(figures), list(figures.values())]


def comparison_rows(compared: Sequence[Comparison]) -> Rows:
    heading = [
        tr("Structures"),
        tr("RMSE"),
        tr("CRPS"),
        tr("90 % coverage"),
        tr("Criterion"),
        tr("Model"),
    ]
    rows = [
        [row.label, number(row.rmse, 4), number(row.crps, 4), percent(row.coverage)]
        + [f"{row.criterion:.1f}", row.model.to_text(3)]
        for row in compared
    ]
    return [heading, *rows]


def size_scale(decision: Decision) -> tuple[float, str]:
    """The unit in which sizes are shown: hectares on a large site."""
    unit = decision.site.measure_unit
    return (1e4, "ha") if unit == "m²" and sum(decision.zone_sizes.values()) >= 1e5 else (1.0, unit)


def size_text(decision: Decision, size: float) -> str:
    factor, unit = size_scale(decision)
    return f"{rough(size / factor)} {unit}"


def amount_rows(decision: Decision) -> Rows:
    """A table of P5, P50 and P95."""
    (size, unit), area = size_scale(decision), decision.amounts.area
    named = {
        tr("Area ({})").format(unit): area and area.times(1 / size),
        tr("Volume ({})").format("m³" if area else unit): decision.amounts.volume,
        tr("Mass (t)"): decision.amounts.mass,
        tr("Cost"): decision.amounts.cost,
    }
    rows = [[name, *map(rough, a.percentiles)] for name, a in named.items() if a]
    return [[tr("Above the threshold"), "P5", "P50", "P95"], *rows]


def rule_rows(results: tuple[RuleArea, ...], unit: float = 1.0) -> list[list[str]]:
    """For each rule: its name, P5, P50 and P95 in this `unit`, and its model or why it has none."""
    return [
        [tr(OPTIONS["non_detects"].choices[r.rule])]
        + ([rough(v / unit) for v in r.area.percentiles] if r.area else ["–"] * 3)
        + [r.model.to_text(3) if r.model else r.notes[0].text]
        for r in results
    ]


def variance_rows(comparison: NuggetComparison) -> Rows:
    heading = [tr("Kriging variance"), tr("mean"), tr("median"), "P90", tr("max")]
    rows = [
        [words, *map(number, (own.mean, own.median, own.percentile_90, own.maximum))]
        for words, own in (
            (tr("Micro-scale structure"), comparison.explicit),
            (tr("Inflated nugget"), comparison.inflated),
        )
    ]
    return [heading, *rows]


def intervals_hint() -> str:
    return tr(
        "These are 90 % intervals by profile likelihood, for a model of this form. An unresolved"
        " partial sill or long range is common. It matters little between the samples, and more"
        " beyond them."
    )


def interval_rows(diagnosis: Diagnosis) -> Rows:
    def shown(value: float) -> str:
        return "∞" if math.isinf(value) else number(value)

    rows = [
        [titled(i.label, i.unit), shown(i.value), shown(i.lower), shown(i.upper), tr(i.verdict)]
        for i in diagnosis.intervals
    ]
    return [["", tr("Model"), tr("90 % from"), tr("to"), tr("Verdict")], *rows]
