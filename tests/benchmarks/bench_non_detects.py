"""Non-detects as bounds, beside half the limit, on lognormal fields whose truth is known."""

import time

import numpy as np

from sillmark.core import Kriging, Samples, fit, parse_model
from sillmark.core.samples.collect import treat_non_detects
from tests.benchmarks.harness import local_data, show
from tests.support import gaussian_field

TRUTH = parse_model("0.25 nugget + 2 exponential(30)")  # a standard deviation of 1.5
RUNS, COUNT, WITHHELD = 20, 200, 400


def field(seed):
    """All the samples, the same with about half below one of three limits, and withheld truth."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (COUNT + WITHHELD, 2))
    everything = Samples(points, np.exp(gaussian_field(TRUTH, points, rng)))
    whole = everything.take(np.arange(COUNT))
    limits = rng.choice(np.quantile(whole.values, [0.35, 0.5, 0.65]), COUNT)
    below = whole.values < limits
    censored = Samples(whole.coordinates, np.maximum(whole.values, limits), -below.astype(int))
    return whole, censored, everything.take(np.arange(COUNT, len(points)))


def rows(**settings):
    results = []
    for seed in range(RUNS):
        whole, censored, test = field(seed)
        results.append([])
        for samples in (whole, censored, treat_non_detects(censored, "half")):
            model = fit(samples, **settings)
            prediction = Kriging(samples, model).predict(test.coordinates)
            inside = (prediction.lower <= test.values) & (test.values <= prediction.upper)
            sill = model.total_sill if model.transform == "log" else np.nan
            results[-1].append((sill, inside.mean()))
    sills, coverage = np.array(results).T
    for at, name in enumerate(("Uncensored", "Censored", "Half the limit")):
        in_logs = f"{np.isfinite(sills[at]).sum()} of {RUNS}"
        yield name, in_logs, np.nanmean(sills[at] / sills[0]), coverage[at].mean()


def missouri_row():
    table = np.genfromtxt(local_data("missouri_dioxin.csv"), delimiter=",", names=True)
    points = np.column_stack([table["x_ft"], table["y_ft"]])
    start = time.perf_counter()
    model = fit(Samples(points, table["tcdd"], -table["non_detect"]))
    return f"`{model.to_text(4)}`", time.perf_counter() - start


def main():
    fits = {
        "`auto`": {},
        "REML, one exponential": {"template": "log: 1 exponential(1)"},
        "Least squares, one exponential": {"template": "log: 1 exponential(1)", "method": "wls"},
    }
    show(
        ["Fit", "Non-detects", "Fits in logs", "Total sill ÷ uncensored", "Coverage of 90 %"],
        [(name, *row) for name, settings in fits.items() for row in rows(**settings)],
    )
    show(["Missouri's dioxin", "Seconds"], [missouri_row()])
