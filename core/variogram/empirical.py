"""The empirical variogram: half the mean squared difference, by distance and direction."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..messages import Note, SillmarkError, choose, number
from ..progress import Progress, staged
from ..samples.samples import Samples, check_variable
from ..samples.spacing import neighbour_distances
from ..samples.transforms import Transform
from . import depth
from .cross import Scattered, Sums, covariance_sums, cross_sums, direct_sums, share_points
from .curves import Curve, EmpiricalVariogram, Pair
from .directions import Compass, Direction, Sorter
from .lags import default_lags
from .pairs import Lags, PairSums, sum_pairs
from .values import scaled_values

ESTIMATORS = ("matheron", "cressie")
MAX_PAIRS = 200_000_000
"""By default, lags with more pairs than this in all are estimated from subsets of the samples."""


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
    """The pairs of some samples, binned once, for one variable or a `pair` of them.

    Without `directions` they are binned by half degrees in the plane, and `variogram` then gives
    any direction at once, exactly so where its edges fall on half degrees. In 3-D, give the
    directions: steep ones and down-hole take the vertical lags, and the others the plain ones.
    `transform` is the first variable's, or one for each as in `Model.transforms`.
    """

    def __init__(
        self,
        samples: Samples,
        directions: Sequence[Direction] | None = None,
        *,
        pair: Pair = (0, 0),
        lag_width: float | None = None,
        max_lag: float | None = None,
        vertical_lag_width: float | None = None,
        vertical_max_lag: float | None = None,
        estimator: str = "matheron",
        transform: str | Sequence[str] = Transform.name,
        trend: str = "constant",
        max_pairs: int | None = MAX_PAIRS,
        progress: Progress = None,
    ) -> None:
        for index in pair:
            check_variable(index, samples.variable_count)
        scales = [transform] if isinstance(transform, str) else list(transform)
        scales += [Transform.name] * samples.variable_count
        self.estimator = choose(estimator, ESTIMATORS, "variogram estimator")
        self.transform, self.trend, self.dimension = scales[pair[0]], trend, samples.dimension
        self.pair, self._samples, self._max_pairs = pair, samples, max_pairs
        own = {index: samples.variable(index) for index in (0, *pair)}
        self._values = {index: scaled_values(own[index], scales[index], trend) for index in pair}
        self.values = self._values[pair[0]]
        self._apart = pair[0] != pair[1] and not share_points(own[pair[0]], own[pair[1]])

        self.lags = default_lags(own[0], lag_width, max_lag)
        batches: dict[tuple[Lags, bool], list[Direction]] = {}
        for direction in directions or ():
            lags = self.lags
            if self.dimension == 3 and depth.is_steep(direction):
                lags = default_lags(own[0], vertical_lag_width, vertical_max_lag, direction)
            elif self.dimension == 3 and direction.dip:
                lags = default_lags(own[0], lag_width, max_lag, direction)
            batches.setdefault((lags, isinstance(direction, depth.DownHole)), []).append(direction)
        batches = batches or {(self.lags, False): []}
        self._batches = [
            (batch, self._sum(batch, *key, stage))
            for (key, batch), stage in staged(progress, list(batches.items()))
        ]
        self.sums: PairSums = self._batches[0][1].sums
        self.variance = self._batches[0][1].variance
        if pair == (0, 0) and not any(sums.sums.sums[0].any() for _, sums in self._batches):
            closest = float(neighbour_distances(own[0]).min())
            reach = self.sums.lags.maximum
            raise SillmarkError(
                f"No two samples are as close as the maximum lag of {number(reach)}:"
                f" the closest are {number(closest)} apart. Use a longer maximum lag."
            )

    def _sum(self, batch: list[Direction], lags: Lags, in_holes: bool, progress: Progress) -> Sums:
        samples, points = self._samples, self._samples.coordinates
        if in_holes:  # a fourth coordinate puts other holes out of reach
            points, batch = (
                np.column_stack([points, samples.hole_numbers * 2 * lags.maximum]),
                [Direction()],
            )
        sorter: Sorter = depth.sorter_in_depth(batch, self.dimension) if batch else Compass()
        robust = self.estimator == "cressie" and not self._apart
        most = None if self._apart else self._max_pairs

        def summer(at: np.ndarray, values: np.ndarray, stage: Progress) -> PairSums:
            return sum_pairs(at, values, lags, sorter, robust, most, stage)

        one, other = (Scattered(points[samples.variables == n], self._values[n]) for n in self.pair)
        if self._apart:
            each = self._max_pairs and max(math.isqrt(self._max_pairs // 2), 2)
            return covariance_sums(one, other, summer, each, progress)
        if self.pair[0] != self.pair[1]:
            return cross_sums(one, other, summer, progress)
        return direct_sums(one, summer, progress)

    def curve(self, direction: Direction) -> Curve:
        found = next((s for batch, s in self._batches if direction in batch), self._batches[0][1])
        sums, in_holes = found.sums, isinstance(direction, depth.DownHole)
        members = sums.sorter.members(Direction() if in_holes else direction)
        table = sums.sums[:, members].sum(axis=1)
        held = table[0] > 0
        pairs, distances, differences = table[:, held]
        level = semivariance(pairs, differences, sums.robust)
        if found.less:
            level -= semivariance(pairs, found.less.sums[2, members].sum(axis=0)[held], sums.robust)
        counts, lags = np.rint(pairs).astype(np.int64), sums.lags
        return Curve(
            direction, distances / pairs, counts, level * found.unit, lags.width, lags.maximum
        )

    def variogram(self, directions: Sequence[Direction]) -> EmpiricalVariogram:
        curves = tuple(self.curve(direction) for direction in directions)
        notes = [_no_pairs(curve.direction) for curve in curves if not len(curve.lag)]
        if any(sums.sums.thinned for _, sums in self._batches):
            text = (
                "The variogram uses random subsets of the samples, with larger subsets for the"
                " shorter lags."
            )
            notes.append(Note("thinned", text, warning=False))
        if self._apart:
            one, other = (self._samples.names[index] for index in self.pair)
            text = (
                f"“{one}” and “{other}” share too few points for a cross variogram, so their cross"
                " covariance is shown, which falls to zero with distance."
            )
            notes.append(Note("cross-covariance", text, warning=False))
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
            self.pair,
            self._apart,
        )


def _no_pairs(direction: Direction) -> Note:
    name = depth.direction_name(direction)
    if name[0].isalpha():
        return Note("no-pairs", f"The curve for “{name}” has no pairs: use longer lags.")
    return Note("no-pairs", f"No pairs lie along azimuth {name}: widen the tolerance.")


def semivariance(pairs: np.ndarray, differences: np.ndarray, robust: bool) -> np.ndarray:
    """Matheron's estimator, or Cressie and Hawkins's, from the sums of a bin."""
    if robust:
        return 0.5 * (differences / pairs) ** 4 / (0.457 + 0.494 / pairs)
    return 0.5 * differences / pairs


def bin_all_pairs(
    samples: Samples,
    directions: Sequence[Direction] | None = None,
    *,
    progress: Progress = None,
    **options: Any,
) -> dict[Pair, BinnedPairs]:
    """`BinnedPairs` for each variable and each pair of them: (0, 0), (0, 1), …, (1, 1), …"""
    pairs = list(itertools.combinations_with_replacement(range(samples.variable_count), 2))
    return {
        pair: BinnedPairs(samples, directions, pair=pair, progress=stage, **options)
        for pair, stage in staged(progress, pairs)
    }


def empirical_variogram(
    samples: Samples,
    *,
    azimuths: Sequence[float] | None = None,
    dips: Sequence[float] | None = None,
    down_hole: bool = False,
    pair: Pair = (0, 0),
    tolerance: float | None = None,
    bandwidth: float | None = None,
    lag_width: float | None = None,
    max_lag: float | None = None,
    vertical_lag_width: float | None = None,
    vertical_max_lag: float | None = None,
    estimator: str = "matheron",
    transform: str | Sequence[str] = Transform.name,
    trend: str = "constant",
    max_pairs: int | None = MAX_PAIRS,
    progress: Progress = None,
) -> EmpiricalVariogram:
    """The variogram in all directions at once, or along each of `azimuths`.

    Azimuths are degrees clockwise from north. A pair counts if it lies within `tolerance` degrees
    of one, and within `bandwidth` of its line. `estimator` is `matheron`, or `cressie` to resist
    outliers. With `trend="linear"`, it is the variogram of the residuals from a plane.

    In 3-D, `dips` gives each azimuth its degrees below the horizontal, and `down_hole` adds a curve
    of the pairs within boreholes. That and dips beyond 60° take the vertical lags. For the others,
    with no `bandwidth`, a pair lies within a twentieth of the site's thickness of their plane.

    `pair` numbers two variables for a cross variogram, with a `transform` for each variable.
    """
    directions = asked_directions(samples, azimuths, dips, tolerance, bandwidth)
    if down_hole:
        asked = () if directions == (Direction(),) else directions
        directions = (*asked, depth.down_hole(samples))
    return BinnedPairs(
        samples,
        directions,
        pair=pair,
        lag_width=lag_width,
        max_lag=max_lag,
        vertical_lag_width=vertical_lag_width,
        vertical_max_lag=vertical_max_lag,
        estimator=estimator,
        transform=transform,
        trend=trend,
        max_pairs=max_pairs,
        progress=progress,
    ).variogram(directions)


def asked_directions(
    samples: Samples,
    azimuths: Sequence[float] | None,
    dips: Sequence[float] | None,
    tolerance: float | None,
    bandwidth: float | None,
) -> tuple[Direction, ...]:
    turns, tilts = ([] if given is None else list(given) for given in (azimuths, dips))
    if samples.dimension == 2 and any(tilts):
        raise SillmarkError("A dip needs samples in 3-D. Give their depths, or no dips.")
    if samples.dimension == 2 or not (turns or tilts):
        return make_directions(turns, tolerance, bandwidth)
    turns, tilts = turns or [0.0], tilts or [0.0]
    if len(turns) != len(tilts) and 1 not in (len(turns), len(tilts)):
        raise SillmarkError("Give one dip for each azimuth, or one for all.")
    if not all(abs(dip) <= 90 for dip in tilts):
        raise SillmarkError("A dip must be from −90° to 90°, where 90° is straight down.")
    tolerance = make_directions(sorted(set(turns)), tolerance)[0].tolerance
    return tuple(
        depth.aimed(samples, float(azimuth), float(dip), tolerance, bandwidth)
        for azimuth, dip in np.broadcast(turns, tilts)
    )
