"""Sums over all pairs of samples, by lag and direction, in memory that does not grow with them.

What makes it fast: samples are sorted into compact groups, and two groups that lie further apart
than the last lag are skipped. Each strip of a group then meets only the samples within its own
reach, in long rows that fit the processor's cache and end in a `bincount`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..parallel import run_jobs
from ..progress import Progress, report, staged
from ..samples.parts import compact_parts, within_reach
from .directions import Sorter

_GROUP, _STRIP = 256, 32
_GROUPS_A_JOB = 48
_PAIRS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Lags:
    """Bins (k·width, (k+1)·width], the last of which ends at `maximum`."""

    width: float
    maximum: float

    @property
    def count(self) -> int:
        return max(int(np.ceil(self.maximum / self.width - 1e-9)), 1)


@dataclass(frozen=True)
class PairSums:
    """`sums[quantity, code, lag]`: the count of pairs, their distances, and their differences.

    Differences are squared, or with `robust` are the roots of their sizes. If `thinned`, the longer
    lags come from a random subset of the samples.
    """

    sums: np.ndarray
    lags: Lags
    sorter: Sorter
    robust: bool
    thinned: bool


def _parts(table: np.ndarray, most: int) -> list[np.ndarray]:
    """Here and below, a table has a row for each axis, and a last row of values."""
    return [table.take(own, axis=1) for own in compact_parts(table[:-1].T, most)]


def _bin_pairs(
    lags: Lags, sorter: Sorter, robust: bool, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Lag 0 takes the pairs at one place, and the lag after the last takes those too far apart."""
    *offsets, difference = (own[:, None] - other for own, other in zip(first, second))
    squared = np.square(offsets[0])
    for offset in offsets[1:]:
        squared += np.square(offset)
    codes = sorter.codes(offsets, squared)
    distance = np.sqrt(squared, out=squared)
    lag = np.multiply(distance, (1 - 1e-12) / lags.width, out=offsets[0])
    if lags.count * lags.width > lags.maximum * (1 + 1e-9):
        lag[distance > lags.maximum * (1 + 1e-12)] = np.inf
    np.minimum(np.ceil(lag, out=lag), np.full(lag.shape[1], lags.count + 1.0), out=lag)
    narrow = lag.astype(np.int32)  # which numpy does with vector instructions, unlike 64 bits
    narrow *= sorter.code_count
    narrow += codes
    bins, size = narrow.astype(np.intp).ravel(), (lags.count + 2) * sorter.code_count
    if robust:
        np.sqrt(np.abs(difference, out=difference), out=difference)
    else:
        np.square(difference, out=difference)
    return np.array(
        [np.bincount(bins, w, size) for w in (None, distance.ravel(), difference.ravel())]
    )


def _sum_job(
    lags: Lags, sorter: Sorter, robust: bool, job: tuple[np.ndarray, list[np.ndarray]]
) -> np.ndarray:
    """The pairs between a group and some others; or, with no others, those within it."""
    group, others = job
    if not others:
        return _bin_pairs(lags, sorter, robust, group, group) / 2  # each comes in both orders
    table = np.hstack(others)
    # Neighbours would fall in one bin, and each addition to it would wait for the one before.
    shuffled = table.take(np.random.default_rng(0).permutation(table.shape[1]), axis=1)
    sums = np.zeros((3, (lags.count + 2) * sorter.code_count))
    for strip in _parts(group, _STRIP):
        within = within_reach(strip[:-1], shuffled[:-1], shuffled[:-1], lags.maximum)
        near = shuffled.compress(within, axis=1)
        for piece in np.array_split(near, 1 + near.shape[1] * _STRIP // _PAIRS_AT_ONCE, axis=1):
            sums += _bin_pairs(lags, sorter, robust, strip, piece)
    return sums


def _sum_all(
    coordinates: np.ndarray,
    values: np.ndarray,
    lags: Lags,
    sorter: Sorter,
    robust: bool,
    progress: Progress,
) -> np.ndarray:
    groups = _parts(np.vstack([coordinates.T, values]), _GROUP)
    low = np.column_stack([group[:-1].min(axis=1) for group in groups])
    high = np.column_stack([group[:-1].max(axis=1) for group in groups])
    done = [0.0]

    def jobs() -> Iterator[tuple[np.ndarray, list[np.ndarray]]]:
        for index, group in enumerate(groups):
            done[0], later = index / len(groups), slice(index + 1, None)
            yield group, []
            within = within_reach(group[:-1], low[:, later], high[:, later], lags.maximum)
            others = [groups[other] for other in np.flatnonzero(within) + later.start]
            for start in range(0, len(others), _GROUPS_A_JOB):
                yield group, others[start : start + _GROUPS_A_JOB]

    total = np.zeros((3, (lags.count + 2) * sorter.code_count))
    for sums in run_jobs(partial(_sum_job, lags, sorter, robust), jobs()):
        total += sums
        report(progress, done[0])
    return total.reshape(3, -1, sorter.code_count)[:, 1:-1].transpose(0, 2, 1)


def sum_pairs(
    coordinates: np.ndarray,
    values: np.ndarray,
    lags: Lags,
    sorter: Sorter,
    robust: bool = False,
    max_pairs: int | None = None,
    progress: Progress = None,
) -> PairSums:
    """Bin every pair; or, past `max_pairs`, those of random subsets.

    Short lags have far fewer pairs than long ones. So the first lag, the first quarter of the lags
    and the rest each get a subset of their own, as large as the limit allows.
    """
    count, rng = len(values), np.random.default_rng(0)

    def pairs_within(reach: float) -> float:
        ends = coordinates[rng.integers(count, size=(2, 200_000))]
        near = np.count_nonzero(((ends[0] - ends[1]) ** 2).sum(axis=1) <= reach**2)
        return (near + 1) / 200_000 * count**2 / 2

    if max_pairs is None or count**2 / 2 <= max_pairs or pairs_within(lags.maximum) <= max_pairs:
        sums = _sum_all(coordinates, values, lags, sorter, robust, progress)
        return PairSums(sums, lags, sorter, robust, thinned=False)

    sums, order = np.zeros((3, sorter.code_count, lags.count)), rng.permutation(count)
    ends = sorted({lags.count, max(lags.count // 4, 1), 1}, reverse=True)
    for end, stage in staged(progress, ends):
        shorter = Lags(lags.width, min(end * lags.width, lags.maximum))
        share = (max_pairs / len(ends) / pairs_within(shorter.maximum)) ** 0.5
        rows = order[: max(int(share * count), 2)]
        sums[..., :end] = _sum_all(coordinates[rows], values[rows], shorter, sorter, robust, stage)
    return PairSums(sums, lags, sorter, robust, thinned=True)
