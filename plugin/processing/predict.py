"""`sillmark:predict`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from ...core.kriging.audit import floored
from ...core.messages import Note, SillmarkError, counted
from ...core.samples.samples import Samples
from ...ui.text import tr
from ..crs import transformed, transformer
from ..reading import check_points, open_features, place_of
from ..tables import TableSpec, make_fields, rows_with
from .estimates import QUANTITIES, quantity
from .run import Run
from .sampled import READING, SAMPLES, SEARCH, SampledAlgorithm


class PredictAlgorithm(SampledAlgorithm):
    key = "predict"
    title = "Krige at points"
    summary = (
        "Estimates the value at each point of another layer. The output is those points, in order,"
        " with the estimate (the mean, in the data's units), the kriging variance (on the model's"
        " scale), the median, the lower and upper 90 % bounds, and the probability of exceeding"
        " the threshold if one is given."
    )
    settings = (*SAMPLES, "model", "threshold")
    advanced = (*SEARCH, "floor", *READING)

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
        check_points(targets)
        self._features = open_features(targets)
        self._fields = make_fields(dict.fromkeys(QUANTITIES, float), targets.fields())
        self._geometry, self._crs = targets.wkbType(), targets.sourceCrs()

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.1)), run.state.output
        kriging = self.kriging(run, site.samples, 0.1, 0.4)
        features = [(feature.geometry(), feature.attributes()) for feature in self._features]
        points = np.array([place_of(geometry) for geometry, _ in features]).reshape(-1, 2)
        points = transformed(points, transformer(self._crs, site.crs, run.transform_context))
        run.note(_doubts(points, site.samples))
        prediction = kriging.predict(points, progress=run.progress(0.4, 1))
        run.note(floored(prediction.notes, settings.floor))
        rows = rows_with(features, [quantity(name, prediction, settings) for name in QUANTITIES])
        title = tr("{} at targets").format(site.samples.name)
        run.tables["OUTPUT"] = TableSpec(title, self._fields, rows, self._geometry, self._crs)


def _doubts(points: np.ndarray, samples: Samples) -> list[Note]:
    notes = []
    if count := int(np.isnan(points).any(axis=1).sum()):
        notes.append(
            Note("no-place", f"No estimate for {counted(count, 'target')} with no position.")
        )
    away = np.linalg.norm(points - sum(samples.bounds) / 2, axis=1)
    if count := int((away > 3 * samples.diagonal).sum()):
        text = (
            f"The samples say nothing of {counted(count, 'target')} far outside the site:"
            " check the CRS of both layers."
        )
        notes.append(Note("far-targets", text))
    return notes
