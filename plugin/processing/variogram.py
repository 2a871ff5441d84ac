"""`sillmark:variogram`."""

from __future__ import annotations

from ...core.variogram.depth import direction_name
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from .base import Algorithm
from .run import Run


class VariogramAlgorithm(Algorithm):
    key = "variogram"
    summary = (
        "Tabulates how much samples differ, by their distance and direction. Each row is one lag of"
        " one azimuth, at the mean distance of its pairs. With no azimuths, all directions are"
        " taken together.\nThe automatic transform is the one that an automatic fit would choose,"
        " and the field “scale” names it. Choose “none” for the values as they are. A trend is"
        " removed only if you choose “linear”.\nIn 3-D, with no azimuths or dips, it gives north,"
        " east, the vertical and down-hole. Secondary fields add direct and cross variograms.\nWith"
        " a date field, it gives the pairs within a round, and those in time, with lags in days."
    )
    steps = ("asked_variograms",)

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Variogram"))

    def compute(self, run: Run) -> None:
        samples, variograms, rows = run["samples"], run["asked_variograms"], []
        if samples.censored.any():
            run.say("Each non-detect enters as one value, drawn under the fitted model.")
        columns = {
            "azimuth": float,
            "lag": float,
            "pairs": int,
            "semivariance": float,
            "scale": str,
        }
        columns |= {"dip": float, "direction": str} if samples.dimension == 3 else {}
        for name, empirical in variograms.items():
            scale = name + ", covariance" * empirical.covariance
            run.say(f"The variogram of {scale}, in lags of {empirical.lag_width:g}.")
            run.note(empirical.notes)
            for curve in empirical.curves:
                aim = curve.dip, direction_name(curve.direction)
                bins = zip(curve.lag.tolist(), curve.pairs.tolist(), curve.semivariance.tolist())
                rows += [(None, (curve.azimuth, *row, scale, *aim)[: len(columns)]) for row in bins]
        title = tr("Variogram of {}").format(next(iter(variograms)))
        run.tables["OUTPUT"] = TableSpec(title, make_fields(columns), rows)
