"""The rasters of what can be read off a prediction."""

from __future__ import annotations

from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.samples.transforms import scale_label
from ...ui.text import probability_title, titled, tr
from .run import Raster


def quantity_rasters(samples: Samples, model: Model, threshold: float | None) -> dict[str, Raster]:
    """By output. Each title states the unit or the scale."""
    field, unit = samples.name, samples.unit
    words = {
        "ESTIMATE": tr("{} estimate"),
        "MEDIAN": tr("{} median"),
        "LOWER": tr("{} 90 % interval, lower end"),
        "UPPER": tr("{} 90 % interval, upper end"),
    }
    values = {key: (titled(own.format(field), unit), "estimate", ()) for key, own in words.items()}
    variance = tr("{} kriging variance").format(scale_label(model.transform, field))
    return {
        "ESTIMATE": values.pop("ESTIMATE"),
        "VARIANCE": (variance, "variance", ()),
        "PROBABILITY": (probability_title(field, threshold or 0.0, unit), "probability", ()),
        **values,
    }
