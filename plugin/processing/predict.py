"""`sillmark:predict`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from ...core.kriging.audit import floored
from ...core.messages import Note, SillmarkError, counted
from ...core.samples.samples import Samples
from ...ui.deciding import threshold_notes
from ...ui.text import tr
from ..read.features import open_features
from ..read.rows import RowReader
from ..write.tables import TableSpec, make_fields, rows_with
from .estimates import QUANTITIES, quantity
from .run import Run
from .sampled import BEYOND, READING, SAMPLES, SEARCH, SampledAlgorithm


class PredictAlgorithm(SampledAlgorithm):
    key = "predict"
    summary = (
        "Estimates the value at each point of another layer. The output is those points, in order,"
        " with the estimate (the mean, in the data's units), the kriging variance (on the model's"
        " scale), the median, the lower and upper 90 % bounds, and the probability of exceeding"
        " the threshold if one is given."
    )
    settings = (*SAMPLES, "model", "threshold")
    advanced = (*SEARCH, "floor", *READING, *BEYOND)

    def add_parameters(self) -> None:
        points = QgsProcessing.SourceType.TypeVectorPoint
        targets = QgsProcessingParameterFeatureSource("TARGETS", tr("Targets"), [points])
        targets.setHelp(tr("The points at which to estimate, in any CRS."))
        self.addParameter(targets)
        self.add_table("OUTPUT", tr("Estimates"), points)
        self.add_model_output()

    def open(self, run: Run) -> None:
        super().open(run)
        targets = run.source("TARGETS")
        if targets is None:
            raise SillmarkError("Give a point layer as TARGETS.")
        depth = replace(run.state.depth, hole_field="")
        self._places = RowReader(targets, (), depth, run.transform_context)
        self._features = open_features(targets)
        self._fields = make_fields(dict.fromkeys(QUANTITIES, float), targets.fields())
        self._geometry, self._crs = targets.wkbType(), targets.sourceCrs()

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.1)), run.state.output
        kriging = self.kriging(run, site, 0.1, 0.4)
        features = [(f.id(), f.geometry(), f.attributes()) for f in self._features]
        places = self._places(run.progress(0.4, 0.4), site)
        points = places.points[places.ids.searchsorted([row[0] for row in features])]
        covariates = site.covariates_at(points)
        run.note(
            _doubts(points, covariates, site.samples)
            + list(threshold_notes(site, settings.threshold))
        )
        prediction = kriging.predict(points, covariates=covariates, progress=run.progress(0.4, 1))
        run.note(floored(prediction.notes, settings.floor))
        rows = rows_with(
            (row[1:] for row in features),
            [quantity(name, prediction, settings) for name in QUANTITIES],
        )
        title = tr("{} at targets").format(site.samples.name)
        run.tables["OUTPUT"] = TableSpec(title, self._fields, rows, self._geometry, self._crs)


def _doubts(points: np.ndarray, covariates: np.ndarray | None, samples: Samples) -> list[Note]:
    notes = []
    if count := int(np.isnan(points).any(axis=1).sum()):
        notes.append(
            Note("no-place", f"No estimate for {counted(count, 'target')} with no position.")
        )
    if covariates is not None and (count := int(np.isnan(covariates).any(axis=1).sum())):
        text = f"No estimate for {counted(count, 'target')} where a raster has no data."
        notes.append(Note("no-covariate", text))
    away = np.linalg.norm(points - sum(samples.bounds) / 2, axis=1)
    if count := int((away > 3 * samples.diagonal).sum()):
        text = (
            f"The samples say nothing of {counted(count, 'target')} far outside the site:"
            " check the CRS of both layers."
        )
        notes.append(Note("far-targets", text))
    return notes
