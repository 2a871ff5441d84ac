"""What simulation refuses, and what it warns of."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from .. import limits
from ..kriging.kriging import Kriging
from ..kriging.search import Search
from ..messages import Note, SillmarkError
from ..model.covariance import Points
from ..model.model import Model
from ..samples.grid import Grid
from ..samples.samples import Samples

_PROBES = 1000
_MOST_NEGATIVE = 0.05
TOO_SMOOTH = Note(
    "sequential-too-smooth",
    "Sequential simulation overstates the uncertainty under a model this smooth: use the"
    " circulant method, or add a small nugget.",
)
_WARNINGS = {
    "wild": "Parts of the realisations lie far outside the range of the samples: map closer to the"
    " samples, drop any trend, or add a small nugget.",
    "stabilised": "The model is too smooth for samples this close together, so realisations honour"
    " them only roughly: add a small nugget.",
    "negative": "Parts of the realisations are negative, though no sample is: use a log,"
    " square-root or normal-score transform.",
    "without-drift": "The samples are too few or lie on one line, so part of the trend is left out:"
    " use a constant mean.",
}


def realization_warnings(kriging: Kriging, targets: Points) -> tuple[Note, ...]:
    """Warnings about the realisations, from kriging some of the targets."""
    probes = targets.take(slice(None, None, 1 + len(targets) // _PROBES))
    prediction = kriging.predict(probes.coordinates, covariates=probes.covariates)
    topics = {note.topic for note in prediction.notes}
    if not kriging.model.transformed and kriging.samples.variable(0).values.min() >= 0:
        topics |= {"negative"} if 1 - prediction.probability(0).mean() > _MOST_NEGATIVE else set()
    return tuple(Note(topic, text) for topic, text in _WARNINGS.items() if topic in topics)


def checked_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or seed < 0:
        raise SillmarkError("The seed must be a whole number, zero or more.")
    return int(seed)


def check_simulable(model: Model) -> None:
    """Refuse a model that has no Gaussian field."""
    if not model.bounded:
        raise SillmarkError(
            "A power structure has no sill, so it cannot be simulated. Use an exponential or a"
            " Matérn structure with a long range in its place."
        )


def check_dimensions(samples: Samples, grid: Grid) -> None:
    if samples.dimension - samples.timed != grid.dimension:
        cure = "Use a grid without levels" if grid.levels else "Give the grid levels"
        raise SillmarkError(
            f"The samples are in {samples.dimension}-D and the grid is in {grid.dimension}-D."
            f" {cure}, or read the samples in {grid.dimension}-D."
        )


def check_sequential(model: Model, cells: int, search: Search) -> None:
    if model.variable_count > 1:
        raise SillmarkError(
            "The sequential method takes one variable. Use the circulant method, or leave out the"
            " secondary variables."
        )
    most = search.max_samples
    if most > limits.MAX_SEQUENTIAL_NEIGHBOURS or cells * most > limits.MAX_SEQUENTIAL_WEIGHTS:
        raise SillmarkError(
            f"Sequential simulation takes up to {limits.MAX_SEQUENTIAL_NEIGHBOURS} neighbours, and"
            f" {limits.MAX_SEQUENTIAL_WEIGHTS:,} for the number of cells times the number of"
            f" neighbours, but here there are {cells:,} × {most:,}. Use fewer cells or neighbours,"
            " or the circulant method."
        )


def checked_days(days: Any, grid: Grid) -> np.ndarray:
    days = np.atleast_1d(np.array(days, dtype=float))
    if grid.levels or not (len(days) and np.isfinite(days).all() and (np.diff(days) > 0).all()):
        raise SillmarkError(
            "Give one day, or several days in ascending order, and a grid without levels."
        )
    if len(days) * grid.cell_count > limits.MAX_SIMULATED_CELLS:
        raise SillmarkError(
            f"There are {grid.cell_count:,} cells on each of {len(days):,} days, and simulation"
            f" takes up to {limits.MAX_SIMULATED_CELLS:,} in all. Use larger cells."
        )
    return days


def check_samples(samples: Samples, grid: Grid, dated: bool = False) -> None:
    if dated != samples.timed:
        raise SillmarkError(
            "Samples in time need the days to simulate. Other samples take no days."
        )
    check_dimensions(samples, grid)
    if len(samples) > limits.MAX_CONDITIONING_SAMPLES:
        raise SillmarkError(
            f"There are {len(samples):,} samples, and simulation takes up to"
            f" {limits.MAX_CONDITIONING_SAMPLES:,}. Simulate one part of the site at a time."
        )


def check_count(count: int, least: int) -> None:
    if not isinstance(count, Integral) or not least <= count <= limits.MAX_REALIZATIONS:
        raise SillmarkError(f"Ask for {least} to {limits.MAX_REALIZATIONS:,} realisations.")


def check_simulated_cells(grid: Grid) -> None:
    """Refuse a grid that is too large, before anything of its size is allocated."""
    if grid.cell_count > limits.MAX_SIMULATED_CELLS:
        larger = "larger cells or thicker levels" if grid.levels else "larger cells"
        raise SillmarkError(
            f"The grid has {grid.cell_count:,} cells, and simulation takes up to"
            f" {limits.MAX_SIMULATED_CELLS:,}. Use {larger}, or a smaller extent."
        )


def checked_shares(mask: np.ndarray, image: Any) -> np.ndarray | None:
    """The share of each masked cell that counts. In 3-D, one level's image may serve for all."""
    if image is None:
        return None
    if np.shape(image) in (mask.shape, mask.shape[-2:]):
        shares = np.broadcast_to(np.asarray(image, dtype=float), mask.shape)[mask]
        if ((shares >= 0) & (shares < np.inf)).all():
            return shares
    raise SillmarkError(
        f"Give the cells' shares as an image of shape {mask.shape}, with none missing or negative."
    )


def checked_mask(grid: Grid, mask: Any) -> np.ndarray:
    check_simulated_cells(grid)
    mask = np.ones(grid.shape, dtype=bool) if mask is None else np.array(mask, dtype=bool)
    if mask.shape != grid.shape:
        raise SillmarkError(f"The mask has shape {mask.shape}. Give it the grid's, {grid.shape}.")
    if not mask.any():
        raise SillmarkError(
            "No cell is left to simulate. Use smaller cells, and check that the extent and the"
            " boundary overlap."
        )
    return mask
