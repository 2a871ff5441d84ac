"""Studies with default settings, as tests and benchmarks of the automatic result make them."""

import csv
from pathlib import Path

import numpy as np

from sillmark.core import Study

ORIGIN = np.array([500_000.0, 5_000_000.0])


def study_of(points, results, others=(), **settings):
    return Study(points, {"v": results, **dict(others)}, field="v", **settings)


def predictor_of(study):
    return study._result("predictor", "a field", None)


def made_up_site(name):
    """The points, from the site's own corner, and the results of a file in tests/data/sites."""
    with open(Path(__file__).parent / "data" / "sites" / f"{name}.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    points = np.array([(float(row["x"]), float(row["y"])) for row in rows])
    return points - ORIGIN, [row["v"] for row in rows]


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]
