"""Sums over all pairs of samples, by lag and direction, in memory that does not grow with them.

What makes it fast: samples are sorted into compact blocks, two blocks that lie further apart than
the last lag are skipped, and each other pair of blocks fits the processor's cache and ends in a
`bincount`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..parallel import run_jobs
from ..progress import Progress, part, report
from .directions import Sorter

_BLOCK = 176
_BLOCK_PAIRS_A_JOB = 32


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


class _Blocks:
    """Points in compact blocks of near-equal size, by repeated cuts across the longest side."""

    def __init__(self, coordinates: np.ndarray, values: np.ndarray) -> None:
        table = np.vstack([coordinates.T, values])
        self.tables: list[np.ndarray] = []
        stack = [table]
        while stack:
            table = stack.pop()
            pieces = -(-table.shape[1] // _BLOCK)
            if pieces == 1:
                self.tables.append(np.ascontiguousarray(table))
                continue
            cut = table.shape[1] * (pieces // 2) // pieces
            order = np.argpartition(table[np.ptp(table[:-1], axis=1).argmax()], cut)
            stack += [table.take(order[cut:], axis=1), table.take(order[:cut], axis=1)]
        self._low = np.array([table[:-1].min(axis=1) for table in self.tables])
        self._high = np.array([table[:-1].max(axis=1) for table in self.tables])

    def near_pairs(self, reach: float) -> Iterator[tuple[int, int]]:
        """Each pair of blocks, and each block with itself, that can hold a pair within reach."""
        for first in range(len(self.tables)):
            gaps = np.maximum(
                self._low[first:] - self._high[first], self._low[first] - self._high[first:]
            ).clip(min=0)
            for second in np.flatnonzero((gaps**2).sum(axis=1) <= reach**2 * (1 + 1e-9)):
                yield first, first + int(second)


def _sum_blocks(
    lags: Lags, sorter: Sorter, robust: bool, pairs: list[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """Lag 0 takes the pairs at one place, and the lag after the last takes those too far apart."""
    size = (lags.count + 2) * sorter.code_count
    sums = np.zeros((3, size))
    ragged = lags.count * lags.width > lags.maximum * (1 + 1e-9)
    for first, second in pairs:
        *offsets, difference = first[:, :, None] - second[:, None, :]
        squared = offsets[0] * offsets[0]
        for offset in offsets[1:]:
            squared += offset * offset
        codes = sorter.codes(offsets, squared)
        distance = np.sqrt(squared, out=squared)
        lag = np.multiply(distance, (1 - 1e-12) / lags.width, out=offsets[0])
        if ragged:
            lag[distance > lags.maximum * (1 + 1e-12)] = np.inf
        np.minimum(np.ceil(lag, out=lag), np.full(lag.shape[1], lags.count + 1.0), out=lag)
        lag *= sorter.code_count
        bins = lag.astype(np.intp)
        bins += codes
        if robust:
            np.sqrt(np.abs(difference, out=difference), out=difference)
        else:
            difference *= difference
        share = 0.5 if first is second else 1.0  # a block meets itself in both orders
        for row, weights in enumerate((None, distance.ravel(), difference.ravel())):
            sums[row] += share * np.bincount(bins.ravel(), weights, size)
    return sums.reshape(3, -1, sorter.code_count)[:, 1:-1].transpose(0, 2, 1)


def _sum_all(
    coordinates: np.ndarray,
    values: np.ndarray,
    lags: Lags,
    sorter: Sorter,
    robust: bool,
    progress: Progress,
) -> np.ndarray:
    blocks = _Blocks(coordinates, values)
    done = [0.0]

    def jobs() -> Iterator[list[tuple[np.ndarray, np.ndarray]]]:
        job = []
        for first, second in blocks.near_pairs(lags.maximum):
            job.append((blocks.tables[first], blocks.tables[second]))
            if len(job) == _BLOCK_PAIRS_A_JOB:
                done[0] = first / len(blocks.tables)
                yield job
                job = []
        yield job

    total = np.zeros((3, sorter.code_count, lags.count))
    for sums in run_jobs(partial(_sum_blocks, lags, sorter, robust), jobs()):
        total += sums
        report(progress, done[0])
    return total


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
    for stage, end in enumerate(ends):
        shorter = Lags(lags.width, min(end * lags.width, lags.maximum))
        share = (max_pairs / len(ends) / pairs_within(shorter.maximum)) ** 0.5
        rows = order[: max(int(share * count), 2)]
        stage_progress = part(progress, stage / len(ends), (stage + 1) / len(ends))
        sums[..., :end] = _sum_all(
            coordinates[rows], values[rows], shorter, sorter, robust, stage_progress
        )
    return PairSums(sums, lags, sorter, robust, thinned=True)
