"""`sillmark:decide`."""

from __future__ import annotations

from qgis.core import QgsProcessing, QgsProcessingOutputNumber

from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from ..write.zones import zone_table
from .estimates import quantity_title
from .run import Run
from .sampled import AREA, MAPPED_BEYOND, READING, SAMPLES, SEARCH
from .simulated import AMOUNTS, SIMULATION, SimulatedAlgorithm

_PERCENTILES = ("p5", "p50", "p95")
_AMOUNTS = {"area": "Area (m²)", "volume": "Volume (m³)", "mass": "Mass (t)", "cost": "Cost"}


class DecideAlgorithm(SimulatedAlgorithm):
    key = "decide"
    doing = "Zoning"
    summary = (
        "Finds where a threshold is exceeded, over how much area, and how sure that is.\nThe zones"
        " are clean, uncertain and contaminated, at the confidence that you choose; that holds for"
        " each place, not for a whole zone at once. The area above the threshold is given by its"
        " 5th, 50th and 95th percentiles, and with a thickness, a density and a unit cost so are"
        " the volume, the mass and the cost.\nThe dig curve is the expected area above the"
        " threshold that is left, when the likeliest ground is dug first."
    )
    settings = (*SAMPLES, "model", *AREA, "threshold", "confidence", *AMOUNTS)
    advanced = (
        "probability_method",
        "realizations",
        "seed",
        *SIMULATION,
        *SEARCH,
        *READING,
        *MAPPED_BEYOND,
    )
    needs_threshold = True

    def add_parameters(self) -> None:
        self.add_table("ZONES", tr("Zones"), QgsProcessing.SourceType.TypeVectorPolygon)
        self.add_raster(
            "PROBABILITY", tr("Probability of exceeding the threshold"), by_default=True
        )
        self.add_bound_rasters()
        self.add_table("DIG_CURVE", tr("Dig curve"), by_default=False)
        for amount, label in _AMOUNTS.items():
            for percentile in _PERCENTILES:
                name = f"{amount}_{percentile}".upper()
                self.addOutput(
                    QgsProcessingOutputNumber(name, f"{tr(label)}, {percentile.upper()}")
                )
        self.add_model_output()

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.05)), run.state.output
        area, samples = self.area(run, site), site.samples
        model = self.model(run, site, run.progress(0.05, 0.25))
        decision = self.decision(run, site, area, model, 0.25, 0.95)
        heading, *lines = decision.amount_rows()
        for name, *figures in lines:
            run.say(f"{name}: " + ", ".join(map(" ".join, zip(heading[1:], figures))))
        for amount in _AMOUNTS:
            for percentile in _PERCENTILES:
                interval = getattr(decision.amounts, amount)
                run.results[f"{amount}_{percentile}".upper()] = interval and getattr(
                    interval, percentile
                )

        specs = {
            key: run.raster(
                key,
                quantity_title(key.lower(), samples, model, settings),
                "probability" if key == "PROBABILITY" else "estimate",
            )
            for key in run.raster_paths
        }
        with run.rasters(specs, area.grid, site) as rasters:
            for key in specs:
                rasters.write(key, decision.image(key.lower()))
        if "ZONES" in run.wanted:
            title = tr("{} zones at {:g} %").format(samples.name, 100 * decision.confidence)
            run.tables["ZONES"] = zone_table(decision, site, title)
        curve = decision.dig_curve
        columns = {"dug": curve.dug, "left": curve.left, "probability": curve.probability}
        rows = [(None, row) for row in zip(*(column.tolist() for column in columns.values()))]
        fields = make_fields(dict.fromkeys(columns, float))
        run.tables["DIG_CURVE"] = TableSpec(tr("{} dig curve").format(samples.name), fields, rows)
