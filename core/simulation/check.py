"""The numbers for a check plot: do the realisations look like the model and the samples?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..kriging.drift import Drift, independent_basis
from ..kriging.kriging import Kriging
from ..kriging.tiling import isotropic_frame
from ..messages import SillmarkError
from ..model.covariance import Points
from ..model.model import Model
from ..model.sills import primary_sill
from ..samples.grid import Grid
from ..samples.samples import Samples
from ..samples.spacing import declustering_weights
from ..variogram.curves import Curve
from ..variogram.directions import Direction
from ..variogram.empirical import BinnedPairs
from .lattice import Lattice

_SHOWN, _LAGS, _BINS = 20, 15, 30
_TOLERANCE, _PAIRS = 22.5, 10_000_000
_ANCHORS = 8000
"""Cells from which pairs start, and whose values make a histogram."""


@dataclass(frozen=True, eq=False)
class AxisCheck:
    """Semivariances along one axis: a row for each realisation shown, and the model's.

    A lag is a whole number of cells, as near to the axis as the grid allows, and the model is
    taken at that very offset. Only the samples' curve holds measurement error. The vertical axis
    has a `dip` of 90.
    """

    azimuth: float
    lag: np.ndarray = field(repr=False)
    realizations: np.ndarray = field(repr=False)
    model: np.ndarray = field(repr=False)
    samples: Curve | None = field(repr=False)
    dip: float = 0.0


@dataclass(frozen=True, eq=False)
class Check:
    """Detrended variograms along the major, minor and (in 3-D) vertical axes, and histograms.

    All are on the model's scale. The histograms give the relative frequency in each bin between
    `edges`, with a row for each realisation shown. The samples' histogram is declustered, and uses
    a random draw for each non-detect.
    """

    axes: tuple[AxisCheck, ...]
    edges: np.ndarray = field(repr=False)
    realizations: np.ndarray = field(repr=False)
    samples: np.ndarray | None = field(repr=False)


class _Axis:
    """Pairs of masked cells along a direction, as positions among those cells."""

    def __init__(
        self, direction: Direction, lattice: Lattice, numbers: np.ndarray, anchors: np.ndarray
    ) -> None:
        self.direction = direction
        cells = np.stack(np.unravel_index(np.flatnonzero(numbers >= 0)[anchors], numbers.shape), 1)
        heading = lattice.steps @ direction.vector(numbers.ndim)
        heading /= np.linalg.norm(heading)
        reach = max(np.ptp(cells @ heading) / 2, 1.0)
        lengths = np.maximum(reach * np.linspace(0, 1, _LAGS) ** 1.5, 1.0)
        steps = np.unique(np.rint(np.outer(lengths, heading)).astype(int), axis=0)
        self.pairs, offsets = [], []
        for step in steps[np.argsort(np.linalg.norm(steps, axis=1))]:
            ends = cells + step
            inside = ((ends >= 0) & (ends < numbers.shape)).all(axis=1)
            others = numbers[tuple(ends[inside].T)]
            if (others >= 0).any():
                self.pairs.append((anchors[inside][others >= 0], others[others >= 0]))
                offsets.append(step @ lattice.steps)
        self.offsets = np.reshape(offsets, (-1, numbers.ndim))
        self.lags = np.linalg.norm(self.offsets, axis=1)
        self.curves: list[list[float]] = []

    def add(self, values: np.ndarray) -> None:
        self.curves.append([np.mean((values[a] - values[b]) ** 2) / 2 for a, b in self.pairs])


class Checker:
    """Measures a few of the realisations, spread evenly among all."""

    def __init__(
        self,
        model: Model,
        kriging: Kriging | None,
        grid: Grid,
        mask: np.ndarray,
        targets: Points,
        count: int,
    ) -> None:
        self._model, self._kriging, self._every = model, kriging, -(-count // _SHOWN)
        cells = len(targets)
        self._anchors = np.sort(np.random.default_rng(0).choice(cells, min(cells, _ANCHORS), False))
        numbers = np.full(mask.shape, -1, dtype=np.int32)
        numbers[mask] = np.arange(cells)
        azimuth = model.main_azimuth
        directions = [Direction((azimuth + turn) % 180, _TOLERANCE) for turn in (0, 90)]
        directions += [Direction(0, _TOLERANCE, dip=90)] if grid.levels else []
        lattice = Lattice.from_grid(grid)
        self._axes = [_Axis(own, lattice, numbers, self._anchors) for own in directions]
        self._columns = Drift(linear=model.trend == "linear").columns(
            targets, targets.coordinates[0]
        )
        self._basis = independent_basis(self._columns[self._anchors])
        self._values: list[np.ndarray] = []

    def add(self, number: int, scaled: np.ndarray) -> None:
        if number % self._every:
            return
        self._values.append(scaled[self._anchors])
        if self._columns.shape[1] > 1:
            fitted = self._values[-1] @ self._columns[self._anchors] @ self._basis
            scaled = scaled - self._columns @ (self._basis @ fitted)
        for axis in self._axes:
            axis.add(scaled)

    def _sample_curve(self, samples: Samples | None, axis: _Axis) -> Curve | None:
        if samples is None or not len(axis.lags):
            return None
        model, directions = self._model, [axis.direction]
        if samples.dimension == 3 and not axis.direction.dip:
            # In layered ground, a plain cone would mix the vertical into a horizontal curve.
            frame = isotropic_frame(model, 3)
            stretch = np.linalg.norm(frame[2]) / np.linalg.norm(axis.direction.vector(3) @ frame)
            samples = replace(samples, coordinates=samples.coordinates * (1, 1, max(stretch, 1)))
        try:
            pairs = BinnedPairs(
                samples,
                directions,
                max_lag=float(axis.lags[-1]),
                transform=model.transform,
                trend=model.trend,
                max_pairs=_PAIRS,
            )
            return pairs.variogram(directions).curves[0]
        except SillmarkError:  # no two samples are that close
            return None

    def result(self) -> Check:
        samples = self._kriging.completed().variable(0) if self._kriging else None
        axes = tuple(
            AxisCheck(
                axis.direction.azimuth,
                axis.lags,
                np.array(axis.curves),
                self._model.semivariance(axis.offsets) - primary_sill(self._model.error),
                self._sample_curve(samples, axis),
                axis.direction.dip,
            )
            for axis in self._axes
        )
        values, data, weights = np.array(self._values), np.empty(0), None
        if self._kriging and samples:
            data = self._kriging.transforms[0].forward(samples.values)
            weights = declustering_weights(samples)
        edges = np.histogram_bin_edges(np.append(values, data), _BINS)
        shares = np.array([np.histogram(row, edges)[0] / len(row) for row in values])
        declustered = np.histogram(data, edges, weights=weights)[0] if len(data) else None
        return Check(axes, edges, shares, declustered)
