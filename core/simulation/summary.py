"""What is kept of many realisations: a few sums for each cell, and a histogram of each one."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..kriging.checks import check_share, check_threshold
from ..kriging.mapping import laid_out
from ..kriging.prediction import Prediction
from ..messages import Note, SillmarkError
from ..samples.grid import Grid
from ..samples.transforms import Transform
from .check import Check, Checker

_LEVELS = 2048
_ROUNDING = 1e-6
"""As a share of the model's spread. A sample that equals the threshold is not above it."""
_ENOUGH = 100


def _level(transform: Transform, threshold: float, spread: float) -> float:
    """A threshold on the model's scale."""
    check_threshold(threshold)
    return float(transform.forward(np.array(threshold, dtype=float))) + _ROUNDING * spread


class _Sums:
    """A running mean and variance, summed about the first values so that no digits are lost."""

    def __init__(self, first: np.ndarray) -> None:
        self._first, self._count = first, 1
        self._sum, self._squares = np.zeros((2, len(first)))

    def add(self, values: np.ndarray) -> None:
        with np.errstate(over="ignore", invalid="ignore"):  # overflow is warned of elsewhere
            change = values - self._first
            self._sum += change
            self._squares += np.square(change, out=change)
        self._count += 1

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        shift = self._sum / self._count
        with np.errstate(over="ignore", invalid="ignore"):
            squares = np.maximum(self._squares - shift * self._sum, 0.0)
            return self._first + shift, squares / max(self._count - 1, 1)


@dataclass(frozen=True, eq=False)
class Summary:
    """`count` realisations, summarised. Images have the grid's shape, with NaN outside the mask.

    `mean` and `variance` are in the data's units; the scaled ones are on the model's scale.
    `frequency` is the share of realisations above `threshold`, if one was named beforehand.
    """

    grid: Grid
    count: int
    threshold: float | None
    notes: tuple[Note, ...]
    mean: np.ndarray = field(repr=False)
    variance: np.ndarray = field(repr=False)
    scaled_mean: np.ndarray = field(repr=False)
    scaled_variance: np.ndarray = field(repr=False)
    frequency: np.ndarray | None = field(repr=False)
    _transform: Transform = field(repr=False)
    _spread: float = field(repr=False)
    _levels: np.ndarray = field(repr=False)
    _cells_above: np.ndarray = field(repr=False)
    _checker: Checker = field(repr=False)
    _mixed: Prediction | None = field(default=None, repr=False)

    @property
    def cell_area(self) -> float:
        return self.grid.cell_size**2

    @cached_property
    def check(self) -> Check:
        """The numbers for a plot of some realisations beside the model and the samples."""
        return self._checker.result()

    def probability(self, threshold: float) -> np.ndarray:
        """The probability that each cell is above any threshold.

        It comes from the normal distribution that the realisations have on the model's scale, so
        it is less noisy than `frequency`. For several models, it comes from their mixture.
        """
        if self._mixed:
            return laid_out(~np.isnan(self.scaled_mean), self._mixed.probability(threshold))
        excess = self.scaled_mean - _level(self._transform, threshold, self._spread)
        return ndtr(excess / np.maximum(np.sqrt(self.scaled_variance), 1e-12 * self._spread))

    def quantile(self, share: float) -> np.ndarray:
        """The value that each cell stays below with this probability: 0.5 for the median."""
        check_share(share)
        if self._mixed:
            return laid_out(~np.isnan(self.scaled_mean), self._mixed.quantile(share))
        deviation = np.sqrt(self.scaled_variance)
        return self._transform.backward(self.scaled_mean + ndtri(share) * deviation)

    def areas(self, threshold: float) -> np.ndarray:
        """Each realisation's area above any threshold, in squares of the grid's linear unit."""
        if self.grid.levels:
            raise SillmarkError("These realisations are in 3-D. Ask for volumes, not areas.")
        return self._measures(threshold)

    def volumes(self, threshold: float) -> np.ndarray:
        """In 3-D, each realisation's volume above any threshold, in cubes of the linear unit."""
        if not self.grid.levels:
            raise SillmarkError(
                "These realisations are in 2-D. Ask for areas, and give a thickness for a volume."
            )
        return self._measures(threshold)

    def _measures(self, threshold: float) -> np.ndarray:
        level = _level(self._transform, threshold, self._spread)
        position = float(np.interp(level, self._levels, np.arange(len(self._levels))))
        below = min(int(position), len(self._levels) - 2)
        weights = np.array([below + 1 - position, position - below])
        return self._cells_above[:, below : below + 2] @ weights * self.grid.cell_measure


