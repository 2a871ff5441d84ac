"""SAGA, on every core. It is a program, so its time includes starting, reading and writing."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from sillmark.core import Grid
from tests.benchmarks.harness import timed
from tests.benchmarks.peers.work import ISOTROPIC, Answer, Unable

_FORMULA = "22000 + 85000 * ifelse(gt(x, 55), 1, 1.5 * x / 55 - 0.5 * (x / 55)^3)"
_POINT_RECORD = np.dtype([("header", "V12"), ("place", "<f8", 2)])


def _saga(folder, *tool, **options):
    command = ["saga_cmd", "--flags=q", *tool, *(f"-{k}={v}" for k, v in options.items())]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"SAGA failed:\n{done.stdout}{done.stderr}")


def _krige(folder, samples, grid, **options):
    rows = np.column_stack([samples.coordinates, samples.values])
    np.savetxt(Path(folder, "d.txt"), rows, "%.12f", "\t", header="x\ty\tv", comments="")
    _saga(folder, "shapes_points", "0", TABLE="d.txt", X="x", Y="y", POINTS="d.shp")
    (west, south), (east, north) = grid.centres().min(axis=0), grid.centres().max(axis=0)
    options.update(
        POINTS="d.shp",
        FIELD="v",
        VAR_MODEL=_FORMULA,
        VAR_NSKIP=len(samples) // 100,  # it always makes a variogram, which is not wanted here
        TARGET_USER_SIZE=grid.cell_size,
        TARGET_USER_XMIN=west,
        TARGET_USER_XMAX=east,
        TARGET_USER_YMIN=south,
        TARGET_USER_YMAX=north,
        PREDICTION="estimate.sgrd",
        VARIANCE="variance.sgrd",
    )
    return timed(lambda: _saga(folder, "statistics_kriging", "0", **options), 1)[0]


def variogram(samples):
    raise Unable("no directions")


def krige(samples, grid, nearest):
    search = {"SEARCH_POINTS_ALL": 0, "SEARCH_POINTS_MAX": nearest} if nearest else {}
    with tempfile.TemporaryDirectory() as folder:
        seconds = _krige(folder, samples, grid, **search)
        names = ("estimate.sdat", "variance.sdat")
        cells = np.array([np.fromfile(Path(folder, name), np.float32) for name in names])
    return Answer(seconds, cells.reshape(2, *grid.shape)[:, ::-1].reshape(2, -1), ISOTROPIC)


def leave_one_out(samples):
    """It gives no variances, and always makes a map as well, here of four cells."""
    with tempfile.TemporaryDirectory() as folder:
        grid = Grid(0, 300, 150, 2, 2)
        seconds = _krige(folder, samples, grid, CV_METHOD=1, CV_RESIDUALS="left_out.shp")
        _saga(folder, "io_table", "0", TABLE="left_out.dbf", FILENAME="left_out.txt")
        table = np.genfromtxt(Path(folder, "left_out.txt"), names=True, delimiter="\t")
        shapes = np.fromfile(Path(folder, "left_out.shp"), _POINT_RECORD, offset=100)
    rows = cKDTree(shapes["place"]).query(samples.coordinates)[1]  # it changes their order
    return Answer(seconds, table["PREDICTED"][None, rows], ISOTROPIC)


def simulate(samples, grid):
    raise Unable("not offered")
