"""`sillmark:plansamples`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...core.messages import Note
from ...ui.text import tr
from ..crs import lasting_crs, transformed, transformer
from ..write.tables import table_of
from .base import Algorithm
from .run import Run


class PlanSamplesAlgorithm(Algorithm):
    key = "plansamples"
    doing = "Planning samples"
    summary = (
        "Proposes where to take the next samples, in 2-D. The points are ranked, so the first few"
        " are a plan too. Each has its longitude and latitude (WGS 84) for a GPS.\n“nearest” is"
        " the distance to the nearest existing or higher-ranked sample. “replicate” marks a point"
        " that repeats that sample. “expected” is the uncertainty that remains once the samples up"
        " to this rank are taken, and “gain” is the share of the uncertainty that they remove."
    )
    steps = ("ground", "scale_warnings", "sample_plan")

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Planned samples"), QgsProcessing.SourceType.TypeVectorPoint)
        self.add_numbers({"GAIN": tr("Expected gain, as a share")})

    def compute(self, run: Run) -> None:
        plan, crs = run["sample_plan"], run["site"].frame.crs
        run.say(f"{plan.text} The field “expected” holds: {plan.measure.lower()}.")
        run.results["GAIN"] = float(plan.gain[-1])
        degrees = np.full(plan.points.shape, np.nan)
        if crs.isValid():
            degrees = transformed(
                plan.points, transformer(crs, lasting_crs("EPSG:4326"), run.transform_context)
            )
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
        title = tr("Planned samples for {}").format(run.state.data.field)
        run.tables["OUTPUT"] = table_of(title, columns, points=plan.points, crs=crs, kind="plan")
