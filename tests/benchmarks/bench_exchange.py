"""Exported `vgm` calls, run in gstat, against our own kriging."""

import numpy as np

from sillmark.core import Kriging, Samples, parse_model, to_gstat
from tests.benchmarks.harness import frame, run_r, show
from tests.support import GSTAT, meuse_logs

MODELS = [
    "0.1 nugget + 0.1 spherical(300, 150, azimuth=110) + 0.4 exponential(720, 1800, azimuth=120)",
    "0.1 nugget + 0.5 gaussian(700, 400, azimuth=-20)",
    "0.03 error + 0.08 nugget + 0.6 matern(1100, 500, azimuth=35, nu=1.3)",
    "0.1 nugget + 0.2 hole(800, 500, azimuth=60) + 0.3 matern(600, nu=0.3)",
    "0.05 nugget + 0.3 power(1000, 400, azimuth=30, exponent=1.2)",
    "0.3 spherical(600) + 0.2 spherical(inf, 500, azimuth=35)",
    "0.1 nugget + 1 spherical(400, 200, 40, azimuth=30, dip=10, roll=25)",
]


def main():
    rows, solid = [], np.array(GSTAT["three_d"]["samples"])
    for text in MODELS:
        samples, targets = meuse_logs(), np.array(GSTAT["simple"]["targets"], dtype=float)
        if "roll" in text:
            samples, targets = (
                Samples(solid[:, :3], solid[:, 3]),
                np.array(GSTAT["three_d"]["targets"]),
            )
        axes = "~" + " + ".join("xyz"[: samples.dimension])
        theirs = run_r(
            f"""coordinates(d) <- {axes}; coordinates(g) <- {axes}
            k <- krige(v ~ 1, d, g, {to_gstat(parse_model(text))}, debug.level = 0)
            result <- list(estimate = k$var1.pred, variance = k$var1.var)""",
            d={**frame(samples.coordinates, samples.values), "z": samples.coordinates[:, -1]},
            g={**frame(targets), "z": targets[:, -1]},
        )
        ours = Kriging(samples, text).predict(targets)
        apart = [float(np.abs(getattr(ours, name) - theirs[name]).max()) for name in theirs]
        rows.append([f"`{text}`", *apart])
    show(["Model", "Largest difference in the estimate", "In the variance"], rows)
