"""Comparing a micro-scale structure with the inflated nugget that replaces it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..kriging.kriging import Kriging
from ..messages import Note, SillmarkError, number, with_unit
from ..model.families import Exponential
from ..model.model import Model, Term
from ..model.sills import primary_sill
from ..model.spectrum import horizontal_ranges
from ..progress import Progress, split
from ..samples.samples import Samples
from .inputs import check_positive, first_variable, primary_model
from .resolution import resolution

_BINS = 40


@dataclass(frozen=True, eq=False)
class VarianceSummary:
    """One model's kriging variance at the targets, with `counts` for a histogram."""

    label: str
    model: Model
    variance: np.ndarray = field(repr=False)
    mean: float
    median: float
    percentile_90: float
    maximum: float
    counts: np.ndarray = field(repr=False)


@dataclass(frozen=True, eq=False)
class NuggetComparison:
    """Two models of one total sill. Both histograms have these `edges`."""

    explicit: VarianceSummary
    inflated: VarianceSummary
    micro_range: float
    edges: np.ndarray = field(repr=False)
    text: str
    notes: tuple[Note, ...] = ()

    @property
    def difference(self) -> np.ndarray:
        """The variance with the inflated nugget, less that with the explicit structure."""
        difference = self.inflated.variance - self.explicit.variance
        return np.where(np.abs(difference) < 1e-12 * self.explicit.maximum, 0.0, difference)


def shortest_structure(model: Model) -> tuple[int, float]:
    """The index and the longer range in plan of the shortest structure that has a sill.

    The range is infinite if there is none.
    """
    lengths = [
        horizontal_ranges(s)[0] if s.bounded and s.sill else math.inf for s in model.structures
    ]
    return min(enumerate(lengths), key=lambda item: item[1], default=(0, math.inf))


def as_nugget(model: Model, index: int) -> Model:
    """The model with one structure's sill moved into the nugget."""
    others = model.structures[:index] + model.structures[index + 1 :]
    nugget = primary_sill(model.nugget) + primary_sill(model.structures[index].sill)
    return replace(model, structures=others, nugget=nugget)


def as_structure(model: Model, length: float) -> Model:
    """The model with its nugget as an exponential structure of this range, which comes first."""
    micro = Exponential(model.nugget, length)
    return replace(model, structures=(micro, *model.structures), nugget=0.0)


def compare_nugget(
    samples: Samples,
    model: Term | str,
    targets: Any,
    *,
    micro_range: float | None = None,
    covariates: Any = None,
    progress: Progress = None,
) -> NuggetComparison:
    """The kriging variance with a micro-scale structure, and with a nugget in its place.

    Given a `micro_range`, the model's nugget becomes an exponential structure of that range.
    Otherwise its shortest structure becomes a nugget, if that is below the samples' spacing or
    if there are several and no nugget. Failing that, `micro_range` is half the spacing.
    """
    samples, notes = first_variable(samples)
    model = primary_model(model)
    index, length = shortest_structure(model)
    if micro_range is None:
        measuring, progress = split(progress, 0, 1)
        spacing = resolution(samples, measuring).spacing
        nested = len(model.structures) > 1 and not model.nugget and math.isfinite(length)
        micro_range = None if length < spacing or nested else float(f"{spacing / 2:.2g}")
    if micro_range is not None:
        check_positive(micro_range, "micro-scale range")
        if not model.nugget:
            raise SillmarkError(
                "The model has no nugget to turn into a micro-scale structure, so there is nothing"
                " to compare. Add a nugget, or a structure shorter than the samples' spacing."
            )
        model, index = as_structure(model, micro_range), 0
    comparison = compare_structure(samples, model, index, targets, covariates, progress)
    return replace(comparison, notes=tuple(notes))


def compare_structure(
    samples: Samples, model: Model, index: int, targets: Any, covariates: Any, progress: Progress
) -> NuggetComparison:
    """The model as it is, and with one of its structures as a nugget."""
    pair, length = (model, as_nugget(model, index)), horizontal_ranges(model.structures[index])[0]
    variances = []
    for each, half in zip(pair, split(progress, 1, 1)):
        building, stage = split(half, 1, 4)
        kriging = Kriging(samples, each, progress=building)
        variances.append(kriging.predict(targets, covariates=covariates, progress=stage).variance)
    known = np.isfinite(variances[0] + variances[1])
    if not known.any():
        raise SillmarkError("There are no targets to compare at. Check the extent and boundary.")
    edges = np.histogram_bin_edges([variance[known] for variance in variances], _BINS)
    labels = "Explicit micro-scale structure", "Inflated nugget"
    explicit, inflated = (_summary(*each, known, edges) for each in zip(labels, pair, variances))
    text = (
        f"The mean kriging variance is {number(explicit.mean)} with a structure of range"
        f" {with_unit(length, samples.distance_unit)}, and {number(inflated.mean)} with a nugget"
        " in its place."
    )
    return NuggetComparison(explicit, inflated, length, edges, text)


def _summary(
    label: str, model: Model, variance: np.ndarray, known: np.ndarray, edges: np.ndarray
) -> VarianceSummary:
    values = variance[known]
    median, high, maximum = np.quantile(values, [0.5, 0.9, 1]).tolist()
    counts = np.histogram(values, edges)[0]
    mean = float(values.mean())
    return VarianceSummary(label, model, variance, mean, median, high, maximum, counts)
