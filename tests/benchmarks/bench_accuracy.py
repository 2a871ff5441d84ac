"""Automatic fits and their maps, scored on withheld values, beside gstat and PyKrige."""

import numpy as np
from pykrige.ok import OrdinaryKriging
from scipy.special import ndtri

from sillmark.core import Kriging, Samples, fit
from tests.benchmarks.harness import frame, run_r, show, walker_samples, walker_truth
from tests.support import table, xy

SHARES = (np.arange(100) + 0.5) / 100
GSTAT = """coordinates(d) <- ~x + y; coordinates(g) <- ~x + y
m <- suppressWarnings(fit.variogram(variogram(v ~ 1, d), vgm(c("Sph", "Exp", "Gau", "Mat"))))
k <- krige(v ~ 1, d, g, m, debug.level = 0)
result <- list(estimate = k$var1.pred, variance = k$var1.var)"""


def cases():
    train, test = table("jura_train.csv"), table("jura_test.csv")
    for metal in ("Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"):
        yield f"Jura {metal}", Samples(xy(train), train[metal]), Samples(xy(test), test[metal])
    samples, truth = walker_samples(), walker_truth()
    sampled = set(map(tuple, samples.coordinates))
    withheld = np.array([tuple(point) not in sampled for point in truth.coordinates])
    yield "Walker Lake V", samples, truth.take(withheld)


def scores(truth, estimate, quantile):
    """RMSE, CRPS as twice the mean pinball loss, and the coverage of the 90 % interval."""
    excesses = ((share, truth - quantile(share)) for share in SHARES)
    crps = 2 * np.mean([np.mean(excess * (share - (excess < 0))) for share, excess in excesses])
    inside = (quantile(0.05) <= truth) & (truth <= quantile(0.95))
    return np.sqrt(np.mean((truth - estimate) ** 2)), crps, inside.mean()


def normal_scores(truth, estimate, variance):
    estimate, deviation = np.asarray(estimate), np.sqrt(np.maximum(variance, 0))
    return scores(truth, estimate, lambda share: estimate + ndtri(share) * deviation)


def gstat(samples, test):
    result = run_r(GSTAT, d=frame(samples.coordinates, samples.values), g=frame(test.coordinates))
    return normal_scores(test.values, result["estimate"], result["variance"])


def pykrige(samples, test):
    kriging = OrdinaryKriging(*samples.coordinates.T, samples.values, variogram_model="spherical")
    pieces = np.array_split(test.coordinates, 1 + len(test) // 5000)
    moments = np.hstack([np.array(kriging.execute("points", *piece.T)) for piece in pieces])
    return normal_scores(test.values, *moments)


def sillmark(samples, test):
    prediction = Kriging(samples, fit(samples)).predict(test.coordinates)
    return scores(test.values, prediction.estimate, prediction.quantile)


def main():
    tools = {"Sillmark": sillmark, "gstat": gstat, "PyKrige": pykrige}
    names, results = [], []
    for name, samples, test in cases():
        names.append(name)
        results.append([tool(samples, test) for tool in tools.values()])
    results = np.array(results)  # case, tool, score
    summary = np.exp(np.log(results / results[:, 1:2]).mean(axis=0))
    summary[:, 2] = results[:, :, 2].mean(axis=0)
    rows = [
        [name, *(" / ".join(f"{value:.4g}" for value in score) for score in result.T)]
        for name, result in zip(names, results)
    ]
    rows.append(
        [
            "Geometric mean against gstat; mean coverage",
            *(" / ".join(f"{value:.3f}" for value in score) for score in summary.T),
        ]
    )
    show([" / ".join(tools), "RMSE", "CRPS", "Coverage of 90 %"], rows)
