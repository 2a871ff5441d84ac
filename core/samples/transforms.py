"""Transforms of the values, and their back-transforms to the data's units."""

from __future__ import annotations

import math
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import SillmarkError, choose, counted, listed, number, with_unit
from .samples import ABOVE, BELOW, Samples
from .spacing import declustering_weights

TRANSFORMS: dict[str, type[Transform]] = {}
"""Each subclass of `Transform` enters itself here, under its name."""


class Transform:
    """No transform, and the base of the others. All are increasing functions.

    A subclass needs its four names, `forward` and `backward`. The rest has numerical defaults.
    """

    name: str = "none"
    title: ClassVar[str] = "None"
    label: ClassVar[str] = "{}"
    plural: ClassVar[str] = "the values as they are"
    identity: ClassVar[bool] = True
    needs_samples: ClassVar[bool] = False
    """Whether it is built from the samples. It then has no Jacobian for comparing likelihoods."""
    power: ClassVar[float] = 1.0
    """The power of the values that it is most like, where 0 stands for the logarithm."""
    refused: ClassVar[str] = "some"
    """In words, the values that are `outside_domain`."""

    def __init_subclass__(cls) -> None:
        cls.identity = False
        if "name" in vars(cls):
            TRANSFORMS[cls.name] = cls

    def __init__(self, samples: Samples | None = None) -> None:
        """Only a transform that `needs_samples` looks at them."""

    @classmethod
    def outside_domain(cls, values: np.ndarray) -> np.ndarray:
        """True for the values that this transform cannot take."""
        if cls.needs_samples:
            return np.zeros(len(values), dtype=bool)
        return ~np.isfinite(cls().forward(values))

    @classmethod
    def ramp(cls, low: float, high: float, count: int) -> np.ndarray:
        """Values from `low` to `high` for the colours of a map, about evenly on this scale."""
        if cls.power == 0 and low > 0:
            return np.geomspace(low, high, count)
        power = (cls.power or 0.5) if low >= 0 else 1.0
        return np.linspace(low**power, high**power, count) ** (1 / power)

    @classmethod
    def error_in_words(cls, deviation: float, unit: str = "") -> str:
        """A standard deviation on this scale, as a person would say it."""
        return "±" + with_unit(deviation, unit if cls.identity else f"in {cls.plural}")

    def forward(self, values: np.ndarray) -> np.ndarray:
        """From the data's units. What lies below the transform's domain becomes -inf."""
        return np.asarray(values, dtype=float)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        """To the data's units."""
        return scaled

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """The mean, in the data's units, of a normal distribution on this scale."""
        if self.identity:
            return centre
        return self.mean_up_to(centre, variance, math.inf)

    def mean_up_to(self, centre: np.ndarray, variance: np.ndarray, level: float) -> np.ndarray:
        """As `mean`, but with every value above `level` (on this scale) lowered to that level."""
        nodes = np.linspace(-5, 5, 51)
        weights = np.exp(-(nodes**2) / 2)
        deviation = np.sqrt(variance)
        total = np.zeros(np.shape(centre))
        for node, weight in zip(nodes, weights / weights.sum()):
            total += weight * self.backward(np.minimum(centre + node * deviation, level))
        return total

    def log_slope(self, values: np.ndarray) -> np.ndarray:
        """The logarithm of the Jacobian, which is the slope of `forward`, at each value."""
        step = 1e-7 * (np.abs(values) + 1e-3 * np.abs(values).max())
        return np.log((self.forward(values + step) - self.forward(values)) / step)

    def error_variances(self, values: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        """Convert the standard deviations of results to error variances on this scale.

        It uses the transform's mean slope from one standard deviation below the value to one above.
        """
        low, high = (np.clip(values + s * deviations, values.min(), values.max()) for s in (-1, 1))
        rise = self.forward(high) - self.forward(low)
        return (rise * deviations / np.where(high > low, high - low, 1.0)) ** 2


TRANSFORMS[Transform.name] = Transform


class Log(Transform):
    name, title, label, plural = "log", "Logarithm", "ln {}", "logarithms"
    power, refused = 0.0, "zero or negative"

    @classmethod
    def error_in_words(cls, deviation: float, unit: str = "") -> str:
        if deviation < 10:
            return f"a factor of {number(math.exp(deviation))}"
        return super().error_in_words(deviation)

    def forward(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(values, 0.0))

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(scaled)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return self.backward(centre + variance / 2)

    def mean_up_to(self, centre: np.ndarray, variance: np.ndarray, level: float) -> np.ndarray:
        deviation = np.maximum(np.sqrt(variance), 1e-100)
        z = (level - centre) / deviation
        # The factor is held finite. Where that matters, the probability beside it is next to zero.
        below = np.exp(np.minimum(centre + variance / 2, 700)) * ndtr(z - deviation)
        return below + math.exp(level) * ndtr(-z)

    def log_slope(self, values: np.ndarray) -> np.ndarray:
        return -np.log(values)

    def error_variances(self, values: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        return np.log1p((deviations / values) ** 2)


class SquareRoot(Transform):
    """A negative root is back-transformed to zero, so that the back-transform never decreases."""

    name, title, label, plural = "sqrt", "Square root", "√{}", "square roots"
    power, refused = 0.5, "negative"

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

    def log_slope(self, values: np.ndarray) -> np.ndarray:
        """A zero counts as half the least positive value, since the slope is infinite there."""
        return math.log(0.5) - 0.5 * np.log(np.maximum(values, values[values > 0].min() / 2))


class NormalScore(Transform):
    """A table from the declustered distribution of the samples to the standard normal.

    Tied values get the score of their middle rank. Each tail is extrapolated linearly, with the
    slope of the outer tenth of the table. For positive data the lower tail is linear in logarithms,
    and for data whose minimum is zero it stays at zero.
    """

    name, title = "normalscore", "Normal score"
    label, plural = "normal score of {}", "normal scores"
    needs_samples, power = True, 0.5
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

    @classmethod
    def ramp(cls, low: float, high: float, count: int) -> np.ndarray:
        """By ratios for values that span three orders of magnitude, even from below zero."""
        if not 0 < 1000 * abs(low) < high:
            return super().ramp(low, high, count)
        return np.append(low, np.geomspace(max(abs(low), high / 1e5), high, count)[1:])

    def forward(self, values: np.ndarray) -> np.ndarray:
        scores = np.interp(values, self._values, self._scores, -np.inf, np.inf)
        return np.where(np.less(values, self._floor), -np.inf, scores)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(np.interp(scaled, self._scores, self._values), self._floor)


def _cumulative_shares(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Distinct values, and the declustered share of the site that lies below each.

    This is Turnbull's estimator, which equals the Kaplan-Meier estimator if the only censored
    values are non-detects. Each censored value's weight is repeatedly shared among the measured
    values on its side of the limit, until the shares converge. Censored values beyond every
    measured value form a class of their own at that end.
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


def scale_label(transform: str, name: str) -> str:
    """The name of a variable on a model's scale, such as `ln zinc`."""
    return TRANSFORMS[transform].label.format(name)


_TABLES: WeakKeyDictionary[Samples, dict[type[Transform], Transform]] = WeakKeyDictionary()
"""Transforms that were made from samples, since each member of an average asks for the same one."""


def make_transform(transform: str, samples: Samples) -> Transform:
    """The named transform, for samples of one variable."""
    kind, values = TRANSFORMS[choose(transform, TRANSFORMS, "transform")], samples.values
    if named := samples.ids_where(kind.outside_domain(values)):
        *others, last = (t.name for t in TRANSFORMS.values() if not t.outside_domain(values).any())
        raise SillmarkError(
            f"The {transform} transform cannot take {kind.refused} values, and “{samples.name}”"
            f" has {counted(len(named), 'such value')} (id {listed(named)}). Choose"
            f" {', '.join(others)} or {last}, or write them as non-detects, such as <0.05."
        )
    if not kind.needs_samples:
        return kind(samples)
    tables = _TABLES.setdefault(samples, {})
    if kind not in tables:
        tables[kind] = kind(samples)
    return tables[kind]
