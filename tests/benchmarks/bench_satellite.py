"""Heaton's satellite temperatures: a fit and 42,740 estimates in large gaps, with no setting."""

import time

import numpy as np

from sillmark.core import Kriging, Samples, fit
from tests.benchmarks.harness import local_data, show

_EARTH_RADIUS = 6_371_000


def satellite():
    """The training and test samples, in metres on a sinusoidal projection about their middle."""
    path = local_data("satellite_temperature.csv.gz")
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="ascii")
    east, north = np.radians(rows["lon"] - rows["lon"].mean()), np.radians(rows["lat"])
    points = _EARTH_RADIUS * np.column_stack([east * np.cos(north), north])
    parts = (rows["set"] == name for name in ("train", "test"))
    return [Samples(points[own], rows["temperature"][own]) for own in parts]


def scores(prediction, truth):
    """RMSE, mean absolute error, and the coverage of the 95 % interval."""
    error = prediction.estimate - truth
    inside = (prediction.quantile(0.025) <= truth) & (truth <= prediction.quantile(0.975))
    return f"{np.mean(error**2) ** 0.5:.3f}", f"{np.abs(error).mean():.3f}", f"{inside.mean():.1%}"


def main():
    train, test = satellite()
    start = time.perf_counter()
    model = fit(train)
    fitted = time.perf_counter()
    prediction = Kriging(train, model).predict(test.coordinates)
    seconds = fitted - start, time.perf_counter() - fitted
    show(
        ["Fit (s)", "Kriging (s)", "RMSE", "Mean absolute error", "In the 95 % interval"],
        [(*seconds, *scores(prediction, test.values))],
    )
    print(f"The model: `{model}`\n")
