"""PyKrige: its vectorised back end for all samples, and its compiled one for a search."""

import numpy as np
from pykrige.ok import OrdinaryKriging

from tests.benchmarks.harness import timed
from tests.benchmarks.peers.work import ONE_STRUCTURE, Answer, Unable


def _kriging(samples):
    return OrdinaryKriging(
        *samples.coordinates.T,
        samples.values,
        variogram_model="spherical",
        variogram_parameters={"psill": 85000.0, "range": 75.0, "nugget": 22000.0},
        anisotropy_scaling=75 / 40,
        anisotropy_angle=90 - 166,
    )


def variogram(samples):
    raise Unable("no directions")


def krige(samples, grid, nearest):
    def work():
        kriging, targets = _kriging(samples), grid.centres()
        if nearest:
            return kriging.execute("points", *targets.T, backend="C", n_closest_points=nearest)
        pieces = np.array_split(targets, len(targets) // 2000 + 1)  # which stay in the cache
        return np.hstack([np.array(kriging.execute("points", *piece.T)) for piece in pieces])

    seconds, values = timed(work, 1)
    return Answer(seconds, np.array(values), ONE_STRUCTURE)


def leave_one_out(samples):
    raise Unable("not offered")


def simulate(samples, grid):
    raise Unable("not offered")
