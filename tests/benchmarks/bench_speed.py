"""The same work on Walker Lake, beside gstat."""

import numpy as np

from sillmark.core import Grid, Kriging, Search, empirical_variogram
from tests.benchmarks.harness import (
    WALKER_MODEL,
    WALKER_VGM,
    frame,
    run_r,
    show,
    timed,
    walker_drawn,
    walker_samples,
    walker_truth,
)


def variogram_row():
    samples = walker_drawn(20_000)
    settings = {"azimuths": [0, 45, 90, 135], "lag_width": 100 / 15, "max_lag": 100}
    seconds, ours = timed(lambda: empirical_variogram(samples, max_pairs=None, **settings))
    theirs = run_r(
        """coordinates(d) <- ~x + y
        t <- system.time(v <- variogram(v ~ 1, d, width = 100/15, cutoff = 100,
                                        alpha = c(0, 45, 90, 135)))
        result <- list(seconds = t[[3]], gamma = v$gamma)""",
        d=frame(samples.coordinates, samples.values),
    )
    gamma = np.concatenate([curve.semivariance for curve in ours.curves])
    agreement = f"differs by {np.abs(gamma / theirs['gamma'] - 1).max():.0e}"
    return "Variogram, 20,000 points, 4 directions", theirs["seconds"], seconds, agreement


def both_krige(samples, targets, most):
    seconds, ours = timed(lambda: Kriging(samples, WALKER_MODEL).predict(targets).estimate)
    theirs = run_r(
        f"""coordinates(d) <- ~x + y; coordinates(g) <- ~x + y
        t <- system.time(k <- krige(v ~ 1, d, g, {WALKER_VGM}, nmax = {most}, debug.level = 0))
        result <- list(seconds = t[[3]], estimate = k$var1.pred)""",
        d=frame(samples.coordinates, samples.values),
        g=frame(targets),
    )
    return theirs["seconds"], seconds, np.array(theirs["estimate"]), ours


def all_samples_row():
    *seconds, theirs, ours = both_krige(walker_samples(), walker_truth().coordinates, "Inf")
    return "470 samples → 78,000 cells", *seconds, f"differs by {np.abs(ours - theirs).max():.0e}"


def tiles_row():
    samples, targets = walker_drawn(10_000), Grid(0.5, 300.5, 0.56, 465, 538).centres()
    *seconds, theirs, ours = both_krige(samples, targets, 32)
    probes = np.random.default_rng(0).choice(len(targets), 2000, replace=False)
    exact = Kriging(samples, WALKER_MODEL, search=Search(10_000)).predict(targets[probes]).estimate
    far = [np.sqrt(np.mean((estimate[probes] - exact) ** 2)) for estimate in (theirs, ours)]
    agreement = f"RMS from all samples: gstat's 32 nearest {far[0]:.2f}, ours {far[1]:.2f}"
    return "10,000 samples → 250,000 cells", *seconds, agreement


def main():
    rows = [variogram_row(), all_samples_row(), tiles_row()]
    show(
        ["Work", "gstat (s)", "Sillmark (s)", "Times as fast", "Result"],
        [(work, float(peer), ours, peer / ours, note) for work, peer, ours, note in rows],
    )
