"""Indicator kriging with its cut-offs chosen and its models fitted."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ..fitting.fit import fit
from ..kriging.checks import check_threshold
from ..kriging.indicator import IndicatorKriging, indicators
from ..kriging.search import Search
from ..messages import SillmarkError, number
from ..progress import Progress, staged
from ..samples.samples import Samples
from ..samples.transforms import NormalScore, Transform

_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_FEWEST = 3
"""Samples on each side of a cut-off, and between two of them."""


def fit_indicators(
    samples: Samples,
    threshold: float | None = None,
    *,
    cutoffs: Sequence[float] | None = None,
    search: Search | None = None,
    progress: Progress = None,
) -> IndicatorKriging:
    """Indicator kriging with a fitted model for the threshold and for each of the `cutoffs`.

    The default cut-offs are the declustered 10, 30, 50, 70 and 90 % quantiles, if enough samples
    lie between them. They are needed for the median and the interval. For a probability alone, give
    `()`.
    """
    samples = samples.variable(0)
    chosen = {*([] if threshold is None else [threshold]), *([] if cutoffs is None else cutoffs)}
    for cutoff in chosen:
        check_threshold(cutoff)
        if not _FEWEST <= _count_above(samples, cutoff) <= len(samples) - _FEWEST:
            raise SillmarkError(
                f"Indicator kriging needs at least {_FEWEST} samples on each side of"
                f" {number(cutoff)}. Use simulation, or another threshold."
            )
    if cutoffs is None:
        for cutoff in NormalScore(samples).backward(ndtri(_SHARES)).tolist():
            taken = np.array([0, len(samples), *(_count_above(samples, c) for c in chosen)])
            seen = cutoff >= samples.values.min()  # not so below the lowest detection limit
            if seen and np.abs(taken - _count_above(samples, cutoff)).min() >= _FEWEST:
                chosen.add(cutoff)
    if not chosen:
        raise SillmarkError("No cut-off divides the samples. Give a threshold, or use simulation.")
    models = [
        fit(
            indicators(samples, cutoff),
            transform=Transform.name,
            trend="constant",
            progress=stage,
        ).single()
        for cutoff, stage in staged(progress, sorted(chosen))
    ]
    return IndicatorKriging(samples, sorted(chosen), models, search=search)


def _count_above(samples: Samples, cutoff: float) -> float:
    return float(indicators(samples, cutoff).values.sum())
