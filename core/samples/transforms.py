"""The scales that a model can be for, and the way back to the data's units."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import SillmarkError, choose, counted, listed
from .samples import ABOVE, BELOW, Samples
from .spacing import declustering_weights

TRANSFORMS = ("none", "log", "sqrt", "normalscore")
_LABELS = {"none": "{}", "log": "ln {}", "sqrt": "√{}", "normalscore": "normal score of {}"}


def scale_label(transform: str, name: str) -> str:
    """The name of a variable on a model's scale, such as `ln zinc`."""
    return _LABELS[transform].format(name)


class Transform:
    """No transform, and the interface of the others. All are increasing functions."""

    name = "none"

    def forward(self, values: np.ndarray) -> np.ndarray:
        """From the data's units. What lies below the transform's domain becomes -inf."""
        return np.asarray(values, dtype=float)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        """To the data's units."""
        return scaled

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """The mean, in the data's units, of a normal distribution on this scale."""
        return centre


class Log(Transform):
    name = "log"

    def forward(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(values, 0.0))

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(scaled)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return self.backward(centre + variance / 2)


class SquareRoot(Transform):
    """A negative root stands for zero, so that the way back is increasing too."""

    name = "sqrt"

    def forward(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.less(values, 0), -np.inf, np.sqrt(np.abs(values)))

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(scaled, 0.0) ** 2

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        deviation = np.sqrt(variance)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            z = centre / deviation
            density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
            spread = (centre**2 + variance) * ndtr(z) + centre * deviation * density
        return np.where(deviation > 0, np.maximum(spread, 0.0), self.backward(centre))


class NormalScore(Transform):
    """A table from the declustered distribution of the samples to the standard normal.

    Tied values share the score of their middle. The tails go on straight, at the slope of the
    outer tenth of the table; for positive data the lower one is straight in logs, and for data
    that start at zero it stays there.
    """

    name = "normalscore"
    _FAR = 9.0

    def __init__(self, samples: Samples) -> None:
        values, shares = _cumulative_shares(samples)
        if len(values) < 2:
            raise SillmarkError(
                "Normal scores need at least two different measured values. Use another transform."
            )
        scores = ndtri(shares)
        inner = max(len(values) // 10, 1)
        steps = np.linspace(self._FAR, 0, 40, endpoint=False)
        low_run, high_run = scores[inner] - scores[0], scores[-1] - scores[-1 - inner]
        if values[0] > 0:
            low = values[0] * (values[0] / values[inner]) ** (steps / low_run)
        else:
            low = values[0] - (values[inner] - values[0]) * steps / low_run
        high = values[-1] + (values[-1] - values[-1 - inner]) * self._FAR / high_run
        self._floor = 0.0 if values[0] == 0 else -np.inf
        self._values = np.concatenate([low, values, [high]])
        self._scores = np.concatenate([scores[0] - steps, scores, [scores[-1] + self._FAR]])

    def forward(self, values: np.ndarray) -> np.ndarray:
        scores = np.interp(values, self._values, self._scores, -np.inf, np.inf)
        return np.where(np.less(values, self._floor), -np.inf, scores)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(np.interp(scaled, self._scores, self._values), self._floor)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        nodes = np.linspace(-5, 5, 51)
        weights = np.exp(-(nodes**2) / 2)
        deviation = np.sqrt(variance)
        total = np.zeros(np.shape(centre))
        for node, weight in zip(nodes, weights / weights.sum()):
            total += weight * self.backward(centre + node * deviation)
        return total


def _cumulative_shares(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Distinct values, and the declustered share of the site that lies below each.

    A bound's weight is spread over the measured values on its side, in proportion to theirs, until
    that settles: Turnbull's estimate, which is Kaplan and Meier's for non-detects alone. Bounds
    beyond every measured value give a share of their own at that end.
    """
    weights = declustering_weights(samples)
    below, above = samples.censoring == BELOW, samples.censoring == ABOVE
    levels, level = np.unique(samples.values[~samples.censored], return_inverse=True)
    measured = np.concatenate([[0], np.bincount(level, weights[~samples.censored]), [0]])
    last = np.searchsorted(levels, samples.values[below], "left")
    first = np.searchsorted(levels, samples.values[above], "right") + 1
    up_to = np.bincount(last, weights[below], len(measured))
    from_on = np.bincount(first, weights[above], len(measured))
    mass = measured.copy()
    mass[0], mass[-1] = up_to[0], from_on[-1]
    for _ in range(500 if samples.censored.any() else 0):
        downward = up_to / np.maximum(np.cumsum(mass), 1e-300)
        upward = from_on / np.maximum(np.cumsum(mass[::-1])[::-1], 1e-300)
        mass = measured + mass * (np.cumsum(downward[::-1])[::-1] + np.cumsum(upward))

    values, shares = levels, (np.cumsum(mass) - mass / 2)[1:-1]
    if mass[0] and len(levels) and (limit := samples.values[below].min()) < levels[0]:
        values, shares = np.append(limit, values), np.append(mass[0], shares)
    if mass[-1] and len(levels) and (limit := samples.values[above].max()) > levels[-1]:
        values, shares = np.append(values, limit), np.append(shares, 1 - mass[-1])
    return values, shares


def outside_domain(transform: str, samples: Samples) -> np.ndarray:
    """True for the samples that this transform cannot take."""
    if transform == "log":
        return samples.values <= 0
    return (samples.values < 0) & (transform == "sqrt")


def make_transform(transform: str, samples: Samples) -> Transform:
    """The named transform, for samples of one variable."""
    choose(transform, TRANSFORMS, "transform")
    if named := samples.ids_where(outside_domain(transform, samples)):
        kind = "zero or negative" if transform == "log" else "negative"
        others = "none or normalscore" if samples.values.min() < 0 else "sqrt, normalscore or none"
        raise SillmarkError(
            f"The {transform} transform cannot take {kind} values, and “{samples.name}” has"
            f" {counted(len(named), 'such value')} (id {listed(named)}). Choose {others},"
            " or write them as non-detects, such as <0.05."
        )
    if transform == "normalscore":
        return NormalScore(samples)
    return {"none": Transform, "log": Log, "sqrt": SquareRoot}[transform]()
