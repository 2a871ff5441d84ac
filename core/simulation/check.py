"""The numbers for a check plot: do the realisations look like the model and the samples?"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..kriging.drift import Drift, independent_basis
from ..kriging.kriging import Kriging
from ..messages import SillmarkError
from ..model.covariance import Sites
from ..model.model import Model
from ..model.sills import primary_sill
from ..samples.grid import Grid
from ..samples.spacing import declustering_weights
from ..variogram.empirical import Curve, empirical_variogram

_SHOWN, _LAGS, _BINS = 20, 15, 30
_ANCHORS = 8000
"""Cells from which pairs start, and whose values make a histogram."""


@dataclass(frozen=True, eq=False)
class AxisCheck:
    """Semivariances along one axis: a row for each realisation shown, and the model's.

    A lag is a whole number of cells, as near to the axis as the grid allows, and the model is
    taken at that very offset. Only the samples' curve holds measurement error.
    """

    azimuth: float
    lag: np.ndarray = field(repr=False)
    realizations: np.ndarray = field(repr=False)
    model: np.ndarray = field(repr=False)
    samples: Curve | None = field(repr=False)


@dataclass(frozen=True, eq=False)
class Check:
    """Variograms along the major and minor axes, less any trend, and histograms.

    All are on the model's scale. The histograms give the share in each bin between `edges`, with a
    row for each realisation shown. The samples' is declustered, with a draw for each non-detect.
    """

    axes: tuple[AxisCheck, ...]
    edges: np.ndarray = field(repr=False)
    realizations: np.ndarray = field(repr=False)
    samples: np.ndarray | None = field(repr=False)


class _Axis:
    """Pairs of masked cells along an azimuth, as positions among those cells."""

    def __init__(self, azimuth: float, size: float, numbers: np.ndarray, anchors: np.ndarray):
        self.azimuth = azimuth
        rows, columns = np.divmod(np.flatnonzero(numbers >= 0)[anchors], numbers.shape[1])
        direction = np.array([-np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))])
        reach = max(np.ptp(rows * direction[0] + columns * direction[1]) / 2, 1.0)
        lengths = np.maximum(reach * np.linspace(0, 1, _LAGS) ** 1.5, 1.0)
        steps = np.unique(np.rint(np.outer(lengths, direction)).astype(int), axis=0)
        self.pairs, offsets = [], []
        for down, across in steps[np.argsort(np.hypot(*steps.T))]:
            ends = rows + down, columns + across
            inside = np.all([(at >= 0) & (at < n) for at, n in zip(ends, numbers.shape)], axis=0)
            others = numbers[ends[0][inside], ends[1][inside]]
            if (others >= 0).any():
                self.pairs.append((anchors[inside][others >= 0], others[others >= 0]))
                offsets.append((across * size, -down * size))
        self.offsets = np.reshape(offsets, (-1, 2))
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
        targets: Sites,
        count: int,
    ) -> None:
        self._model, self._kriging, self._every = model, kriging, -(-count // _SHOWN)
        cells = len(targets)
        self._anchors = np.sort(np.random.default_rng(0).choice(cells, min(cells, _ANCHORS), False))
        numbers = np.full(mask.shape, -1, dtype=np.int32)
        numbers[mask] = np.arange(cells)
        stretched = [s for s in model.structures if len(s.ranges) > 1]
        azimuth = max(stretched, key=lambda s: s.sill).azimuth if stretched else 0.0
        self._axes = [
            _Axis((azimuth + turn) % 180, grid.cell_size, numbers, self._anchors)
            for turn in (0, 90)
        ]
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

    def _sample_curve(self, axis: _Axis) -> Curve | None:
        if self._kriging is None or not len(axis.offsets):
            return None
        try:
            return empirical_variogram(
                self._kriging.completed(),
                azimuths=[axis.azimuth],
                max_lag=float(np.hypot(*axis.offsets[-1])),
                transform=self._model.transform,
                trend=self._model.trend,
            ).curves[0]
        except SillmarkError:  # no two samples are that close
            return None

    def result(self) -> Check:
        axes = tuple(
            AxisCheck(
                axis.azimuth,
                np.hypot(*axis.offsets.T),
                np.array(axis.curves),
                self._model.semivariance(axis.offsets) - primary_sill(self._model.error),
                self._sample_curve(axis),
            )
            for axis in self._axes
        )
        values, data, weights = np.array(self._values), np.empty(0), None
        if self._kriging:
            data = self._kriging.transforms[0].forward(self._kriging.completed().values)
            weights = declustering_weights(self._kriging.samples)
        edges = np.histogram_bin_edges(np.append(values, data), _BINS)
        shares = np.array([np.histogram(row, edges)[0] / len(row) for row in values])
        declustered = np.histogram(data, edges, weights=weights)[0] if len(data) else None
        return Check(axes, edges, shares, declustered)
