"""`sillmark:gridspacing`."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ...core.messages import Note
from ...core.workflow.settings.experiment import ExperimentSettings, spacing_table
from ...ui.text import tr
from ..write.tables import table_of
from .experiment import UnsampledAlgorithm
from .run import Run


class GridSpacingAlgorithm(UnsampledAlgorithm):
    key = "gridspacing"
    summary = (
        "Tabulates the kriging error that a square grid of samples would leave, before any"
        " fieldwork. With a target, it gives the widest spacing that meets it everywhere between"
        " the samples, and their number.\nErrors are standard deviations on the model's scale. The"
        " site is taken to be square, and its edges are not counted."
    )
    names = ("model", "area", "target_error")

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Error by spacing"))
        self.addOutput(QgsProcessingOutputNumber("SPACING", tr("Spacing that meets the target")))
        self.addOutput(QgsProcessingOutputNumber("COUNT", tr("Samples at that spacing")))

    def compute(self, run: Run) -> None:
        chosen = ExperimentSettings(**run.settings)
        curve = chosen.spacing_curve(run.progress())
        missed = chosen.target_error is not None and curve.spacing is None
        run.note([Note("spacing", curve.text, warning=missed)])
        run.results |= {"SPACING": curve.spacing, "COUNT": curve.count}
        run.tables["OUTPUT"] = table_of(tr("Error by spacing"), spacing_table(curve))
