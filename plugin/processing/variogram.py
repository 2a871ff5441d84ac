"""`sillmark:variogram`."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterString

from ...core.kriging.kriging import Kriging
from ...core.variogram.depth import depth_directions, direction_name
from ...core.variogram.empirical import asked_directions, bin_all_pairs
from ...ui.plots.curves import pair_title
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from .parameters import numbers_in
from .run import Run
from .sampled import BEYOND, READING, SAMPLES, SampledAlgorithm


class VariogramAlgorithm(SampledAlgorithm):
    key = "variogram"
    summary = (
        "Tabulates how much samples differ, by their distance and direction. Each row is one lag of"
        " one azimuth, at the mean distance of its pairs. With no azimuths, all directions are"
        " taken together.\nThe automatic transform is the one that an automatic fit would choose,"
        " and the field “scale” names it. Choose “none” for the values as they are. A trend is"
        " removed only if you choose “linear”.\nIn 3-D, with no azimuths or dips, it gives north,"
        " east, the vertical and down-hole. Secondary fields add direct and cross variograms."
    )
    settings = (*SAMPLES, "lag_width", "max_lag", "tolerance")
    advanced = (
        "bandwidth",
        "estimator",
        *READING,
        *BEYOND,
        "vertical_lag_width",
        "vertical_max_lag",
    )

    def add_parameters(self) -> None:
        azimuths = QgsProcessingParameterString("AZIMUTHS", tr("Azimuths (°)"), optional=True)
        azimuths.setHelp(tr("Degrees clockwise from grid north, as in 30,120."))
        self.addParameter(azimuths)
        dips = QgsProcessingParameterString("DIPS", tr("Dips (°), in 3-D"), optional=True)
        dips.setHelp(tr("Degrees below the horizontal: one for all azimuths, or one for each."))
        dips.setFlags(dips.flags() | dips.Flag.FlagAdvanced)
        self.addParameter(dips)
        self.add_table("OUTPUT", tr("Variogram"))

    def open(self, run: Run) -> None:
        super().open(run)
        self._azimuths = numbers_in(run.text("AZIMUTHS"), "AZIMUTHS")
        self._dips = numbers_in(run.text("DIPS"), "DIPS")

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.2)), run.state.variogram
        samples = site.drift_samples
        transforms = (run.state.fit.transform,) * samples.variable_count
        if transforms[0] == "auto" or samples.censored.any():
            model = self.fit(run, site, run.progress(0.2, 0.5)).model
            transforms = model.transforms
            if samples.censored.any():
                run.say("Each non-detect enters as one value, drawn under the fitted model.")
                samples = Kriging(samples, model).completed()
        widths = {"tolerance": settings.tolerance, "bandwidth": settings.bandwidth}
        if samples.dimension == 3 and not (self._azimuths or self._dips):
            directions = depth_directions(samples, None, **widths)
        else:
            directions = asked_directions(samples, self._azimuths, self._dips, **widths)
        binned = bin_all_pairs(
            samples,
            directions,
            transform=transforms,
            trend="linear" if run.state.fit.trend == "linear" else "constant",
            progress=run.progress(0.5, 1),
            **dict(settings.binning()),
        )
        columns = {
            "azimuth": float,
            "lag": float,
            "pairs": int,
            "semivariance": float,
            "scale": str,
        }
        columns |= {"dip": float, "direction": str} if samples.dimension == 3 else {}
        rows = []
        for pair, pairs in binned.items():
            empirical, scale = (
                pairs.variogram(directions),
                pair_title(samples.names, transforms, pair),
            )
            scale += ", covariance" * empirical.covariance
            run.say(f"The variogram of {scale}, in lags of {empirical.lag_width:g}.")
            run.note(empirical.notes)
            for curve in empirical.curves:
                aim = curve.dip, direction_name(curve.direction)
                bins = zip(curve.lag.tolist(), curve.pairs.tolist(), curve.semivariance.tolist())
                rows += [(None, (curve.azimuth, *row, scale, *aim)[: len(columns)]) for row in bins]
        title = tr("Variogram of {}").format(pair_title(samples.names, transforms, (0, 0)))
        run.tables["OUTPUT"] = TableSpec(title, make_fields(columns), rows)
