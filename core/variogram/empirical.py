"""The empirical variogram: half the mean squared difference, by distance and direction."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..limits import MAX_LAGS
from ..messages import Note, SillmarkError, choose, number
from ..model.model import Model
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.spacing import neighbour_distances
from .directions import Compass, Direction, Sorter, sorter_for
from .pairs import Lags, PairSums, sum_pairs
from .values import scaled_values

ESTIMATORS = ("matheron", "cressie")
MAX_PAIRS = 200_000_000
"""By default, lags with more pairs than this in all are estimated from subsets of the samples."""


@dataclass(frozen=True, eq=False)
class Curve:
    """One direction's bins that hold pairs: their mean distance, count and semivariance."""

    direction: Direction
    lag: np.ndarray = field(repr=False)
    pairs: np.ndarray = field(repr=False)
    semivariance: np.ndarray = field(repr=False)

    @property
    def azimuth(self) -> float | None:
        """None for all directions at once."""
        return None if self.direction.is_omnidirectional else self.direction.azimuth


@dataclass(frozen=True, eq=False)
class EmpiricalVariogram:
    """One curve for each direction, with the sample `variance` on the same scale."""

    curves: tuple[Curve, ...]
    variance: float
    lag_width: float
    max_lag: float
    dimension: int = 2
    transform: str = "none"
    trend: str = "constant"
    estimator: str = "matheron"
    notes: tuple[Note, ...] = ()


def default_lags(
    samples: Samples, width: float | None = None, maximum: float | None = None
) -> Lags:
    """Lags to a third of the site's diagonal, or half of it for few samples.

    There are 15, or fewer where bins would hold few pairs or be narrower than a grid's spacing.
    """
    for value, what in ((width, "lag width"), (maximum, "maximum lag")):
        if value is not None and not 0 < value < math.inf:
            raise SillmarkError(f"The {what} must be above zero. Leave it empty for a default.")
    if not samples.diagonal:
        raise SillmarkError("All samples lie at one place. Check the coordinates.")
    if width is None or maximum is None:
        closest = float(np.quantile(neighbour_distances(samples), 0.1))
        reach = maximum or max(samples.diagonal / (3 if len(samples) > 80 else 2), 2.1 * closest)
        count = min(max(round(1.3 * len(samples) ** 0.5), 4), 15, max(int(reach / closest), 1))
        if maximum is not None:
            width = maximum / count
        else:
            width = width or float(f"{max(reach / count, closest * 1.01):.2g}")
            maximum = width * max(round(reach / width), 1)
    if maximum / width > MAX_LAGS:
        raise SillmarkError(
            f"A lag width of {width:g} gives more than {MAX_LAGS} lags up to {number(maximum)}."
            f" Use a width of at least {number(1.01 * maximum / MAX_LAGS)}."
        )
    return Lags(width, maximum)


def make_directions(
    azimuths: Sequence[float] | None, tolerance: float | None = None, bandwidth: float | None = None
) -> tuple[Direction, ...]:
    """Directions at these azimuths. The default tolerance is 22.5°, or less to avoid overlap."""
    if azimuths is None or not len(azimuths):
        return (Direction(),)
    tolerance = min(90 / len(azimuths), 22.5) if tolerance is None else tolerance
    bandwidth = math.inf if bandwidth is None else bandwidth
    return tuple(Direction(float(azimuth), tolerance, bandwidth) for azimuth in azimuths)


