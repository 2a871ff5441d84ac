"""What can be read off a prediction, as a raster or as a field."""

from __future__ import annotations

import numpy as np

from ...core.kriging.prediction import Prediction
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.samples.transforms import scale_label
from ...core.workflow.settings.mapping import OutputSettings
from ...ui.text import probability_title, titled, tr

QUANTITIES = ("estimate", "variance", "median", "lower", "upper", "probability")


def quantity(name: str, prediction: Prediction, settings: OutputSettings) -> np.ndarray:
    if name == "probability":
        if settings.threshold is None:
            return np.full(len(prediction), np.nan)
        return prediction.probability(settings.threshold)
    values = getattr(prediction, name)
    if name == "variance" or settings.floor is None:
        return values
    return np.maximum(values, settings.floor)


def quantity_title(name: str, samples: Samples, model: Model, settings: OutputSettings) -> str:
    """A layer's name, which states its unit or its scale."""
    field, unit = samples.name, samples.unit
    if name == "variance":
        return tr("{} kriging variance").format(scale_label(model.transform, field))
    if name == "probability":
        return probability_title(field, settings.threshold or 0.0, unit)
    words = {
        "estimate": tr("{} estimate"),
        "median": tr("{} median"),
        "lower": tr("{} lower 90 % bound"),
        "upper": tr("{} upper 90 % bound"),
    }
    return titled(words[name].format(field), unit)
