"""The steps that the algorithms on realisations share."""

from __future__ import annotations

from ...core.kriging.mapping import Area
from ...core.messages import SillmarkError
from ...core.model.model import Model
from ...ui.deciding import (
    Decision,
    confidence_of,
    decide,
    indicator_maps,
    realization_count,
    simulate,
    simulated_area,
)
from ...ui.host import Site
from ..read.areas import AreaReader
from .run import Run
from .sampled import SampledAlgorithm, describe_area

SIMULATION = ("simulation_method", "model_uncertainty")
AMOUNTS = ("thickness", "density", "unit_cost", "cost_basis")


class SimulatedAlgorithm(SampledAlgorithm):
    needs_threshold = False

    def open(self, run: Run) -> None:
        if self.needs_threshold and run.state.output.threshold is None:
            raise SillmarkError("This needs a threshold. Give THRESHOLD, in the data's units.")
        confidence_of(run.state.decision)
        super().open(run)
        self._area_reader = AreaReader(
            run.source("BOUNDARY"), run.state.area, run.transform_context
        )

    def area(self, run: Run, site: Site) -> Area:
        area = simulated_area(self._area_reader(site), bool(run.state.area.cell_size))
        describe_area(run, area)
        return area

    def describe(self, run: Run, description: str) -> None:
        settings = run.state.simulation
        count, seed = realization_count(settings), settings.seed or 0
        run.metadata["METHOD"] = f"{description}; {count:,} realisations, seed {seed}"
        run.say(f"Method: {run.metadata['METHOD']}.")

    def decision(
        self, run: Run, site: Site, area: Area, model: Model, start: float, end: float
    ) -> Decision:
        state, indicator, threshold = run.state, None, run.state.output.threshold or 0.0
        if state.decision.probability_method == "indicator":
            middle = (start + end) / 2
            indicator = indicator_maps(
                area, site, threshold, state.kriging, run.progress(start, middle)
            )
            run.metadata["PROBABILITY_METHOD"], start = "indicator kriging", middle
        simulated = simulate(
            area, site, model, state.simulation, state.kriging, run.progress(start, end)
        )
        self.describe(run, simulated.description)
        decision = decide(site, simulated, threshold, state.decision, indicator)
        run.note(decision.notes)
        return decision