class Accumulator:
    """Takes the masked cells of one realisation after another, on the model's scale."""

    def __init__(
        self,
        grid: Grid,
        mask: np.ndarray,
        transform: Transform,
        count: int,
        spread: float,
        threshold: float | None,
        shares: np.ndarray | None = None,
    ) -> None:
        self._shares = shares
        self._grid, self._mask, self._transform = grid, mask, transform
        self._spread, self._threshold, self._added = spread, threshold, 0
        self._level = np.inf if threshold is None else _level(transform, threshold, spread)
        self._above = np.zeros(np.count_nonzero(mask), dtype=np.int32)
        self._cells_above = np.zeros((count, _LEVELS + 1), np.int32 if shares is None else float)
        self._lowest, self._highest = np.inf, -np.inf

    def _begin(self, scaled: np.ndarray) -> None:
        """Lay out levels well past the first realisation, with one at the threshold."""
        margin = 4 * self._spread + np.ptp(scaled) / 4
        self._start = scaled.min() - margin
        self._step = (np.ptp(scaled) + 2 * margin) / _LEVELS
        if np.isfinite(self._level):
            self._start += (self._level - self._start) % self._step
        self._scaled = self._plain = _Sums(scaled)
        if not self._transform.identity:
            self._plain = _Sums(self._transform.backward(scaled))

    def add(self, scaled: np.ndarray) -> None:
        if not self._added:
            self._begin(scaled)
        else:
            self._scaled.add(scaled)
            if self._plain is not self._scaled:
                self._plain.add(self._transform.backward(scaled))
        self._above += scaled > self._level
        self._lowest = min(self._lowest, scaled.min())
        self._highest = max(self._highest, scaled.max())
        bins = ((scaled - self._start) / self._step).astype(np.intp).clip(0, _LEVELS - 1)
        counts = np.bincount(bins, self._shares, minlength=_LEVELS)
        self._cells_above[self._added, :-1] = np.cumsum(counts[::-1])[::-1]
        self._added += 1

    def _image(self, values: np.ndarray) -> np.ndarray:
        return laid_out(self._mask, values)

    def summary(self, checker: Checker, notes: tuple[Note, ...]) -> Summary:
        levels = self._start + self._step * np.arange(_LEVELS + 1)
        levels[[0, -1]] = min(levels[0], self._lowest), max(levels[-1], self._highest)
        notes += too_few_realizations(self._added)
        mean, variance = map(self._image, self._plain.moments())
        scaled_mean, scaled_variance = map(self._image, self._scaled.moments())
        frequency = None if self._threshold is None else self._image(self._above / self._added)
        return Summary(
            self._grid,
            self._added,
            self._threshold,
            notes,
            mean,
            variance,
            scaled_mean,
            scaled_variance,
            frequency,
            self._transform,
            self._spread,
            levels,
            self._cells_above,
            checker,
        )


def too_few_realizations(count: int) -> tuple[Note, ...]:
    text = (
        f"Probabilities and intervals from fewer than {_ENOUGH} realisations are rough:"
        " make more before you decide."
    )
    return (Note("few-realizations", text),) if count < _ENOUGH else ()
