"""The distribution of some values, as sampled and declustered."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .samples import Samples
from .transforms import make_transform


@dataclass(frozen=True, eq=False)
class Summary:
    """Summary statistics, and a histogram of relative frequencies (`shares`).

    Censored values count at their limits. `censored_shares` is the part of `shares` that they make
    up.
    """

    minimum: float
    median: float
    maximum: float
    mean: float
    declustered_mean: float
    deviation: float
    skewness: float
    edges: np.ndarray
    shares: np.ndarray
    censored_shares: np.ndarray
    declustered_shares: np.ndarray


def summarise(values: np.ndarray, censored: np.ndarray, weights: np.ndarray) -> Summary:
    """`weights` are declustering weights, which sum to 1."""
    bins = int(np.clip(2 * len(values) ** (1 / 3) + 2, 5, 40))
    counts, edges = np.histogram(values, bins)
    centred = (values - values.mean()) / (values.std() or 1.0)
    return Summary(
        float(values.min()),
        float(np.median(values)),
        float(values.max()),
        float(values.mean()),
        float(weights @ values),
        float(values.std(ddof=1)),
        float((centred**3).mean()),
        edges,
        counts / len(values),
        np.histogram(values[censored], edges)[0] / len(values),
        np.histogram(values, edges, weights=weights)[0],
    )


def summaries(samples: Samples, transform: str, weights: np.ndarray) -> tuple[Summary, Summary]:
    """The samples in the data's units, and on the scale of a transform."""
    scaled = make_transform(transform, samples).forward(samples.values)
    before, after = (summarise(v, samples.censored, weights) for v in (samples.values, scaled))
    return before, after
