"""`sillmark:krige`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...core.workflow.site import Site
from ...ui.text import titled, tr
from ..write.tables import TableSpec, table_of
from .base import Algorithm
from .estimates import quantity_rasters
from .run import Run


class KrigeAlgorithm(Algorithm):
    key = "krige"
    doing = "Kriging"
    summary = (
        "Maps the estimate and its variance. Only the samples and the field are needed: the model,"
        " the extent and the cell size are then chosen for you.\nA cell holds the estimate at its"
        " centre, or on request its mean. The estimate is the mean in the data's units, also after"
        " a transform. The variance is on the model's scale, which its layer's name states. The"
        " lower and upper bounds hold the truth nine times in ten.\nA layer in degrees or Web"
        " Mercator is mapped in a local CRS in metres. Each raster's metadata records the model and"
        " the settings.\nWhere the results are strongly skewed, the median is loaded on top of the"
        " estimate. Where they show no spatial pattern, the results themselves are."
    )
    steps = ("area", "model_warnings", "threshold_warnings", "no_pattern", "mapper")
    own_cost = 10

    def add_outputs(self) -> None:
        self.add_raster("ESTIMATE", tr("Estimate"), by_default=True)
        self.add_raster("VARIANCE", tr("Kriging variance"), by_default=True)
        self.add_bound_rasters()
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add_table("SAMPLES", tr("The results as they were used"), points, by_default=False)

    def open(self, run: Run) -> None:
        run.need_raster("ESTIMATE")
        run.need_threshold_for("PROBABILITY")

    def compute(self, run: Run) -> None:
        site, mapper, threshold = run["site"], run["mapper"], run.state.output.threshold
        offered = quantity_rasters(site.samples, run["used_model"], threshold)
        if mapper.shown == "median":
            run.add_beside("ESTIMATE", "MEDIAN", ".tif")
            offered = {"MEDIAN": offered["MEDIAN"], **offered}
        if run["no_pattern"]:
            run.add_beside("ESTIMATE", "SAMPLES", ".gpkg")
        if "SAMPLES" in run.wanted:
            run.tables["SAMPLES"] = _results_table(site)
        with run.rasters(offered, mapper.area.grid, site) as rasters:

            def write(name: str, image: np.ndarray, row: int, column: int) -> None:
                rasters.write(name.upper(), image, row, column)

            names = [key.lower() for key in run.raster_paths]
            run.note(mapper.write(names, threshold, write, run.progress()))


def _results_table(site: Site) -> TableSpec:
    samples = site.as_reported
    signs = np.array(["<", "", ">"], dtype=object)[samples.censoring + 1]
    columns = {"id": samples.ids, "sign": signs, "value": samples.values}
    title = titled(tr("{} results").format(samples.name), samples.unit)
    points, crs = samples.coordinates, site.frame.crs
    return table_of(title, columns, points=points, crs=crs, kind="results")
