"""`sillmark:plansamples`."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsProcessing, QgsProcessingOutputNumber, QgsWkbTypes

from ...core.messages import Note
from ...ui.sampling import make_plan
from ...ui.text import tr
from ..crs import Crs, transformed, transformer
from ..read.ground import GroundReader
from ..write.tables import TableSpec, make_fields, rows_with
from .run import Run
from .sampled import READING, SAMPLES, SECONDARIES, SampledAlgorithm


class PlanSamplesAlgorithm(SampledAlgorithm):
    key = "plansamples"
    doing = "Planning samples"
    summary = (
        "Proposes where to take the next samples, in 2-D. The points are ranked, so the first few"
        " are a plan too. Each has its longitude and latitude (WGS 84) for a GPS.\n“nearest” is the"
        " distance to the nearest existing or higher-ranked sample, which a “replicate” repeats."
        " “expected” is what remains of the aim's measure once the samples up to this rank are"
        " taken, and “gain” is the share of it that they remove."
    )
    settings = (
        *SAMPLES,
        *("model", "boundary", "threshold", "count", "aim", "minimum_distance", "exclusions"),
    )
    advanced = ("replicates", "extent", "max_distance", *READING, *SECONDARIES)

    def add_parameters(self) -> None:
        self.add_table("OUTPUT", tr("Planned samples"), QgsProcessing.SourceType.TypeVectorPoint)
        self.addOutput(QgsProcessingOutputNumber("GAIN", tr("Expected gain, as a share")))
        self.add_model_output()

    def open(self, run: Run) -> None:
        super().open(run)
        layers = run.source("BOUNDARY"), run.source("EXCLUSIONS")
        self._ground_reader = GroundReader(*layers, run.state.area, run.transform_context)

    def compute(self, run: Run) -> None:
        state, site = run.state, self.read_site(run, run.progress(0, 0.1))
        ground = self._ground_reader(site)
        model, stage = self.model(run, site, run.progress(0.1, 0.4)), run.progress(0.4, 1)
        plan = make_plan(site, model, ground, state.plan, state.output.threshold, stage)
        run.say(f"{plan.text} The field “expected” holds: {plan.measure.lower()}.")
        run.note(plan.notes)
        run.results["GAIN"] = float(plan.gain[-1])
        if site.crs.isValid():
            transform = transformer(site.crs, Crs("EPSG:4326"), run.transform_context)
            degrees = transformed(plan.points, transform)
        else:
            degrees = np.full(plan.points.shape, np.nan)
        if np.isnan(degrees).any():
            text = "Longitude and latitude are left empty: set the layer's true CRS to get them."
            run.note([Note("no-degrees", text)])
        columns = {
            "rank": np.arange(1, len(plan) + 1),
            "longitude": degrees[:, 0].round(7),
            "latitude": degrees[:, 1].round(7),
            "replicate": plan.replicate.astype(int),
            "nearest": plan.nearest,
            "expected": plan.expected[1:],
            "gain": plan.gain[1:],
        }
        kinds = {name: int if c.dtype.kind == "i" else float for name, c in columns.items()}
        points: list[Any] = [(QgsGeometry(QgsPoint(x, y)), []) for x, y in plan.points.tolist()]
        run.tables["OUTPUT"] = TableSpec(
            tr("Planned samples for {}").format(site.samples.name),
            make_fields(kinds),
            rows_with(points, columns.values()),
            QgsWkbTypes.Type.Point,
            site.crs,
            "plan",
        )
