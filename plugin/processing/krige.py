"""`sillmark:krige`."""

from __future__ import annotations

from ...core.decisions.cautions import hidden_note, hidden_rows
from ...core.kriging.audit import floored
from ...core.messages import SillmarkError
from ...ui.deciding import threshold_notes
from ...ui.preview import predict_part
from ...ui.text import tr
from ..read.areas import AreaReader
from .estimates import quantity, quantity_title
from .run import Run
from .sampled import AREA, MAPPED_BEYOND, READING, SAMPLES, SEARCH, SampledAlgorithm, describe_area


class KrigeAlgorithm(SampledAlgorithm):
    key = "krige"
    doing = "Kriging"
    summary = (
        "Maps the estimate and its variance. Only the samples and the field are needed: the model,"
        " the extent and the cell size are then chosen for you.\nA cell holds the estimate at its"
        " centre, or on request its mean. The estimate is the mean in the data's units, also after"
        " a transform. The variance is on the model's scale, which its layer's name states. The"
        " lower and upper bounds hold the truth nine times in ten.\nA layer in degrees or Web"
        " Mercator is mapped in a local CRS in metres. Each raster's metadata records the model and"
        " the settings."
    )
    settings = (*SAMPLES, "model", *AREA, "threshold")
    advanced = (*SEARCH, "floor", "block_means", *READING, *MAPPED_BEYOND)

    def add_parameters(self) -> None:
        self.add_raster("ESTIMATE", tr("Estimate"), by_default=True)
        self.add_raster("VARIANCE", tr("Kriging variance"), by_default=True)
        self.add_bound_rasters()
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        self.add_model_output()

    def open(self, run: Run) -> None:
        if not run.raster_paths:
            raise SillmarkError("No output was asked for. Give a file for ESTIMATE at least.")
        if "PROBABILITY" in run.raster_paths and run.state.output.threshold is None:
            raise SillmarkError("A probability needs a threshold. Give THRESHOLD as well.")
        super().open(run)
        self._area_reader = AreaReader(
            run.source("BOUNDARY"), run.state.area, run.transform_context
        )

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.1)), run.state.output
        area = self._area_reader(site)
        describe_area(run, area)
        grid, threshold = area.grid, settings.threshold
        block = (grid.cell_size, grid.cell_size, grid.level_height)[: grid.dimension]
        kriging = self.kriging(run, site, 0.1, 0.3)
        specs = {
            key: run.raster(
                key,
                quantity_title(key.lower(), site.samples, kriging.model, settings),
                key.lower() if key in ("VARIANCE", "PROBABILITY") else "estimate",
            )
            for key in run.raster_paths
        }
        with run.rasters(specs, grid, site) as rasters:
            audits, hidden = [], []
            for part in area.parts(run.progress(0.3, 1)):
                prediction = predict_part(
                    site, kriging, part, block if settings.block_means else None
                )
                audits.append(prediction.audit)
                if threshold is not None:
                    estimate = part.image(prediction.estimate)
                    hidden += hidden_rows(site.samples, part.window, estimate, threshold).tolist()
                for key in specs:
                    image = part.image(quantity(key.lower(), prediction, settings))
                    rasters.write(key, image, part.row, part.column)
            audit = sum(audits[1:], audits[0])
            if audit.unestimated == audit.targets:
                raise SillmarkError(
                    "No cell has enough samples within the search. Widen it, or lower its minimum."
                )
            run.note(floored(audit.map_notes(), settings.floor))
            if threshold is not None:
                run.note(hidden_note(site.samples, hidden, threshold))
                run.note(threshold_notes(site, threshold))
