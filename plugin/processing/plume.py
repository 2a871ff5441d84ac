"""`sillmark:plume`."""

from __future__ import annotations

from qgis.core import QgsProcessing

from ...ui.text import grid_text, tr
from ..write.wells import plume_table, ranking_table
from .dated import DatedAlgorithm
from .run import Run


class PlumeAlgorithm(DatedAlgorithm):
    key = "plume"
    doing = "Simulating the plume"
    summary = (
        "Follows a plume through the sampling rounds. For each it gives the area above the"
        " threshold in m², the mass that is dissolved there, and the centre of that mass.\nThe"
        " 5th, 50th and 95th percentiles come from realisations that each cover all rounds. The"
        " probability that the plume is shrinking is the share of realisations in which a straight"
        " line through the areas falls. If no thickness is given, the mass is per metre of"
        " thickness.\nThe wells are ranked by the area over which the map of exceedance would"
        " change if that well were left out."
    )
    steps = ("plume_ground", "model_warnings", "simulated_plume", "plume")
    own_cost = 1.5

    def add_outputs(self) -> None:
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add_table("OUTPUT", tr("The plume in each round"), points)
        self.add_table("WELLS", tr("The wells, ranked"), points, False)
        self.add_numbers(
            {
                "SHRINKING": tr("Probability that the area is falling"),
                "MASS_FALLING": tr("Probability that the mass is falling"),
            }
        )

    def compute(self, run: Run) -> None:
        plume = run["plume"]
        site = plume.simulated.site
        run.record_method(plume.simulated.description)
        run.say(f"Grid: {grid_text(run['plume_ground'].area.grid, site.frame.unit)}.")
        run.say(f"{plume.summary} Areas are in m², and masses in {plume.mass_unit}.")
        run.results["SHRINKING"] = plume.area_change.falling
        run.results["MASS_FALLING"] = plume.mass_change.falling
        run.tables["OUTPUT"] = plume_table(plume)
        if "WELLS" in run.wanted:
            run.tables["WELLS"] = ranking_table(run["well_ranking"], site)
