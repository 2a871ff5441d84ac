"""`sillmark:decide`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...core.decisions.amounts import PERCENTILES
from ...core.messages import SillmarkError
from ...core.workflow.steps.deciding import Decision
from ...ui.text import rough, titled, tr
from ..write.tables import table_of
from ..write.zones import zone_table
from .base import Algorithm
from .estimates import quantity_rasters
from .run import Run

_AMOUNTS = {
    "area": "Area (m²)",
    "volume": "Volume (m³)",
    "mass": "Mass (t)",
    "cost": "Cost",
    "contaminant": "Contaminant (kg)",
}
_VOLUMES = {
    "DIG_VOLUME": ("dug", "Volume to dig (m³)"),
    "SOIL_VOLUME": ("soil", "Contaminated or uncertain soil in it (m³)"),
    "COVER_VOLUME": ("cover", "Clean cover in it (m³)"),
}


class DecideAlgorithm(Algorithm):
    key = "decide"
    doing = "Zoning"
    summary = (
        "Finds where a threshold is exceeded, over how much area, and how sure that is.\nThe zones"
        " are clean, uncertain and contaminated, at the confidence that you choose. That"
        " confidence holds for each place, not for a whole zone at once. The area above the"
        " threshold is given by its 5th, 50th and 95th percentiles. A thickness, a density and a"
        " unit cost also give the volume, the mass and the cost.\nThe dig curve is the expected"
        " area above the threshold that remains, if the ground that is most likely to exceed is"
        " dug first.\nFor results in a unit such as mg/kg, a density also gives the mass of the"
        " contaminant in that soil. In 3-D, the depth to dig is that below which all ground is"
        " zoned as clean."
    )
    steps = ("simulated_area", "model_warnings", "decision")

    def add_outputs(self) -> None:
        self.add_table("ZONES", tr("Zones"), QgsProcessing.SourceType.TypeVectorPolygon)
        self.add_raster(
            "PROBABILITY", tr("Probability of exceeding the threshold"), by_default=True
        )
        self.add_interval_rasters()
        self.add_raster("DIG_DEPTH", tr("Depth to dig, in 3-D"))
        self.add_table("DIG_CURVE", tr("Dig curve"), by_default=False)
        for amount, label in _AMOUNTS.items():
            self.add_numbers(
                {f"{amount}_{p}".upper(): f"{tr(label)}, {p.upper()}" for p in PERCENTILES}
            )
        self.add_numbers({key: tr(label) for key, (_, label) in _VOLUMES.items()})

    def open(self, run: Run) -> None:
        if "DIG_DEPTH" in run.wanted and not run.state.depth.three_d:
            raise SillmarkError(
                "The depth to dig needs a map in 3-D. Give Z_FIELD, and set DEPTH_VIEW to 3d."
            )

    def compute(self, run: Run) -> None:
        decision, site = run["decision"], run["site"]
        for amount, label in _AMOUNTS.items():
            interval = getattr(decision.amounts, amount)
            figures = {p.upper(): interval and getattr(interval, p) for p in PERCENTILES}
            run.results |= {f"{amount.upper()}_{p}": value for p, value in figures.items()}
            if interval:
                run.say(f"{label}: " + ", ".join(f"{p} {rough(v)}" for p, v in figures.items()))
        offered = quantity_rasters(site.samples, run["used_model"], decision.threshold)
        with run.rasters(offered, decision.grid, site) as rasters:
            for key in run.raster_paths.keys() & offered.keys():
                rasters.write(key, decision.image(key.lower()))
        _write_excavation(run, decision)
        name = site.samples.name
        if "ZONES" in run.wanted:
            title = tr("{} zones at {:g} %").format(name, 100 * decision.confidence)
            run.tables["ZONES"] = zone_table(decision, title)
        run.tables["DIG_CURVE"] = table_of(
            tr("{} dig curve").format(name), vars(decision.dig_curve)
        )


def _write_excavation(run: Run, decision: Decision) -> None:
    dig, site = decision.excavation, decision.site
    for key, (name, label) in _VOLUMES.items():
        run.results[key] = dig and getattr(dig, name)
        if dig:
            run.say(f"{label}: {rough(run.results[key])}")
    if dig and "DIG_DEPTH" in run.wanted:
        words = tr("{} depth to dig at {:g} %").format(site.samples.name, 100 * decision.confidence)
        offered = {"DIG_DEPTH": (titled(words, site.frame.unit), "variance", ())}
        run.metadata["UNIT"] = site.frame.unit
        with run.rasters(offered, decision.grid.flat, site) as rasters:
            drawn = decision.simulated.drawn.any(axis=0)
            rasters.write("DIG_DEPTH", np.where(drawn, dig.depth, np.nan))