class BinnedPairs:
    """The pairs of some samples, binned once.

    Without `directions` they are binned by half degrees in the plane, and `variogram` then gives
    any direction at once, exactly so where its edges fall on half degrees.
    """

    def __init__(
        self,
        samples: Samples,
        directions: Sequence[Direction] | None = None,
        *,
        lag_width: float | None = None,
        max_lag: float | None = None,
        estimator: str = "matheron",
        transform: str = "none",
        trend: str = "constant",
        max_pairs: int | None = MAX_PAIRS,
        progress: Progress = None,
    ) -> None:
        samples = samples.variable(0)
        self.estimator = choose(estimator, ESTIMATORS, "variogram estimator")
        self.transform, self.trend, self.dimension = transform, trend, samples.dimension
        self.values = scaled_values(samples, transform, trend)
        self.variance = float(self.values.var(ddof=1)) if len(samples) > 1 else 0.0
        self.lags = default_lags(samples, lag_width, max_lag)
        sorter: Sorter = sorter_for(directions, self.dimension) if directions else Compass()
        robust = estimator == "cressie"
        self.sums: PairSums = sum_pairs(
            samples.coordinates, self.values, self.lags, sorter, robust, max_pairs, progress
        )
        if not self.sums.sums[0].any():
            closest = float(neighbour_distances(samples).min())
            raise SillmarkError(
                f"No two samples are as close as the maximum lag of {number(self.lags.maximum)}:"
                f" the closest are {number(closest)} apart. Use a longer maximum lag."
            )

    def curve(self, direction: Direction) -> Curve:
        sums = self.sums.sums[:, self.sums.sorter.members(direction)].sum(axis=1)
        pairs, distances, differences = sums[:, sums[0] > 0]
        return Curve(
            direction,
            distances / pairs,
            np.rint(pairs).astype(np.int64),
            semivariance(pairs, differences, self.sums.robust),
        )

    def variogram(self, directions: Sequence[Direction]) -> EmpiricalVariogram:
        curves = tuple(self.curve(direction) for direction in directions)
        notes = [
            Note("no-pairs", f"No pairs lie along azimuth {curve.azimuth:g}°: widen the tolerance.")
            for curve in curves
            if not len(curve.lag)
        ]
        if self.sums.thinned:
            text = "Pairs are counted on random subsets of the samples, larger for shorter lags."
            notes.append(Note("thinned", text, warning=False))
        return EmpiricalVariogram(
            curves,
            self.variance,
            self.lags.width,
            self.lags.maximum,
            self.dimension,
            self.transform,
            self.trend,
            self.estimator,
            tuple(notes),
        )


def semivariance(pairs: np.ndarray, differences: np.ndarray, robust: bool) -> np.ndarray:
    """Matheron's estimator, or Cressie and Hawkins's, from the sums of a bin."""
    if robust:
        return 0.5 * (differences / pairs) ** 4 / (0.457 + 0.494 / pairs)
    return 0.5 * differences / pairs


def empirical_variogram(
    samples: Samples,
    *,
    azimuths: Sequence[float] | None = None,
    tolerance: float | None = None,
    bandwidth: float | None = None,
    lag_width: float | None = None,
    max_lag: float | None = None,
    estimator: str = "matheron",
    transform: str = "none",
    trend: str = "constant",
    max_pairs: int | None = MAX_PAIRS,
    progress: Progress = None,
) -> EmpiricalVariogram:
    """The variogram in all directions at once, or along each of `azimuths`.

    Azimuths are degrees clockwise from north. A pair counts if it lies within `tolerance` degrees
    of one, and within `bandwidth` of its line. `estimator` is `matheron`, or `cressie` to resist
    outliers. With `trend="linear"`, it is the variogram of the residuals from a plane.
    """
    directions = make_directions(azimuths, tolerance, bandwidth)
    return BinnedPairs(
        samples,
        directions,
        lag_width=lag_width,
        max_lag=max_lag,
        estimator=estimator,
        transform=transform,
        trend=trend,
        max_pairs=max_pairs,
        progress=progress,
    ).variogram(directions)


def curve_offsets(direction: Direction, lags: np.ndarray, dimension: int) -> np.ndarray:
    """`offsets[lag, turn, axis]` over which a model is averaged to compare with a curve: along
    the direction's axis, or all round the horizon if it has none."""
    turns = np.arange(0, 180, 15) if direction.is_omnidirectional else ()
    vectors = [Direction(turn).vector(dimension) for turn in turns] or [direction.vector(dimension)]
    return np.asarray(lags)[:, None, None] * np.array(vectors)


def model_curve(model: Model, direction: Direction, lags: np.ndarray, dimension: int) -> np.ndarray:
    """The model's semivariance along a direction, to set beside that direction's curve."""
    return model.semivariance(curve_offsets(direction, lags, dimension)).mean(axis=1)
