"""Layers that break other kriging tools, with what must be said of each. The dock's tests and
Processing's both go through them."""

import numpy as np

from tests.layers import make_layer, point_layer
from tests.support import wave_field

_RNG = np.random.default_rng(5)
_POINTS = _RNG.uniform(0, 300, (45, 2))
SITE = np.column_stack([_POINTS + [5e5, 6e6], 10 + 2 * wave_field(_POINTS, _RNG, 90)])
"""45 ordinary samples in UTM."""


def points(*rows, **options):
    return lambda: point_layer(np.array(rows, dtype=float), **options)


def texts(*cells):
    rows = [(x, y, cell) for (x, y, _), cell in zip(SITE.tolist(), cells)]
    return lambda: point_layer(rows, fields="v:string")


def odd_geometries():
    rows = [(f"MULTIPOINT ZM (({x} {y} 3 4))", v) for x, y, v in SITE.tolist()]
    rows += [(None, 1.0), ("MULTIPOINT EMPTY", 2.0)]
    rows += [("MULTIPOINT ZM ((500010 6000010 1 1), (500030 6000010 1 1))", 11.0)]
    return make_layer("MultiPointZM", rows)


REFUSED = {
    "ten rows at one place": (points(*[(5, 5, v) for v in range(10)]), "at one place"),
    "two places": (points((0, 0, 1), (9, 0, 2)), "only 2 places"),
    "one value": (points((0, 0, 4), (9, 0, 4), (0, 9, 4)), "same value"),
    "all non-detects": (texts("<1", "<2", "n.d.", "<1"), "non-detects"),
    "only text": (texts("clay", "sand", "peat"), "not a result"),
    "an unsettled comma": (texts("1,234", "2,500", "7"), "1,234"),
    "no rows": (lambda: make_layer("Point", []), "no rows"),
    "metres labelled as degrees": (points(*SITE, crs="EPSG:4326"), "do not fit it"),
}
"""A layer, and words of the error."""

WARNED = {
    "duplicates": (
        points((0, 0, 1), (0, 0, 3), (10, 0, 2), (0, 10, 5)),
        "1 spherical(30)",
        "2 rows share 1 place",
    ),
    "five points": (points(*SITE[:5]), "", "only 5 samples"),
    "twelve points": (points(*SITE[:12]), "", "only 12 samples"),
    "a Gaussian with no nugget": (
        points((0, 0, 1), (0.01, 0, 2), (10, 0, 1), (0, 10, 1)),
        "1 gaussian(30)",
        "add a small nugget",
    ),
    "negative cells": (
        points((0, 0, 0), (10, 0, 0), (20, 0, 1000)),
        "1 spherical(30)",
        "negative, though no sample is",
    ),
    "a pure nugget": (points(*SITE), "1 nugget", "only the mean"),
    "a trend on a line": (
        points(*[(i, 2 * i, i % 3) for i in range(8)]),
        "1 spherical(9) + linear trend",
        "without part of the trend",
    ),
    "degrees labelled as UTM": (
        points(*(SITE - [5e5, 6e6, 0]) / [1e4, 1e4, 1] + [-47.1, -22.9, 0], crs="EPSG:32723"),
        "1 spherical(0.01)",
        "look like degrees",
    ),
    "a point at the origin": (points(*SITE, (0, 0, 10)), "", "far from all the others (id 46)"),
    "null and empty geometries": (odd_geometries, "1 spherical(90)", "2 rows left out"),
    "multipoints": (odd_geometries, "1 spherical(90)", "1 multipoint taken as one sample"),
    "a no-data code": (points(*SITE, (500100, 6000100, -9999)), "1 spherical(90)", "-9999"),
}
"""A layer, a model or none, and words of the warning."""
