"""The Mann-Kendall test and Sen's slope, for a series with ties and censored values.

Two results are compared only where one is certainly the greater: `<10` is below 12, but it cannot
be compared with 3 or with `<1`. So a change in the detection limit cannot make a trend.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from ..samples.samples import ABOVE, BELOW

_EXACT_WITH_TIES, _EXACT_WITH_SEVERAL_LIMITS = 40, 10
"""Up to these lengths the probability is exact. Beyond, S is close to normal."""


def certainly_greater(values: np.ndarray, censoring: np.ndarray) -> np.ndarray:
    """True at [i, j] if result i is certainly greater than result j."""
    higher, lower = censoring[:, None], censoring[None, :]
    censored = (higher == ABOVE) | (lower == BELOW)
    greater = np.where(censored, values[:, None] >= values, values[:, None] > values)
    return greater & (higher != BELOW) & (lower != ABOVE)


def mann_kendall(values: np.ndarray, censoring: np.ndarray) -> tuple[int, float]:
    """S for results in the order of time, and its one-sided p-value.

    S is the number of pairs that rise, less the number that fall. The p-value is the share of all
    orders of these results in which S is at least as far from zero, on the same side.

    >>> mann_kendall(np.array([9.0, 7, 4, 1]), np.zeros(4))[0]
    -6
    """
    greater = certainly_greater(values, censoring)
    signs = greater.astype(int) - greater.T
    s = int(np.tril(signs).sum())
    compared = signs.any(axis=1)
    signs = signs[np.ix_(compared, compared)]
    pairs = np.count_nonzero(signs) // 2
    scores = signs.sum(axis=1)
    ranked = np.array_equal(signs, np.sign(scores[:, None] - scores))
    if ranked and len(signs) <= _EXACT_WITH_TIES:
        falls = _falls_with_ties(np.unique(scores, return_counts=True)[1].tolist())
    elif len(signs) <= _EXACT_WITH_SEVERAL_LIMITS:
        falls = _falls_of_any_order(signs > 0)
    else:
        variance = (pairs + float(np.square(scores).sum())) / 3
        return s, float(ndtr(-(abs(s) - 1) / math.sqrt(variance)))
    return s, float(falls[: (pairs - abs(s)) // 2 + 1].sum() / falls.sum())


def _falls_with_ties(sizes: list[int]) -> np.ndarray:
    """How many orders have 0, 1, 2, … falling pairs, given the sizes of the groups of ties.

    These are the coefficients of the q-multinomial, which are kept exact as Python's integers.
    """
    counts, placed = [1], 0
    for size in sizes:
        for member in range(1, size + 1):
            placed += 1
            padding = [0] * placed
            counts = [a - b for a, b in zip(counts + padding, padding + counts)]  # × (1 - q^placed)
            for power in range(member, len(counts)):  # ÷ (1 - q^member)
                counts[power] += counts[power - member]
            del counts[-member:]
    return np.array(counts, dtype=float)


def _falls_of_any_order(greater: np.ndarray) -> np.ndarray:
    """The same where some results cannot be compared: from each subset to those with one more."""
    count, most = len(greater), int(greater.sum())
    orders = np.zeros((2**count, most + 1))
    orders[0, 0] = 1
    for subset in range(2**count - 1):
        placed = (subset >> np.arange(count)) & 1 == 1
        added = greater[placed].sum(axis=0)
        for row in np.flatnonzero(~placed).tolist():
            orders[subset | 1 << row, added[row] :] += orders[subset, : most + 1 - added[row]]
    return orders[-1]


def sen_slope(times: np.ndarray, values: np.ndarray, censoring: np.ndarray) -> float:
    """The median slope of all pairs. `times` must rise.

    With censored values it is the Akritas-Theil-Sen slope, whose residuals have an S of zero.
    Where a span of slopes does that, it is the one nearest zero.

    >>> sen_slope(np.array([0.0, 1, 2, 3]), np.array([1.0, 3, 5, 40]), np.zeros(4))
    7.5
    """
    if len(times) < 2:
        return math.nan
    lowest = np.where(censoring == BELOW, -np.inf, values)
    highest = np.where(censoring == ABOVE, np.inf, values)
    early, late = np.triu_indices(len(times), 1)
    rises = np.array([lowest[late] - highest[early], highest[late] - lowest[early]])
    slopes = np.sort(rises / (times[late] - times[early]), axis=None)
    low, high = slopes[len(early) - 1 : len(early) + 1].tolist()
    return min(max(0.0, low), high) if censoring.any() else (low + high) / 2
