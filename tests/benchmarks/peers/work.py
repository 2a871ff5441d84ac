"""The work that every tool is given, and the form of its answers.

Each peer's module has a function for each kind of work: `variogram(samples)`,
`krige(samples, grid, nearest)`, `leave_one_out(samples)` and `simulate(samples, grid)`. One that a
peer cannot do raises `Unable`. Only the work is timed, not imports or the copying of data.
"""

from dataclasses import dataclass

import numpy as np

from sillmark.core import Grid
from tests.benchmarks.harness import WALKER_MODEL

AZIMUTHS, LAGS, MAX_LAG = (0, 45, 90, 135), 15, 100
REALIZATIONS = 100
GRID, FINE_GRID = Grid(0.5, 300.5, 1, 260, 300), Grid(0.5, 300.5, 0.56, 465, 538)
ONE_STRUCTURE = "22000 nugget + 85000 spherical(75, 40, azimuth=166)"
"""For peers that cannot give each structure its own anisotropy. It is less work."""
ISOTROPIC = "22000 nugget + 85000 spherical(55)"


class Unable(Exception):
    """Why a peer cannot do some work."""


@dataclass(frozen=True)
class Answer:
    """`values` are semivariances by direction and lag, or a row of estimates and one of variances.
    `model` is the one that the peer could use."""

    seconds: float
    values: np.ndarray
    model: str = WALKER_MODEL


def moments(realizations):
    """The mean and variance of each cell, which should be near those of kriging."""
    cells = np.reshape(realizations, (len(realizations), -1))
    return np.array([cells.mean(axis=0), cells.var(axis=0, ddof=1)])
