"""Figures as rows of text under a heading, for the dock and the report alike."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.fitting.compare import Comparison
from ..core.kriging.validation import Validation
from ..core.messages import number
from ..core.model.text import format_model
from ..core.samples.samples import Samples
from ..core.samples.summary import Summary
from ..core.samples.transforms import scale_label
from .text import percent, titled, tr

Rows = list[list[str]]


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
    for name, s in zip(names[: 1 + (transform != "none")], summaries):
        values = s.minimum, s.median, s.maximum, s.mean, s.declustered_mean, s.deviation
        rows.append([name, *map(number, values), f"{s.skewness:.1f}"])
    return rows


def score_rows(score: Validation) -> Rows:
    figures = {
        titled(tr("RMSE"), score.samples.unit): number(score.rmse),
        tr("Mean residual"): number(score.mean_error),
        tr("CRPS"): number(score.crps),
        tr("90 % covers"): percent(score.coverage()),
        tr("s.d. of z"): f"{score.zscore_deviation:.2f}",
    }
    return [list(figures), list(figures.values())]


def comparison_rows(compared: Sequence[Comparison]) -> Rows:
    heading = [
        tr("Structures"),
        tr("RMSE"),
        tr("CRPS"),
        tr("90 % covers"),
        tr("Criterion"),
        tr("Model"),
    ]
    rows = [
        [row.label, number(row.rmse, 4), number(row.crps, 4), percent(row.coverage)]
        + [f"{row.criterion:.1f}", format_model(row.model, 3)]
        for row in compared
    ]
    return [heading, *rows]
