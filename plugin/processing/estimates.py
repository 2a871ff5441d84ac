"""What can be read off a prediction, as a raster or as a field."""

from __future__ import annotations

import numpy as np

from ...core.kriging.kriging import Kriging
from ...core.kriging.prediction import Prediction
from ...core.messages import number
from ...core.samples.transforms import scale_label
from ...ui.state.mapping import OutputSettings
from ...ui.text import titled, tr

QUANTITIES = ("estimate", "variance", "median", "lower", "upper", "probability")


def quantity(name: str, prediction: Prediction, settings: OutputSettings) -> np.ndarray:
    if name == "probability":
        if settings.threshold is None:
            return np.full(len(prediction), np.nan)
        return prediction.probability(settings.threshold)
    values = getattr(prediction, name)
    unfloored = name == "variance" or settings.floor is None
    return values if unfloored else np.maximum(values, settings.floor)


def quantity_title(name: str, kriging: Kriging, settings: OutputSettings) -> str:
    """A layer's name, which states its unit or its scale."""
    field, unit = kriging.samples.name, kriging.samples.unit
    if name == "variance":
        return tr("{} kriging variance").format(scale_label(kriging.model.transform, field))
    if name == "probability":
        return probability_title(field, settings.threshold or 0.0, unit)
    words = {
        "estimate": tr("{} estimate"),
        "median": tr("{} median"),
        "lower": tr("{} lower 90 % bound"),
        "upper": tr("{} upper 90 % bound"),
    }
    return titled(words[name].format(field), unit)


def probability_title(field: str, threshold: float, unit: str) -> str:
    return tr("Probability of {} > {}").format(field, f"{number(threshold, 6)} {unit}".strip())
