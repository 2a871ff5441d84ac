"""`sillmark:waterlevels`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...ui.text import tr
from ..write.wells import arrow_table, level_contour_table, level_table
from .base import Algorithm
from .run import Run


class WaterLevelsAlgorithm(Algorithm):
    key = "waterlevels"
    doing = "Mapping water levels"
    summary = (
        "Maps the potentiometric surface from three wells or more, with its contours and arrows"
        " for the direction of flow. The field holds elevations, or depths to water if you give"
        " the casing level too. With a date field, one round is mapped.\nThe surface is kriged with"
        " a linear trend and a linear variogram, and passes through every level. The site's"
        " gradient and azimuth are those of the least-squares plane. The azimuth is the direction"
        " towards which water flows, clockwise from grid north."
    )
    steps = ("water_levels", "flow", "water_table")
    own_cost = 1

    def add_outputs(self) -> None:
        kinds = QgsProcessing.SourceType
        self.add_raster("ESTIMATE", tr("Potentiometric surface"), by_default=True)
        self.add_table("CONTOURS", tr("Contours"), kinds.TypeVectorLine)
        self.add_table("ARROWS", tr("Flow arrows"), kinds.TypeVectorLine)
        self.add_table("WELLS", tr("The levels as they were used"), kinds.TypeVectorPoint, False)
        self.add_numbers({"GRADIENT": tr("Hydraulic gradient"), "AZIMUTH": tr("Flow azimuth")})

    def compute(self, run: Run) -> None:
        flow, table = run["flow"], run["water_table"]
        levels, mapper = flow.levels, table.contourer.mapper
        run.say(flow.summary)
        run.record_method(mapper.predictor.description)
        run.metadata |= {"FIELD": levels.site.samples.name, "UNIT": levels.site.samples.unit}
        run.results |= {"GRADIENT": flow.gradient, "AZIMUTH": flow.azimuth}
        run.tables["WELLS"] = level_table(levels)
        run.tables["ARROWS"] = arrow_table(table)
        run.tables["CONTOURS"] = level_contour_table(table)
        if not run.raster_paths:
            return
        offered = {"ESTIMATE": (levels.title, "estimate", ())}
        with run.rasters(offered, mapper.area.grid, levels.site) as rasters:

            def write(name: str, image: np.ndarray, row: int, column: int) -> None:
                rasters.write("ESTIMATE", image, row, column)

            mapper.write(["estimate"], None, write, run.progress())
