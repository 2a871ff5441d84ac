"""Indicator kriging, which gives probabilities without assuming a normal distribution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..messages import Note, SillmarkError, number
from ..model.file import as_model
from ..model.model import Term
from ..progress import Progress, staged
from ..samples.samples import ABOVE, BELOW, Samples
from ..samples.transforms import NormalScore
from .checks import check_share, check_threshold
from .kriging import Kriging
from .search import Search

_LARGE_CORRECTION = 0.1


def indicators(samples: Samples, cutoff: float) -> Samples:
    """1 for each sample above the cut-off, and 0 for the others.

    If a censored value could lie on either side of the cut-off, it gets the probability that it is
    above, from the distribution of all the samples. Leaving such values out would bias the map
    upwards, because most of them are low.
    """
    samples = samples.variable(0)
    values, below, above = samples.values, samples.censoring == BELOW, samples.censoring == ABOVE
    coded = np.where(above, values >= cutoff, values > cutoff).astype(float)
    open_below, open_above = below & (values > cutoff), above & (values < cutoff)
    if open_below.any() or open_above.any():
        scores = NormalScore(samples)
        at_cutoff, at_limit = ndtr(scores.forward(np.array(cutoff))), ndtr(scores.forward(values))
        coded[open_below] = 1 - at_cutoff / np.maximum(at_limit[open_below], 1e-300)
        coded[open_above] = (1 - at_cutoff) / np.maximum(1 - at_limit[open_above], 1e-300)
    name = f"{samples.name} above {number(cutoff)}"
    return replace(samples, values=coded, censoring=0 * samples.censoring, name=name, unit="")


def order_corrected(exceedance: np.ndarray) -> np.ndarray:
    """Correct the order relations of probabilities, which have one row for each cut-off.

    The result lies from 0 to 1, and never rises with the cut-off. It is the mean of an upward and a
    downward pass, as in GSLIB.
    """
    clipped = np.clip(exceedance, 0.0, 1.0)
    return (np.minimum.accumulate(clipped) + np.maximum.accumulate(clipped[::-1])[::-1]) / 2


@dataclass(frozen=True, eq=False)
class IndicatorPrediction:
    """The probability above each of the `levels` (a row each) at each target.

    The levels are the cut-offs, between the lowest and the highest value of the samples. Between
    levels the distribution is taken as uniform.
    """

    levels: np.ndarray
    exceedance: np.ndarray = field(repr=False)
    notes: tuple[Note, ...] = ()

    def probability(self, threshold: float) -> np.ndarray:
        """The probability that the truth is above `threshold`."""
        check_threshold(threshold)
        position = float(np.interp(threshold, self.levels, np.arange(len(self.levels))))
        below = min(int(position), len(self.levels) - 2)
        share = position - below
        return (1 - share) * self.exceedance[below] + share * self.exceedance[below + 1]

    def quantile(self, share: float) -> np.ndarray:
        """The value that the truth stays below with this probability."""
        check_share(share)
        upper = np.maximum((self.exceedance > 1 - share).sum(axis=0), 1)
        high, low = np.take_along_axis(self.exceedance, np.array([upper - 1, upper]), axis=0)
        width = self.levels[upper] - self.levels[upper - 1]
        return self.levels[upper - 1] + width * (high - (1 - share)) / (high - low)

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5)

    @property
    def lower(self) -> np.ndarray:
        """The lower end of the 90 % interval."""
        return self.quantile(0.05)

    @property
    def upper(self) -> np.ndarray:
        """The upper end of the 90 % interval."""
        return self.quantile(0.95)


class IndicatorKriging:
    """Ordinary kriging of the `indicators` at rising cut-offs, with a model for each."""

    def __init__(
        self,
        samples: Samples,
        cutoffs: Sequence[float],
        models: Sequence[Term | str],
        *,
        search: Search | None = None,
    ) -> None:
        self.samples, self.cutoffs = samples.variable(0), np.array(cutoffs, dtype=float)
        self.models = tuple(map(as_model, models))
        rising = np.isfinite(self.cutoffs).all() and (np.diff(self.cutoffs) > 0).all()
        if not (rising and 0 < len(self.cutoffs) == len(self.models)):
            raise SillmarkError("Give finite cut-offs in rising order, and one model for each.")
        if any(model.transformed for model in self.models):
            raise SillmarkError("Indicators take no transform. Give models without a prefix.")
        self._krigings = [
            Kriging(indicators(samples, cutoff), model, search=search)
            for cutoff, model in zip(self.cutoffs, self.models)
        ]

    def predict(
        self, targets: Any, *, covariates: Any = None, progress: Progress = None
    ) -> IndicatorPrediction:
        """The distribution at points, one a row, with its order relations corrected."""
        predictions = [
            kriging.predict(targets, covariates=covariates, progress=stage)
            for kriging, stage in staged(progress, self._krigings)
        ]
        notes = [note for note in predictions[0].notes if note.topic == "unestimated"]
        raw = np.array([prediction.estimate for prediction in predictions])
        corrected = order_corrected(raw)
        if large := int((np.abs(corrected - raw) > _LARGE_CORRECTION).any(axis=0).sum()):
            text = (
                f"At {large:,} of {raw.shape[1]:,} places a probability had to be corrected by more"
                f" than {_LARGE_CORRECTION}: use fewer cut-offs, or models that are more alike."
            )
            notes.append(Note("order-relations", text, warning=large > raw.shape[1] / 20))
        values = self.samples.values
        lowest = min(values.min(), 0 if (self.samples.censoring == BELOW).any() else np.inf)
        first, last = np.nextafter(self.cutoffs[[0, -1]], [-np.inf, np.inf])
        levels = np.array([min(lowest, first), *self.cutoffs, max(values.max(), last)])
        none = 0 * corrected[:1]
        return IndicatorPrediction(levels, np.vstack([none + 1, corrected, none]), tuple(notes))
