"""Points whose categories are a known truncation of known fields."""

import numpy as np
from scipy.special import ndtri

from sillmark.core import Grid
from sillmark.core.categories.collect import collect_categories
from sillmark.core.model.file import as_model
from tests.support import gaussian_field

LABELS = ("Clay", "Gravel", "Sand", "Silt")
SHARES = np.array([0.3, 0.2, 0.3, 0.2])
RULE = "Clay | (Sand / Silt) | Gravel"
FLAT = Grid(0, 100, 2, 50, 50)
DEEP = Grid(0, 100, 5, 20, 20).stacked(-30, 0, 1)


def soils(first, second):
    """`RULE` at `SHARES`, written out by hand."""
    middle = np.where(second < ndtri(0.6), "Sand", "Silt")
    return np.where(first < ndtri(0.3), "Clay", np.where(first < ndtri(0.8), middle, "Gravel"))


def site(points, model, seed=0):
    fields = gaussian_field(as_model(model), points, np.random.default_rng(seed), 2)
    return collect_categories(points, soils(*fields), name="soil", distance_unit="m")


def surface(count=200, model="1 matern(25, nu=1.5)", seed=0):
    """Samples in distinct cells of `FLAT`, off their centres."""
    rng = np.random.default_rng(seed)
    points = rng.permutation(FLAT.centres())[:count] + rng.uniform(-0.5, 0.5, (count, 2))
    return site(points, model, seed)


def boreholes(holes=20, model="1 matern(60, 60, 8, nu=1.5)", seed=0):
    """Holes with a sample in each level of `DEEP`."""
    collars = np.random.default_rng(seed).permutation(DEEP.flat.centres())[:holes] + 0.7
    return site(np.array([(*at, z) for at in collars for z in DEEP.heights]), model, seed)


def rows_of(found):
    """Each sample's coordinates and label."""
    places = found.samples.coordinates.tolist()
    return [(*place, found.labels[code]) for place, code in zip(places, found.codes)]
