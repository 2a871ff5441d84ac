"""`sillmark:simulate`."""

from __future__ import annotations

import numpy as np

from ...core.messages import SillmarkError
from ...core.simulation.guards import check_count
from ...ui.deciding import make_simulation, realization_count, threshold_notes, unused_search
from ...ui.text import probability_title, titled, tr
from .run import Run
from .sampled import AREA, MAPPED_BEYOND, READING, SAMPLES, SEARCH
from .simulated import SIMULATION, SimulatedAlgorithm


class SimulateAlgorithm(SimulatedAlgorithm):
    key = "simulate"
    doing = "Simulating"
    summary = (
        "Draws possible versions of the site that agree with the samples, and are as rough as the"
        " model says. Unlike a kriged map, they show how large hot spots can be.\nThe realisations"
        " are in the data's units, one band each. The probability is the share of them above the"
        " threshold. Leave the realisations out to save disk space: memory does not grow with"
        " their number. With secondary fields, all are simulated together."
    )
    settings = (*SAMPLES, "model", *AREA, "realizations", "seed", "threshold")
    advanced = (*SIMULATION, "conditional", *SEARCH, *READING, *MAPPED_BEYOND)

    def add_parameters(self) -> None:
        self.add_raster("OUTPUT", tr("Realisations"), by_default=True)
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        self.add_raster("MEAN", tr("Mean of the realisations"))
        self.add_raster("SECONDARY_OUTPUT", tr("Realisations of the secondary fields"))
        self.add_model_output()

    def open(self, run: Run) -> None:
        if not run.raster_paths:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT or PROBABILITY.")
        if "SECONDARY_OUTPUT" in run.raster_paths and not run.state.secondaries.secondary_fields:
            raise SillmarkError("SECONDARY_OUTPUT needs secondary fields. Give SECONDARY_FIELDS.")
        self.needs_threshold = "PROBABILITY" in run.raster_paths
        check_count(realization_count(run.state.simulation), 1)
        super().open(run)

    def compute(self, run: Run) -> None:
        state, site = run.state, self.read_site(run, run.progress(0, 0.05))
        area, samples, threshold = self.area(run, site), site.samples, state.output.threshold
        model, count = (
            self.model(run, site, run.progress(0.05, 0.2)),
            realization_count(state.simulation),
        )
        settings = state.simulation, state.kriging
        simulation = make_simulation(area, site, model, *settings, run.progress(0.2, 0.3))
        self.describe(run, simulation.description)
        bands = [tr("realisation {}").format(number + 1) for number in range(count)]
        others = samples.names[1:]
        layers = {
            "SECONDARY_OUTPUT": (
                tr("{} realisations").format(", ".join(others)),
                "estimate",
                [f"{name}, {band}" for name in others for band in bands],
            ),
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
        with run.rasters(specs, area.grid, site) as rasters:

            def save(number: int, image: np.ndarray, key: str = "OUTPUT") -> None:
                rasters.write(key, image, band=number * max(area.grid.levels, 1) + 1)

            start = 0.3
            if "SECONDARY_OUTPUT" in specs:
                start = 0.65
                drawn = simulation.joint_realizations(count, run.progress(0.3, start))
                for number, images in enumerate(drawn):
                    for variable, image in enumerate(images[1:]):
                        save(variable * count + number, image, "SECONDARY_OUTPUT")
            each = save if "OUTPUT" in specs else None
            summary = simulation.summarize(
                count, threshold=threshold, each=each, progress=run.progress(start, 1)
            )
            summarised = specs.keys() & {"PROBABILITY", "MEAN"}
            run.note(n for n in summary.notes if summarised or n.topic != "few-realizations")
            run.note(threshold_notes(site, threshold) + unused_search(*settings))
            for key, image in (("PROBABILITY", summary.frequency), ("MEAN", summary.mean)):
                if key in specs and image is not None:
                    rasters.write(key, image)
