"""`sillmark:variogram`."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterString

from ...core.kriging.kriging import Kriging
from ...core.samples.transforms import scale_label
from ...core.variogram.empirical import empirical_variogram
from ...ui.text import tr
from ..tables import TableSpec, make_fields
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
        " removed only if you choose “linear”."
    )
    settings = (*SAMPLES, "lag_width", "max_lag", "tolerance")
    advanced = ("bandwidth", "estimator", *READING, *BEYOND)

    def add_parameters(self) -> None:
        azimuths = QgsProcessingParameterString("AZIMUTHS", tr("Azimuths (°)"), optional=True)
        azimuths.setHelp(tr("Degrees clockwise from grid north, as in 30,120."))
        self.addParameter(azimuths)
        self.add_table("OUTPUT", tr("Variogram"))

    def open(self, run: Run) -> None:
        super().open(run)
        self._azimuths = numbers_in(run.text("AZIMUTHS"), "AZIMUTHS")

    def compute(self, run: Run) -> None:
        site, settings = self.read_site(run, run.progress(0, 0.2)), run.state.variogram
        samples = site.drift_samples
        transform = run.state.fit.transform
        if transform == "auto" or samples.censored.any():
            model = self.fit(run, site, run.progress(0.2, 0.5)).model
            transform = model.transform
            if samples.censored.any():
                run.say("Each non-detect enters as one value, drawn under the fitted model.")
                samples = Kriging(samples, model).completed()
        empirical = empirical_variogram(
            samples,
            azimuths=self._azimuths,
            tolerance=settings.tolerance,
            bandwidth=settings.bandwidth,
            lag_width=settings.lag_width,
            max_lag=settings.max_lag,
            estimator=settings.estimator,
            transform=transform,
            trend="linear" if run.state.fit.trend == "linear" else "constant",
            progress=run.progress(0.5, 1),
        )
        scale = scale_label(transform, samples.name)
        run.say(f"The variogram of {scale}, in lags of {empirical.lag_width:g}.")
        run.note(empirical.notes)
        rows = [
            (None, (curve.azimuth, *row, scale))
            for curve in empirical.curves
            for row in zip(curve.lag.tolist(), curve.pairs.tolist(), curve.semivariance.tolist())
        ]
        columns = {
            "azimuth": float,
            "lag": float,
            "pairs": int,
            "semivariance": float,
            "scale": str,
        }
        title = tr("Variogram of {}").format(scale)
        run.tables["OUTPUT"] = TableSpec(title, make_fields(columns), rows)
