"""Automatic co-kriging on Jura, and the automatic fit in 3-D on Babbitt, on withheld values."""

import time
from dataclasses import replace

import numpy as np

from sillmark.core import Kriging, Samples, collect_samples, cross_validate, fit
from sillmark.core.kriging.validation import whole_holes
from sillmark.core.samples.combine import combine_samples
from tests.benchmarks.harness import local_data, show
from tests.support import table, xy

SECONDARIES = {"Cd": ("Ni", "Zn"), "Cu": ("Pb", "Zn"), "Co": ("Ni", "Cr")}
UNIT = "[1, 0, 0; 0, 1, 0; 0, 0, 1]"
ON_LOGS = f"log, log, log: {UNIT} nugget + {UNIT} exponential(1) + {UNIT} exponential(1)"


def timed_fit(samples, *template, **options):
    start = time.process_time()
    return fit(samples, *template, **options), time.process_time() - start


def jura_rows(metal):
    """The secondaries are known at the test places too."""
    train, test = table("jura_train.csv"), table("jura_test.csv")
    others, everywhere = SECONDARIES[metal], np.vstack([xy(train), xy(test)])
    alone = Samples(xy(train), train[metal], name=metal)
    together = combine_samples(
        alone, *(Samples(everywhere, np.append(train[n], test[n]), name=n) for n in others)
    )
    at_samples, at_test = (np.log([rows[n] for n in others]).T for rows in (train, test))

    def row(method, kriging, seconds, covariates=None):
        prediction = kriging.predict(xy(test), covariates=covariates)
        errors = [np.abs(e - test[metal]).mean() for e in (prediction.estimate, prediction.median)]
        inside = (prediction.lower <= test[metal]) & (test[metal] <= prediction.upper)
        name = f"{metal} with {' and '.join(others)}"
        return name, method, *errors, inside.mean(), cross_validate(kriging).crps, seconds

    model, seconds = timed_fit(alone)
    yield row("Kriging alone", Kriging(alone, model), seconds)
    collocated = Kriging(replace(alone, covariates=at_samples), model, collocated=True)
    yield row("Collocated, on their logs", collocated, seconds, at_test)
    fits = {
        "`auto`": {},
        "`wls`": {"method": "wls"},
        "two exponentials on logs": {"template": ON_LOGS},
    }
    for name, options in fits.items() if metal == "Cd" else [("`auto`", {})]:
        model, seconds = timed_fit(together, **options)
        yield row(f"Co-kriging, {name}", Kriging(together, model), seconds)


def babbitt_rows():
    path = local_data("babbitt_drillholes.csv.gz")
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    samples = collect_samples(np.column_stack([rows[axis] for axis in "xyz"]), rows["cu"])
    samples = replace(samples, holes=rows["hole"][samples.ids])
    for method in ("auto", "wls"):
        model, seconds = timed_fit(samples, method=method)
        check = cross_validate(Kriging(samples, model), whole_holes(samples))
        spread = check.samples.values.std()
        yield (
            f"`{method}`",
            f"`{model}`",
            check.rmse / spread,
            check.crps,
            check.coverage(),
            seconds,
        )


def main():
    errors = ["MAE of the estimate", "MAE of the median", "Coverage of 90 %"]
    header = ["Jura", "Method", *errors, "Leave-one-out CRPS", "Fit (processor s)"]
    show(header, [row for metal in SECONDARIES for row in jura_rows(metal)])
    print("Targets for Cd by `auto`: 0.45 for the estimate, and 0.41 for the median.\n")
    scores = ["RMSE ÷ standard deviation", "CRPS", "Coverage of 90 %", "Fit (processor s)"]
    show(["Babbitt's copper", "Model", *scores], list(babbitt_rows()))
