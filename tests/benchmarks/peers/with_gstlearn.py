"""gstlearn, with a ball tree for its search, and on every core where it can use them."""

import os

import gstlearn
import numpy as np

from tests.benchmarks.harness import timed
from tests.benchmarks.peers.work import AZIMUTHS, LAGS, MAX_LAG, REALIZATIONS, Answer, moments

gstlearn.OptCustom.define("ompthreads", os.cpu_count())


def _table(points, values=None):
    table = gstlearn.Db()
    table["x"], table["y"] = points[:, 0].copy(), points[:, 1].copy()
    table.setLocators(["x", "y"], gstlearn.ELoc.X)
    if values is not None:
        table["v"] = values.copy()
        table.setLocator("v", gstlearn.ELoc.Z)
    return table


def _model():
    model = gstlearn.Model.createFromParam(gstlearn.ECov.NUGGET, sill=22000)
    for sill, ranges in ((40000, [30, 25]), (45000, [150, 50])):
        model.addCovFromParam(gstlearn.ECov.SPHERICAL, sill=sill, ranges=ranges, angles=[-76, 0])
    model.setDriftIRF(0)
    return model


def variogram(samples):
    """Its lags are centred on multiples of their width, so the bins are given as breaks."""
    table, settings = _table(samples.coordinates, samples.values), gstlearn.VarioParam()
    breaks = np.linspace(0, MAX_LAG, LAGS + 1)
    for azimuth in AZIMUTHS:
        settings.addDir(
            gstlearn.DirParam.create(
                LAGS, MAX_LAG / LAGS, tolang=22.5, breaks=breaks, angle2D=90 - azimuth
            )
        )
    seconds, result = timed(lambda: gstlearn.Vario.computeFromDb(settings, table), 1)
    return Answer(seconds, np.array([result.getGgVec(at, 0, 0) for at in range(len(AZIMUTHS))]))


def krige(samples, grid, nearest):
    table, targets = _table(samples.coordinates, samples.values), _table(grid.centres())
    search = gstlearn.NeighUnique.create()
    if nearest:
        search = gstlearn.NeighMoving.create(nmaxi=nearest)
        search.setBallSearch(True, 30)
    seconds, _ = timed(lambda: gstlearn.kriging(table, targets, _model(), search), 1)
    return Answer(seconds, np.array([targets["*estim"], targets["*stdev"] ** 2]))


def leave_one_out(samples):
    table, search = _table(samples.coordinates, samples.values), gstlearn.NeighUnique.create()
    as_they_are = {"flag_xvalid_est": -1, "flag_xvalid_std": -1}
    seconds, _ = timed(lambda: gstlearn.xvalid(table, _model(), search, **as_they_are), 1)
    return Answer(seconds, np.array([table["*estim"], table["*stdev"] ** 2]))


def simulate(samples, grid):
    """Turning bands, of which it takes 100 by default."""
    table, search = _table(samples.coordinates, samples.values), gstlearn.NeighUnique.create()
    corner = grid.centres().min(axis=0)
    nodes = gstlearn.DbGrid.create([grid.columns, grid.rows], [grid.cell_size] * 2, corner)
    seconds, _ = timed(lambda: gstlearn.simtub(table, nodes, _model(), search, REALIZATIONS), 1)
    fields = np.array([nodes.getColumn(name) for name in nodes.getNames(["Simu*"])])
    return Answer(seconds, moments(fields.reshape(-1, *grid.shape)[:, ::-1]))
