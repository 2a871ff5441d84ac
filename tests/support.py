"""Data, random models and plain reference implementations that tests share."""

import json
from pathlib import Path

import numpy as np

from sillmark.core import Exponential, Matern, Model, Samples, Spherical

DATA = Path(__file__).resolve().parent / "data"
GSTAT = json.loads((DATA / "gstat.json").read_text())


def table(name):
    return np.genfromtxt(DATA / name, delimiter=",", names=True, dtype=None, encoding="utf-8")


def xy(rows):
    return np.column_stack([rows["x"], rows["y"]]).astype(float)


def meuse(field="zinc"):
    rows = table("meuse.csv")
    return Samples(xy(rows), rows[field], name=field)


def meuse_logs():
    samples = meuse()
    return Samples(samples.coordinates, np.log(samples.values))


def random_model(rng, size=100.0):
    """A nugget and one or two anisotropic structures, with ranges below `size`."""
    structures = [
        rng.choice([Spherical, Exponential, Matern])(
            rng.uniform(0.2, 2), tuple(rng.uniform(0.1, 0.8, 2) * size), rng.uniform(0, 180)
        )
        for _ in range(rng.integers(1, 3))
    ]
    return Model(tuple(structures), nugget=rng.uniform(0.01, 0.3))


def plain_semivariances(model, first, second):
    """γ without measurement error between each of `first` and each of `second`."""
    return model.semivariance(first[:, None] - second[None]) - model.error


def gaussian_field(model, points, rng, count=None):
    """Exact draws of a bounded model at some points, with its measurement error."""
    covariance = model.total_sill - model.error - plain_semivariances(model, points, points)
    factor = np.linalg.cholesky(covariance + (model.error + 1e-10) * np.eye(len(points)))
    draws = (factor @ rng.standard_normal((len(points), count or 1))).T
    return draws if count else draws[0]


def wave_field(points, rng, length, waves=300):
    """A smooth field of variance 1, quick for any number of points."""
    frequencies = rng.standard_t(3, (points.shape[1], waves)) / length
    return np.cos(points @ frequencies + rng.uniform(0, 7, waves)).sum(axis=1) * (2 / waves) ** 0.5


def plain_kriging(model, points, values, target, linear=False):
    """The textbook system in semivariances, for one target: its estimate and variance."""
    drift = np.column_stack([np.ones(len(points)), points - target])[:, : None if linear else 1]
    wanted = np.eye(drift.shape[1])[0]
    among = plain_semivariances(model, points, points) - model.error * np.eye(len(points))
    matrix = np.block([[among, drift], [drift.T, np.zeros((len(wanted),) * 2)]])
    right = np.append(plain_semivariances(model, points, target[None]), wanted)
    solution = np.linalg.solve(matrix, right)
    return solution[: len(points)] @ values, solution @ right
