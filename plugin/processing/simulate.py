"""`sillmark:simulate`."""

from __future__ import annotations

import numpy as np

from ...core.messages import SillmarkError
from ...core.progress import split
from ...core.samples.samples import Samples
from ...ui.text import probability_title, titled, tr
from .base import Algorithm
from .run import Raster, Run


class SimulateAlgorithm(Algorithm):
    key = "simulate"
    doing = "Simulating"
    summary = (
        "Draws possible versions of the site that agree with the samples, and are as rough as the"
        " model says. Unlike a kriged map, they show how large hot spots can be.\nThe realisations"
        " are in the data's units, one band each. The probability is the share of them above the"
        " threshold. Leave the realisations out to save disk space: memory does not grow with"
        " their number. With secondary fields, all are simulated together."
    )
    steps = ("simulated_area", "model_warnings", "threshold_warnings", "simulation")
    own_cost = 15

    def add_outputs(self) -> None:
        self.add_raster("OUTPUT", tr("Realisations"), by_default=True)
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        self.add_raster("MEAN", tr("Mean of the realisations"))
        self.add_raster("SECONDARY_OUTPUT", tr("Realisations of the secondary fields"))

    def open(self, run: Run) -> None:
        run.need_raster("OUTPUT")
        run.need_threshold_for("PROBABILITY")
        if "SECONDARY_OUTPUT" in run.wanted and not run.state.secondaries.secondary_fields:
            raise SillmarkError("SECONDARY_OUTPUT needs secondary fields. Give SECONDARY_FIELDS.")

    def compute(self, run: Run) -> None:
        site, simulation, settings = run["site"], run["simulation"], run.state.simulation
        count, threshold = settings.count, run.state.output.threshold
        run.record_method(settings.described(simulation.description))
        with run.rasters(
            _offered(site.whole.samples, count, threshold), simulation.grid, site
        ) as rasters:

            def save(number: int, image: np.ndarray, key: str = "OUTPUT") -> None:
                rasters.write(key, image, band=number * max(simulation.grid.levels, 1) + 1)

            joint = "SECONDARY_OUTPUT" in run.wanted
            first, second = split(run.progress(), joint, 1)
            for number, images in enumerate(
                simulation.joint_realizations(count, first) if joint else ()
            ):
                for variable, image in enumerate(images[1:]):
                    save(variable * count + number, image, "SECONDARY_OUTPUT")
            each = save if "OUTPUT" in run.wanted else None
            summary = simulation.summarize(count, threshold=threshold, each=each, progress=second)
            if run.wanted & {"PROBABILITY", "MEAN"}:
                run.note(summary.notes)
            rasters.write("PROBABILITY", summary.frequency)
            rasters.write("MEAN", summary.mean)


def _offered(samples: Samples, count: int, threshold: float | None) -> dict[str, Raster]:
    name, unit, others = samples.name, samples.unit, samples.names[1:]
    bands = [tr("realisation {}").format(number + 1) for number in range(count)]
    joint = [f"{other}, {band}" for other in others for band in bands]
    return {
        "OUTPUT": (titled(tr("{} realisations").format(name), unit), "estimate", bands),
        "PROBABILITY": (probability_title(name, threshold or 0, unit), "probability", ()),
        "MEAN": (titled(tr("{} simulated mean").format(name), unit), "estimate", ()),
        "SECONDARY_OUTPUT": (tr("{} realisations").format(", ".join(others)), "estimate", joint),
    }
