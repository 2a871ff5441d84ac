"""`sillmark:comparenugget`."""

from __future__ import annotations

from ...core.planning.micro_scale import NuggetComparison
from ...core.samples.transforms import scale_label
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from .base import Algorithm
from .run import Run

_TITLES = {
    "DIFFERENCE": "Kriging variance that the nugget adds",
    "EXPLICIT": "Kriging variance with a micro-scale structure",
    "INFLATED": "Kriging variance with an inflated nugget",
}


def variance_table(comparison: NuggetComparison) -> TableSpec:
    both = {"explicit": comparison.explicit, "inflated": comparison.inflated}
    rows = [
        (None, (name, own.mean, own.median, own.percentile_90, own.maximum, str(own.model)))
        for name, own in both.items()
    ]
    figures = dict.fromkeys(("mean", "median", "p90", "maximum"), float)
    fields = make_fields({"case": str, **figures, "model": str})
    return TableSpec(tr("Kriging variance by model"), fields, rows)


class CompareNuggetAlgorithm(Algorithm):
    key = "comparenugget"
    doing = "Comparing variances"
    summary = (
        "Maps how the kriging variance changes if the nugget is really a micro-scale structure, in"
        " 2-D. Both models have the same total sill. The difference is the variance with the"
        " nugget, less that with the structure, on the model's scale.\nThe table has the mean,"
        " median, 90th percentile and maximum under each."
    )
    steps = ("area", "scale_warnings", "micro_scale")

    def add_outputs(self) -> None:
        for key, title in _TITLES.items():
            self.add_raster(key, tr(title), by_default=key == "DIFFERENCE")
        self.add_table("OUTPUT", tr("Kriging variance by model"))

    def compute(self, run: Run) -> None:
        site, found = run["site"], run["micro_scale"]
        comparison = found.comparison
        scale = scale_label(run["used_model"].transform, site.samples.name)
        run.say(comparison.text)
        maps = comparison.difference, comparison.explicit.variance, comparison.inflated.variance
        offered = {key: (f"{tr(title)}: {scale}", "variance", ()) for key, title in _TITLES.items()}
        with run.rasters(offered, found.grid, site) as rasters:
            for key, values in zip(_TITLES, maps):
                rasters.write(key, found.image(values))
        run.tables["OUTPUT"] = variance_table(comparison)
