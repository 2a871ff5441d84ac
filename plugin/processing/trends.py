"""`sillmark:trends`."""

from __future__ import annotations

from qgis.core import QgsProcessing

from ...ui.text import tr
from ..write.wells import trend_table
from .dated import DatedAlgorithm
from .run import Run


class TrendsAlgorithm(DatedAlgorithm):
    key = "trends"
    doing = "Testing trends"
    summary = (
        "Tests each well's results for a trend. It gives the Mann-Kendall statistic “s”, its"
        " “confidence” in per cent, and Sen's “slope” in the data's units per year.\nA well is"
        " increasing or decreasing above 95 % confidence, and probably increasing or decreasing"
        " from 90 %. Otherwise it is stable if S is not above zero and the coefficient of"
        " variation is below 1, or else it has no trend. A verdict needs four results.\nTwo"
        " results are compared only where one is certainly the greater, so a falling detection"
        " limit makes no trend."
    )
    steps = ("well_trends",)
    unused = ("non_detects",)

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Well trends"), QgsProcessing.SourceType.TypeVectorPoint)

    def compute(self, run: Run) -> None:
        found = run["well_trends"]
        run.say(f"From {found.period}. {found.summary}")
        run.tables["OUTPUT"] = trend_table(found)
