"""Sillmark, with its defaults. Its time is the median of three runs, each from the samples on."""

import numpy as np

from sillmark.core import Kriging, Search, cross_validate, empirical_variogram
from sillmark.core.simulation.simulation import Simulation
from tests.benchmarks.harness import WALKER_MODEL, timed
from tests.benchmarks.peers.work import AZIMUTHS, LAGS, MAX_LAG, REALIZATIONS, Answer, moments


def _answer(work):
    seconds, prediction = timed(work)
    return Answer(seconds, np.array([prediction.estimate, prediction.variance]))


def variogram(samples):
    settings = {"lag_width": MAX_LAG / LAGS, "max_lag": MAX_LAG, "max_pairs": None}
    seconds, result = timed(lambda: empirical_variogram(samples, azimuths=AZIMUTHS, **settings))
    return Answer(seconds, np.array([curve.semivariance for curve in result.curves]))


def krige(samples, grid, nearest, model=WALKER_MODEL):
    search = nearest and Search(nearest)
    return _answer(lambda: Kriging(samples, model, search=search).predict(grid.centres()))


def leave_one_out(samples, model=WALKER_MODEL):
    return _answer(lambda: cross_validate(Kriging(samples, model)).prediction)


def simulate(samples, grid):
    def work():
        return list(Simulation(samples, WALKER_MODEL, grid).realizations(REALIZATIONS))

    seconds, fields = timed(work)
    return Answer(seconds, moments(fields))
