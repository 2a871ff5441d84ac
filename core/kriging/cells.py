"""Kriging the cells of a raster, with shortcuts that `Kriging.predict` does not take.

An averaged model costs one kriging for each member, but its map is smooth between the samples. So
it is kriged on a coarse lattice, which is halved near samples and wherever interpolation from the
lattice before proves poor. The other cells are interpolated, on the model's scale.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np
from scipy.ndimage import map_coordinates, maximum_filter
from scipy.special import ndtr, ndtri

from ..progress import Progress, split
from ..samples.grid import Grid
from ..samples.transforms import TRANSFORMS, Transform
from .kriging import Kriging
from .mixture import Mixture
from .neighbourhoods import AllSamples
from .observations import Moments
from .prediction import Prediction

_HALVINGS = 4
_MIDPOINT = np.array([150, -25, 3]) / 256
"""The weights of the nearest three nodes on each side, for the quintic through all six."""
_MARGIN = len(_MIDPOINT) - 1
_TOLERANCE = 0.02
"""A lattice is fine enough where interpolation from the next coarser lattice misses its nodes by
less than this fraction of the kriging standard deviation. Its own error is then several times
smaller."""
_NARROW = 0.15
_TABLE = (256, 64)
_FEWEST_CELLS, _CELLS_A_SAMPLE = 20_000, 300


def for_rasters(kriging: Kriging) -> Kriging:
    """A copy of the kriging that may trade a little precision for speed on a large map."""
    if kriging.model.averaged:
        return kriging
    quick = copy(kriging)
    quick.neighbourhood, quick.members = copy(kriging.neighbourhood), (quick,)
    quick.neighbourhood.exact = False
    return quick


def suits_lattice(kriging: Kriging, grid: Grid, cell_count: int) -> bool:
    """Whether the map is of an averaged model, is smooth, and has many cells between samples."""
    smooth = isinstance(kriging.neighbourhood, AllSamples) and not kriging.samples.covariates.size
    if len(kriging.model.members) < 2 or not smooth or grid.levels:
        return False  # before the places are sorted, which holds up the GUI if they are many
    return cell_count >= max(_FEWEST_CELLS, _CELLS_A_SAMPLE * len(_sample_places(kriging)))


def _sample_places(kriging: Kriging) -> np.ndarray:
    return np.unique(kriging.samples.coordinates[:, :2], axis=0)


@dataclass(frozen=True, eq=False)
class _Level:
    """A lattice whose nodes are `step` cells apart, from the cell `first` along both axes."""

    first: int
    step: int
    needed: np.ndarray
    """True for the nodes on which some cell of the map depends."""

    def coarser(self) -> _Level:
        padded = np.pad(self.needed, 2 * _MARGIN + 2)
        needed = maximum_filter(padded, 4 * _MARGIN + 3)[2::2, 2::2]
        return _Level(self.first - 2 * _MARGIN * self.step, 2 * self.step, needed)

    def interpolated(self, coarser: np.ndarray) -> np.ndarray:
        """Values at all these nodes, from those of the next coarser lattice."""
        rows, columns = self.needed.shape
        return _halved(np.ascontiguousarray(_halved(coarser.T, columns).T), rows)

    def inherited(self, coarser: np.ndarray) -> np.ndarray:
        """The flag of the coarser node at or just before each node."""
        rows, columns = self.needed.shape
        return coarser[_MARGIN:, _MARGIN:].repeat(2, 0).repeat(2, 1)[:rows, :columns]

    def points(self, grid: Grid, nodes: np.ndarray) -> np.ndarray:
        rows, columns = (
            self.first + self.step * np.array(np.nonzero(nodes)) + 0.5
        ) * grid.cell_size
        return np.column_stack([grid.west + columns, grid.north - rows])

    def nearest(self, grid: Grid, places: np.ndarray) -> np.ndarray:
        """True for the node nearest to each place."""
        cells = np.array([grid.north - places[:, 1], places[:, 0] - grid.west]) / grid.cell_size
        nodes = np.rint((cells - 0.5 - self.first) / self.step)
        flags = np.zeros(self.needed.shape, dtype=bool)
        inside = ((nodes >= 0) & (nodes < np.array(flags.shape)[:, None])).all(axis=0)
        flags[tuple(nodes[:, inside].astype(np.intp))] = True
        return flags


def _halved(nodes: np.ndarray, count: int) -> np.ndarray:
    """`count` rows: those of `nodes` within the margin, and in turn their midpoints."""
    result, middles = np.empty((count, nodes.shape[1])), count // 2
    result[::2] = nodes[_MARGIN : _MARGIN + count - middles]
    result[1::2] = sum(
        weight * (nodes[_MARGIN - away :][:middles] + nodes[_MARGIN + 1 + away :][:middles])
        for away, weight in enumerate(_MIDPOINT)
    )
    return result


@dataclass(frozen=True, eq=False)
class _Lattices:
    """From the coarsest to the cells themselves, each with the nodes that were `kriged`."""

    levels: list[_Level]
    kriged: list[np.ndarray]

    def spread(self, values: np.ndarray) -> np.ndarray:
        """A value for each cell of the map, from one for each node that was kriged."""
        image, start = np.zeros(self.kriged[0].shape), 0
        for level, kriged in zip(self.levels, self.kriged):
            image = level.interpolated(image) if start else image
            count = np.count_nonzero(kriged)
            image[kriged], start = values[start : start + count], start + count
        return np.clip(image[self.levels[-1].needed], values.min(), values.max())


class _Tabulated(Transform):
    """For normal scores, whose mean takes a slow quadrature: that mean, from a table."""

    def __init__(self, transform: Transform, mixture: Mixture) -> None:
        centres = mixture.centre + mixture.departures
        self._lowest = float(centres.min())
        spans = np.array([centres.max() - self._lowest, mixture.deviations.max()])
        self._steps = np.maximum(spans, 1e-9) / (np.array(_TABLE) - 1)
        centre, deviation = np.indices(_TABLE) * self._steps[:, None, None]
        self._means = transform.mean(self._lowest + centre, deviation**2)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        places = [(centre - self._lowest) / self._steps[0], np.sqrt(variance) / self._steps[1]]
        return map_coordinates(self._means, places, order=1, mode="nearest")


@dataclass(frozen=True, eq=False)
class _Interpolated:
    """A mixture at the lattice's nodes, interpolated to the cells.

    Each quantity is interpolated in the form in which it is smoothest.
    """

    nodes: Mixture
    spread: Callable[[np.ndarray], np.ndarray]
    exact: Callable[[np.ndarray], Any]
    """Gives the mixture itself at some of the cells."""

    def mean(self, transform: Transform) -> np.ndarray:
        if TRANSFORMS[transform.name].needs_samples:
            transform = _Tabulated(transform, self.nodes)
        means = self.nodes.mean(transform)
        if means.min() > 0 and means.max() > 10 * means.min():
            return np.clip(np.exp(self.spread(np.log(means))), means.min(), means.max())
        return self.spread(means)

    def above(self, level: float, rounding: float) -> np.ndarray:
        """The probability above a level, interpolated as a normal score.

        If the probability drops within a narrow band of cells, the lattice is too coarse there, and
        those cells are kriged exactly.
        """
        if not np.isfinite(level):
            return self.spread(self.nodes.above(level, rounding))
        scores = self.nodes.scores(np.full(len(self.nodes.centre), level))
        certain = ~np.isfinite(scores)
        scores[certain] = -ndtri(self.nodes.above(level, rounding)[certain])
        scores = self.spread(np.clip(scores, -1e3, 1e3))
        chances, band = ndtr(-scores), np.abs(scores) < 4
        if 0 < band.sum() < _NARROW * len(band):
            chances[band] = self.exact(band).above(level, rounding)
        return chances

    def quantile(self, share: float) -> np.ndarray:
        return self.spread(self.nodes.quantile(share))


def predict_on_lattice(
    kriging: Kriging,
    grid: Grid,
    mask: np.ndarray,
    predict: Callable[[np.ndarray, Progress], Prediction],
    progress: Progress = None,
) -> Prediction:
    """The prediction at the cells of `mask`. `predict` gives the exact one at points in plan."""
    levels = [_Level(0, 1, mask)]
    for _ in range(_HALVINGS):
        levels.insert(0, levels[0].coarser())
    places, kriged = _sample_places(kriging), [levels[0].needed]
    parts: list[Prediction] = []
    images, rough, known = np.zeros((2, *kriged[0].shape)), kriged[0], kriged[0]
    for level, stage in zip(levels, split(progress, *[1] * len(levels))):
        if parts:
            images = np.array([level.interpolated(image) for image in images])
            known = level.inherited(known)
            known[1::2] = known[:, 1::2] = False
            kriged.append(level.needed & level.inherited(rough) & ~known)
            known |= kriged[-1]
        nodes = kriged[-1]
        part = predict(level.points(grid, nodes), stage)
        exact = np.array([part.scaled_estimate, np.sqrt(part.variance)])
        rough = level.nearest(grid, places)
        rough[nodes] |= np.abs(exact - images[:, nodes]).max(axis=0) >= _TOLERANCE * exact[1]
        images[:, nodes], rough = exact, maximum_filter(rough, 2 * _MARGIN + 2, origin=-1)
        parts.append(part)
    mean, variance = images[0, mask], images[1, mask] ** 2
    fallbacks = np.full(len(mean), parts[0]._moments.fallbacks[0])
    cells: Any = _Interpolated(
        Mixture.joined([part._mixture for part in parts if part._mixture]),
        _Lattices(levels, kriged).spread,
        lambda rows: predict(levels[-1].points(grid, mask)[rows], None)._mixture,
    )
    return replace(parts[0], _moments=Moments(mean, variance, variance, fallbacks), _mixture=cells)
