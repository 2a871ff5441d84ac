"""Categories: how well held-out samples are foreseen, and Venice's lithology in a million cells."""

import csv
import time

import numpy as np

from sillmark.core import Grid
from sillmark.core.categories.collect import collect_categories
from sillmark.core.categories.kriging import CategoryKriging
from sillmark.core.categories.plurigaussian import PluriGaussianSimulation
from sillmark.core.categories.samples import CategorySamples
from sillmark.core.categories.sequential import IndicatorSimulation
from sillmark.core.samples.grid import site_extent
from tests.benchmarks.harness import in_fresh_process, local_data, peak_megabytes, show
from tests.support import table, xy

METHODS = {"Sequential indicator": IndicatorSimulation, "Pluri-Gaussian": PluriGaussianSimulation}
REALIZATIONS = 20


def venice():
    with local_data("venice_boreholes.csv").open() as file:
        rows = list(csv.DictReader(file))
    points = [[float(row[axis]) for axis in "xyz"] for row in rows]
    return collect_categories(points, [row["lithology5"] for row in rows])


def scores(chances, codes):
    """The share that the likeliest category gets right, and the Brier score."""
    truth = np.eye(len(chances))[codes].T
    return float((chances.argmax(0) == codes).mean()), float(((chances - truth) ** 2).sum(0).mean())


def jura():
    train, test, rows = table("jura_train.csv"), table("jura_test.csv"), []
    for field in ("rock", "landuse"):
        found = collect_categories(xy(train), train[field])
        codes = np.array([found.labels.index(label) for label in test[field]])
        grid = Grid.covering((300, 400, 5100, 5900), 25)
        chances = {
            "Proportions alone": np.tile(found.proportions[:, None], len(codes)),
            "Indicator kriging": CategoryKriging(found).predict(xy(test)),
        }
        for name, method in METHODS.items():
            images = method(found, grid).summarize(100).probabilities
            chances[name] = images.reshape(len(images), -1)[:, grid.locate(xy(test))]
        rows += [(f"{field}: {name}", *scores(own, codes)) for name, own in chances.items()]
    show(["Jura, 100 test places", "Right", "Brier score"], rows)


def venice_holes():
    found = venice()
    kriged, plain = np.empty((2, len(found.labels), len(found)))
    for hole in np.unique(found.holes):
        out = found.holes == hole
        others = CategorySamples(found.samples.take(~out), found.labels)
        kriged[:, out] = CategoryKriging(others).predict(found.samples.coordinates[out])
        plain[:, out] = others.proportions[:, None]
    rows = [("Proportions alone", plain), ("Indicator kriging", kriged)]
    header = ["Venice, each hole left out", "Right", "Brier score"]
    show(header, [(name, *scores(chances, found.codes)) for name, chances in rows])


def venice_cells(name):
    found, start, processor = venice(), time.perf_counter(), time.process_time()
    grid = Grid.covering(site_extent(found.samples), 8.4).stacked(-401.5, -0.5, 1)
    cells, honoured = grid.locate(found.samples.coordinates), []
    summary = METHODS[name](found, grid).summarize(
        REALIZATIONS, each=lambda _, image: honoured.append(image.ravel()[cells] == found.codes)
    )
    return (
        f"{name}, {grid.cell_count:,} cells",
        f"{np.mean(honoured):.1%}",
        100 * float(np.abs(summary.proportions - found.proportions).max()),
        time.perf_counter() - start,
        time.process_time() - processor,
        peak_megabytes(),
    )


def main():
    jura()
    venice_holes()
    header = [
        f"Venice, {REALIZATIONS} realisations",
        "Samples honoured",
        "Worst proportion (points)",
    ]
    header += ["Seconds", "Processor seconds", "Peak memory (MB)"]
    show(header, [in_fresh_process(venice_cells, name) for name in METHODS])
