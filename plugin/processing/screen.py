"""`sillmark:screen`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...core.screening.table import Screening
from ...core.workflow.settings.options import Kind, Option
from ...ui.text import screening_summary, tr
from ..write.tables import TableSpec, table_of
from .base import Algorithm
from .run import Run

EVERY_FIELD = {
    "field": Option(Kind.TEXT, "Field", "Every analyte is used.", "all analytes", hidden=True)
}
"""In place of the field that other algorithms ask for."""


class ScreenAlgorithm(Algorithm):
    key = "screen"
    doing = "Screening"
    summary = (
        "Compares every analyte of a layer with its limit, and lists the worst first. For each it"
        " gives the number of results and of detections, the maximum and its place, the number"
        " above the limit, and the non-detects whose detection limit is too high to tell.\nLimits"
        " are your own. They are matched by name or CAS number and converted to the unit of the"
        " results, and the log lists those that match nothing. Results are counted as they were"
        " reported, before duplicates are merged."
    )
    steps = ("screening",)

    @property
    def options(self) -> dict[str, Option]:
        return super().options | EVERY_FIELD

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Screening table"))
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add_table("SAMPLES", tr("Samples by their worst ratio"), points, by_default=False)

    def compute(self, run: Run) -> None:
        screening = run["screening"]
        run.say(screening_summary(screening))
        run.tables["OUTPUT"] = _table(screening)
        if "SAMPLES" in run.wanted:
            run.tables["SAMPLES"] = ratio_table(run)


def _table(screening: Screening) -> TableSpec:
    kinds = {
        "analyte": object, "unit": object, "count": int, "detections": int, "maximum": float,
        "place": object, "limit": float, "ratio": float, "above": int, "limit_too_high": int,
    }  # fmt: skip
    columns: dict[str, np.ndarray] = {
        name: np.array([getattr(row, name) for row in screening.rows], dtype=kind)
        for name, kind in kinds.items()
    }
    return table_of(tr("Screening"), columns)


def ratio_table(run: Run) -> TableSpec:
    """A point for each sample that has a result with a limit. The worst are last, to lie on top."""
    screening = run["screening"]
    worst = screening.worst_results()
    rows = np.flatnonzero(np.isfinite(worst.ratio) & np.isfinite(screening.points[:, :2]).all(1))
    rows = rows[np.argsort(worst.ratio[rows], kind="stable")]
    columns = {
        "sample": screening.ids[rows],
        "place": np.array([screening.places[row] for row in rows], dtype=object),
        "analyte": worst.analyte[rows],
        "ratio": worst.ratio[rows],
        "above": worst.above[rows],
        "limit_too_high": worst.undecided[rows].astype(int),
    }
    crs, points = run["layer_results"].rows.frame.crs, screening.points[rows, :2]
    return table_of(tr("Worst ratio to a limit"), columns, points=points, crs=crs, kind="ratios")
