"""`sillmark:experiment`."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsProcessing, QgsWkbTypes

from ...core.messages import Note
from ...core.planning.experiment import ExperimentResult, run_experiment
from ...core.samples.grid import Grid
from ...core.workflow.settings.experiment import (
    EXPERIMENT_OPTIONS,
    LAYOUT,
    ExperimentSettings,
    variogram_table,
)
from ...core.workflow.settings.options import Option
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields, table_of
from .base import Algorithm
from .comparenugget import variance_table
from .run import Run


class UnsampledAlgorithm(Algorithm):
    """It reads no layer. `names` are those of the experiment's settings that it takes."""

    names: ClassVar[tuple[str, ...]]

    @property
    def options(self) -> dict[str, Option]:
        return {name: EXPERIMENT_OPTIONS[name] for name in self.names}


class ExperimentAlgorithm(UnsampledAlgorithm):
    key = "experiment"
    summary = (
        "Simulates one field, and samples it at several spacings, to show how variation below the"
        " spacing looks like a nugget. With no model it runs the preset: variances of 1 and 0.8 at"
        " ranges of 120 and 6.\nThe apparent nugget is that of a fit without the shortest"
        " structure. The expected nugget comes from the same fit to the true variogram, so it does"
        " not depend on the seed. The field has no CRS."
    )
    names = ("model", "spacings", "noise", "seed", *LAYOUT)

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Apparent nugget by spacing"))
        self.add_table("VARIOGRAMS", tr("Variograms"), by_default=False)
        self.add_table("SAMPLES", tr("Samples"), QgsProcessing.SourceType.TypeVectorPoint, False)
        self.add_table("COMPARISON", tr("Kriging variance by model"), by_default=False)
        self.add_raster("TRUTH", tr("Simulated field"), by_default=True)
        self.add_raster("DIFFERENCE", tr("Kriging variance that the nugget adds"))

    def compute(self, run: Run) -> None:
        chosen = ExperimentSettings(**run.settings)
        experiment, seed = chosen.experiment(), chosen.seed or 0
        result = run_experiment(experiment, seed=seed, progress=run.progress())
        run.say(f"Model: {experiment.model}")
        run.note(experiment.notes)
        run.metadata |= {"MODEL": str(experiment.model), "SEED": str(seed)}

        def write(key: str, title: str, kind: str, grid: Grid, values: np.ndarray) -> None:
            with run.rasters({key: (title, kind, ())}, grid) as rasters:
                rasters.write(key, values.reshape(grid.shape))

        write("TRUTH", tr("Simulated field"), "estimate", result.grid, result.values)
        if comparison := result.comparison:
            run.say(comparison.text)
            run.tables["COMPARISON"] = variance_table(comparison)
            title = tr("Kriging variance that the nugget adds")
            write("DIFFERENCE", title, "variance", result.comparison_grid, comparison.difference)
        elif run.wanted & {"COMPARISON", "DIFFERENCE"}:
            text = "Nothing is compared, since the model has one scale: add a short structure."
            run.note([Note("one-scale", text)])
        run.tables |= _tables(result)


def _tables(result: ExperimentResult) -> dict[str, TableSpec]:
    surveys = result.surveys
    nuggets = {
        "spacing": np.array([survey.spacing for survey in surveys]),
        "samples": np.array([len(survey.samples) for survey in surveys]),
        "apparent": np.array([survey.apparent_nugget for survey in surveys]),
        "expected": np.array([survey.expected_nugget for survey in surveys]),
    }
    points = (
        (QgsGeometry(QgsPoint(x, y)), (survey.spacing, value))
        for survey in surveys
        for (x, y), value in zip(
            survey.samples.coordinates.tolist(), survey.samples.values.tolist()
        )
    )
    fields = make_fields({"spacing": float, "value": float})
    return {
        "OUTPUT": table_of(tr("Apparent nugget by spacing"), nuggets),
        "VARIOGRAMS": table_of(tr("Variograms"), variogram_table(result)),
        "SAMPLES": TableSpec(tr("Samples"), fields, points, QgsWkbTypes.Type.Point),
    }
