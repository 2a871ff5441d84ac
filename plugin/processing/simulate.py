"""`sillmark:simulate`."""

from __future__ import annotations

import numpy as np

from ...core.messages import SillmarkError
from ...core.simulation.guards import check_count
from ...ui.deciding import make_simulation, realization_count, threshold_notes
from ...ui.text import probability_title, titled, tr
from .run import Run
from .sampled import AREA, READING, SAMPLES, SEARCH
from .simulated import SIMULATION, SimulatedAlgorithm


class SimulateAlgorithm(SimulatedAlgorithm):
    key = "simulate"
    title = "Simulate"
    doing = "Simulating"
    summary = (
        "Draws possible versions of the site that agree with the samples, and are as rough as the"
        " model says. Unlike a kriged map, they show how large hot spots can be.\nThe realisations"
        " are in the data's units, one band each. The probability is the share of them above the"
        " threshold. Leave the realisations out to save disk space: memory does not grow with"
        " their number."
    )
    settings = (*SAMPLES, "model", *AREA, "realizations", "seed", "threshold")
    advanced = (*SIMULATION, "conditional", *SEARCH, *READING)

    def add_parameters(self) -> None:
        self.add_raster("OUTPUT", tr("Realisations"), by_default=True)
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        self.add_raster("MEAN", tr("Mean of the realisations"))
        self.add_model_output()

    def open(self, run: Run) -> None:
        if not run.raster_paths:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT or PROBABILITY.")
        self.needs_threshold = "PROBABILITY" in run.raster_paths
        check_count(realization_count(run.state.simulation), 1)
        super().open(run)

    def compute(self, run: Run) -> None:
        state, site = run.state, self.read_site(run, run.progress(0, 0.05))
        area, samples, threshold = self.area(run, site), site.samples, state.output.threshold
        model, count = (
            self.model(run, samples, run.progress(0.05, 0.2)),
            realization_count(state.simulation),
        )
        simulation = make_simulation(
            area,
            model,
            state.simulation,
            state.kriging,
            run.progress(0.2, 0.3),
            state.simulation.conditional,
        )
        self.describe(run, simulation.description)
        bands = [tr("realisation {}").format(number + 1) for number in range(count)]
        layers = {
            "OUTPUT": (
                titled(tr("{} realisations").format(samples.name), samples.unit),
                "estimate",
                bands,
            ),
            "PROBABILITY": (
                probability_title(samples.name, threshold or 0, samples.unit),
                "probability",
                [],
            ),
            "MEAN": (
                titled(tr("{} simulated mean").format(samples.name), samples.unit),
                "estimate",
                [],
            ),
        }
        specs = {key: run.raster(key, *layers[key]) for key in run.raster_paths}
        with run.rasters(specs, area.grid, site.crs) as rasters:

            def save(number: int, image: np.ndarray) -> None:
                rasters.write("OUTPUT", image, band=number + 1)

            each = save if "OUTPUT" in specs else None
            summary = simulation.summarize(
                count, threshold=threshold, each=each, progress=run.progress(0.3, 1)
            )
            summarised = specs.keys() - {"OUTPUT"}
            run.note(n for n in summary.notes if summarised or n.topic != "few-realizations")
            run.note(threshold_notes(site, threshold))
            for key, image in (("PROBABILITY", summary.frequency), ("MEAN", summary.mean)):
                if key in specs and image is not None:
                    rasters.write(key, image)
