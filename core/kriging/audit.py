"""Checks on finished estimates, which warn of a map that looks plausible but is wrong."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..messages import Note, counted, number
from .observations import Fallback, Moments

_COUNTS = (
    "targets",
    "unestimated",
    "negative",
    "wild",
    "without_drift",
    "stabilised",
    "unreached",
    "inflated",
)


@dataclass(frozen=True)
class Audit:
    """The samples' range on the model's scale, and counts of the estimates that need a warning."""

    lowest: float
    highest: float
    never_negative: bool
    total_sill: float
    has_drift: bool
    unreached_from: float
    """The kriging variance above which nearby samples have almost no effect on an estimate."""
    placeless: int = 0
    targets: int = 0
    unestimated: int = 0
    negative: int = 0
    wild: int = 0
    without_drift: int = 0
    stabilised: int = 0
    unreached: int = 0
    inflated: int = 0

    @property
    def span(self) -> float:
        return max(self.highest - self.lowest, 1e-6 * self.total_sill**0.5)

    def counting(self, moments: Moments, estimate: np.ndarray, median: np.ndarray) -> Audit:
        """The audit of these estimates.

        An estimate is `wild` if it lies outside the samples' range by more than half of that range.
        """
        beyond = np.abs(moments.mean - (self.lowest + self.highest) / 2) > self.span
        return replace(
            self,
            targets=len(estimate),
            unestimated=int(np.isnan(estimate).sum()) - self.placeless,
            negative=int((estimate < -1e-6 * self.span).sum()) if self.never_negative else 0,
            wild=int(beyond.sum()),
            without_drift=np.count_nonzero(moments.fallbacks & int(Fallback.DRIFT)),
            stabilised=np.count_nonzero(moments.fallbacks & int(Fallback.STABILISED)),
            unreached=np.count_nonzero(moments.variance >= self.unreached_from),
            inflated=np.count_nonzero((estimate > 3 * median) & (median > 0)),
        )

    def __add__(self, other: Audit) -> Audit:
        return replace(self, **{key: getattr(self, key) + getattr(other, key) for key in _COUNTS})

    def notes(self) -> tuple[Note, ...]:
        nugget = f"add a small nugget, such as {number(self.total_sill / 100, 2)}"
        texts = {
            "wild": "far outside the range of the samples: "
            + ("map closer to the samples, drop the trend, or " if self.has_drift else "")
            + nugget,
            "negative": (
                "negative, though no sample is: use a log or square-root transform, or set a"
                " floor of zero"
            ),
            "unestimated": (
                "left empty, because the search neighbourhood holds too few samples: widen it, or"
                " lower its minimum count"
            ),
            "without_drift": (
                "made without part of the trend, because the samples in the neighbourhood are too"
                " few or lie on one line"
            ),
            "stabilised": f"from a nearly singular kriging system, which was stabilised: {nugget}",
        }
        return tuple(
            Note(
                key.replace("_", "-"),
                f"{count:,} of {counted(self.targets, 'estimate')}"
                f" {'is' if count == 1 else 'are'} {text}.",
            )
            for key, text in texts.items()
            if (count := getattr(self, key))
        )

    def map_notes(self, nearby: bool = False) -> tuple[Note, ...]:
        """The notes for a whole map. `nearby` says that it covers only the ground near samples."""
        cure = "set a boundary, or blank the cells far from samples"
        texts = {
            "unreached": (
                "lies beyond the samples' reach, so it shows little more than the"
                f" {'trend' if self.has_drift else 'mean'}:"
                f" {'take more samples in the gaps' if nearby else cure}"
            ),
            "inflated": (
                "is so uncertain that the estimate (the mean) is over three times the median: use"
                " the median and the probability instead, or blank the cells far from samples"
            ),
        }
        return self.notes() + tuple(
            Note(key, f"{100 * count / self.targets:.0f} % of the map {text}.")
            for key, text in texts.items()
            if (count := getattr(self, key)) > self.targets / 4
        )
