"""GSTools, with its compiled kernels on every core."""

import os

import gstools
import numpy as np

from tests.benchmarks.harness import timed
from tests.benchmarks.peers.work import (
    AZIMUTHS,
    LAGS,
    MAX_LAG,
    ONE_STRUCTURE,
    REALIZATIONS,
    Answer,
    Unable,
    moments,
)

gstools.config.NUM_THREADS = os.cpu_count()


def _kriging(samples):
    model = gstools.Spherical(
        dim=2, var=85000, len_scale=[75, 40], angles=np.radians(90 - 166), nugget=22000
    )
    return gstools.krige.Ordinary(
        model, samples.coordinates.T, samples.values, exact=True, pseudo_inv=False
    )


def variogram(samples):
    edges, turns = np.linspace(0, MAX_LAG, LAGS + 1), np.radians(AZIMUTHS)
    directions = np.column_stack([np.sin(turns), np.cos(turns)])
    points, values = samples.coordinates.T, samples.values
    return Answer(
        *timed(lambda: gstools.vario_estimate(points, values, edges, direction=directions)[1], 1)
    )


def krige(samples, grid, nearest):
    if nearest:
        raise Unable("no search")
    seconds, values = timed(lambda: _kriging(samples)(grid.centres().T, chunk_size=500), 1)
    return Answer(seconds, np.array(values), ONE_STRUCTURE)


def leave_one_out(samples):
    raise Unable("not offered")


def simulate(samples, grid):
    def work():
        field = gstools.CondSRF(_kriging(samples))
        field.set_pos(grid.centres().T)  # so that it kriges only once
        return [field(seed=seed, chunk_size=500) for seed in range(REALIZATIONS)]

    seconds, fields = timed(work, 1)
    return Answer(seconds, moments(fields), ONE_STRUCTURE)
