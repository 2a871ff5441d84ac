"""The settings of the sampling experiment, for its window and its algorithms."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...messages import SillmarkError
from ...model.file import read_model
from ...model.model import Model
from ...planning.experiment import Experiment, ExperimentResult
from ...planning.grid_spacing import SpacingCurve, spacing_curve
from ...progress import Progress
from .options import Kind, Settings, option

LAYOUT = ("size", "step", "lag_width", "max_lag", "comparison_spacing", "prediction_step")


def _length(label: str, help_text: str) -> Any:
    return option(None, Kind.LENGTH, label, help_text, empty="to suit the model")


@dataclass(frozen=True)
class ExperimentSettings(Settings):
    """What is left empty is the preset's, scaled to suit any other model."""

    model: str = option(
        "",
        Kind.TEXT,
        "Model",
        "The true model, as text or as the path of a model file. Of several structures, the"
        " shortest is the micro-scale one. Left empty, it is the preset's.",
        empty="the preset",
        main=True,
    )
    noise: float | None = option(
        None,
        Kind.NUMBER,
        "Noise variance",
        "The variance of the measurement error in each sample, on the model's scale.",
        empty="the model's",
        main=True,
    )
    spacings: str = option(
        "",
        Kind.TEXT,
        "Spacings",
        "The spacings to sample at, as in 2, 5, 10. Each must be a whole number of steps.",
        main=True,
    )
    seed: int | None = option(
        None,
        Kind.COUNT,
        "Seed",
        "Each seed gives another field of the same model.",
        empty="0",
        main=True,
    )
    size: float | None = _length("Field size", "The side of the square field.")
    step: float | None = _length("Step", "The distance between the field's nodes.")
    lag_width: float | None = _length("Lag width", "Pairs are grouped in steps of this size.")
    max_lag: float | None = _length("Maximum lag", "The longest distance in the variograms.")
    comparison_spacing: float | None = _length(
        "Compare at", "The spacing at which the micro-scale structure is compared with a nugget."
    )
    prediction_step: float | None = _length(
        "Predict every", "The distance between the points at which that comparison is made."
    )
    area: float | None = option(
        None,
        Kind.NUMBER,
        "Site area",
        "For the number of samples: the site's area, in the square of the model's distance unit.",
        empty="the field's",
        main=True,
    )
    target_error: float | None = option(
        None,
        Kind.NUMBER,
        "Target error",
        "The largest kriging standard deviation to accept, on the model's scale. For logarithms,"
        " 0.4 is a factor of 1.5, and 0.7 a factor of 2.",
        empty="none",
        main=True,
    )

    def true_model(self) -> Model:
        model = read_model(self.model).variable(0) if self.model else Experiment.preset().model
        return model if self.noise is None else replace(model, error=self.noise)

    def usual(self) -> Experiment:
        """The layout that suits the model."""
        return (Experiment.for_model if self.model else Experiment)(self.true_model())

    def experiment(self) -> Experiment:
        changes = {name: self[name] for name in LAYOUT if self[name] is not None}
        if self.spacings:
            try:
                spacings = map(float, filter(None, re.split(r"[,;\s]+", self.spacings)))
                changes["spacings"] = tuple(sorted(set(spacings)))
            except ValueError:
                text = "Spacings must be numbers with commas between them, as in 2, 5, 10."
                raise SillmarkError(text) from None
        return replace(self.usual(), **changes)

    def spacing_curve(self, progress: Progress, distance_unit: str = "") -> SpacingCurve:
        area = self.experiment().size ** 2 if self.area is None else self.area
        model, target = self.true_model(), self.target_error
        return spacing_curve(model, area, target, distance_unit=distance_unit, progress=progress)


EXPERIMENT_OPTIONS = ExperimentSettings.options()


def variogram_table(result: ExperimentResult) -> dict[str, np.ndarray]:
    curves = [survey.variogram.curves[0] for survey in result.surveys]
    spacings = [survey.spacing for survey in result.surveys]
    return {
        "spacing": np.repeat(spacings, [len(curve.lag) for curve in curves]),
        **{
            name: np.concatenate([getattr(curve, name) for curve in curves])
            for name in ("lag", "pairs", "semivariance")
        },
    }


def spacing_table(curve: SpacingCurve) -> dict[str, np.ndarray]:
    errors = {"mean_error": curve.mean_error, "worst_error": curve.worst_error}
    return {"spacing": curve.spacings, "samples": curve.counts, **errors}
