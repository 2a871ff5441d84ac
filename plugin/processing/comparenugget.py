"""`sillmark:comparenugget`."""

from __future__ import annotations

from ...core.planning.micro_scale import NuggetComparison
from ...core.samples.transforms import scale_label
from ...ui.sampling import compare_micro_scale
from ...ui.text import tr
from ..read.areas import AreaReader
from ..write.tables import TableSpec, make_fields
from .run import Run
from .sampled import AREA, READING, SAMPLES, SECONDARIES, SampledAlgorithm, describe_area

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


class CompareNuggetAlgorithm(SampledAlgorithm):
    key = "comparenugget"
    doing = "Comparing variances"
    summary = (
        "Maps how the kriging variance changes if the nugget is really a micro-scale structure, in"
        " 2-D. Both models have the same total sill. The difference is the variance with the"
        " nugget, less that with the structure, on the model's scale.\nThe table has the mean,"
        " median, 90th percentile and maximum under each."
    )
    settings = (*SAMPLES, "model", "micro_range", *AREA)
    advanced = (*READING, *SECONDARIES)

    def add_parameters(self) -> None:
        for key, title in _TITLES.items():
            self.add_raster(key, tr(title), by_default=key == "DIFFERENCE")
        self.add_table("OUTPUT", tr("Kriging variance by model"))
        self.add_model_output()

    def open(self, run: Run) -> None:
        super().open(run)
        boundary = run.source("BOUNDARY")
        self._area_reader = AreaReader(boundary, run.state.area, run.transform_context)

    def compute(self, run: Run) -> None:
        site = self.read_site(run, run.progress(0, 0.1))
        describe_area(run, area := self._area_reader(site))
        model, length = self.model(run, site, run.progress(0.1, 0.4)), run.state.nugget.micro_range
        found = compare_micro_scale(site, model, area, length, run.progress(0.4, 1))
        comparison, scale = found.comparison, scale_label(model.transform, site.samples.name)
        run.say(comparison.text)
        run.note(comparison.notes)
        maps = comparison.difference, comparison.explicit.variance, comparison.inflated.variance
        specs = {
            key: run.raster(key, f"{tr(_TITLES[key])}: {scale}", "variance")
            for key in run.raster_paths
        }
        with run.rasters(specs, area.grid, site) as rasters:
            for key, values in zip(_TITLES, maps):
                if key in specs:
                    rasters.write(key, found.image(values))
        run.tables["OUTPUT"] = variance_table(comparison)
