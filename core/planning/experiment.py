"""The sampling experiment: one simulated field, sampled at several spacings."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..fitting.least_squares import fit_least_squares
from ..fitting.parameters import is_sill
from ..limits import MAX_EXPERIMENT_NODES, MAX_EXPERIMENT_SPACINGS
from ..messages import Note, SillmarkError, number
from ..model.families import Matern
from ..model.matern import matern_rate
from ..model.model import Model, Term
from ..model.spectrum import horizontal_ranges
from ..progress import Progress, report, split, staged
from ..samples.grid import Grid, round_up
from ..samples.samples import Samples
from ..simulation.fields import Fields
from ..simulation.lattice import Lattice
from ..variogram.curves import EmpiricalVariogram, model_curve
from ..variogram.empirical import empirical_variogram
from .inputs import check_positive, primary_model
from .micro_scale import (
    NuggetComparison,
    as_nugget,
    as_structure,
    compare_structure,
    shortest_structure,
)

_MICRO_SHARE = 0.05
"""The preset's short range over its long one."""
_MOST_PAIRS = 60_000_000


def practical_range(kappa_range: float, nu: float) -> float:
    """Our range for a Matérn structure whose range is quoted as √(8ν)/κ.

    >>> round(practical_range(80, nu=0.5), 6)
    120.0
    """
    return matern_rate(nu) * kappa_range / math.sqrt(8 * nu)


@dataclass(frozen=True)
class Experiment:
    """A square field from 0 to `size`, with nodes `step` apart, and how it is sampled.

    The model's `error` is the measurement noise. Of two or more structures, the shortest is the
    micro-scale one. Spacings are whole numbers of steps.
    """

    model: Model
    size: float = 200.0
    step: float = 1.0
    spacings: tuple[float, ...] = (2.0, 5.0, 10.0, 20.0, 40.0)
    lag_width: float = 2.0
    max_lag: float = 100.0
    comparison_spacing: float = 20.0
    prediction_step: float = 5.0
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", _field_model(self.model))
        object.__setattr__(self, "spacings", tuple(map(float, self.spacings)))
        for name in ("size", "step", "lag_width", "max_lag", "prediction_step"):
            check_positive(getattr(self, name), name.replace("_", " "))
        if self.size / min(self.step, self.prediction_step) > MAX_EXPERIMENT_NODES - 1 + 1e-6:
            raise SillmarkError(
                f"The field can have {MAX_EXPERIMENT_NODES:,} nodes along a side. Use steps of at"
                f" least {self.size / (MAX_EXPERIMENT_NODES - 1):g}, or a smaller size."
            )
        if not 1 <= len(self.spacings) <= MAX_EXPERIMENT_SPACINGS:
            raise SillmarkError(f"Give from 1 to {MAX_EXPERIMENT_SPACINGS} spacings.")
        for spacing in (*self.spacings, self.comparison_spacing):
            check_positive(spacing, "spacing")
            widest = min(self.size, self.max_lag) / 2
            if spacing > widest or not math.isclose(spacing, self.stride(spacing) * self.step):
                raise SillmarkError(
                    f"A spacing of {spacing:g} cannot be used. Give a multiple of the step,"
                    f" {self.step:g}, up to {widest:g}: half the size or the maximum lag."
                )

    def stride(self, spacing: float) -> int:
        """A spacing in nodes."""
        return round(spacing / self.step)

    def grid(self, step: float) -> Grid:
        """The cells whose centres are the multiples of `step`."""
        count = int(self.size / step + 1e-6) + 1
        return Grid(-step / 2, (count - 0.5) * step, step, count, count)

    @property
    def micro_range(self) -> float | None:
        """None if the model has a single scale."""
        length = shortest_structure(self.model)[1]
        return length if len(self.model.structures) > 1 and math.isfinite(length) else None

    @classmethod
    def preset(cls, noise: float = 0.0) -> Experiment:
        """Variances of 1 and 0.8 with ν = ½, at ranges of 80 and 4 quoted as √(8ν)/κ, which are
        120 and 6 to us. `noise` is the variance of the measurement error."""
        scales = ((0.8, 4.0), (1.0, 80.0))
        structures = (Matern(s, round(practical_range(r, 0.5), 6), nu=0.5) for s, r in scales)
        return cls(Model(tuple(structures), error=noise))

    @classmethod
    def for_model(cls, model: Term | str) -> Experiment:
        """The preset's layout, scaled to suit this model, on the model's own scale."""
        model, notes = _field_model(model), []
        lengths = [
            next(filter(math.isfinite, horizontal_ranges(structure)))
            for structure in model.structures
        ]
        longest = max(lengths)
        if len(lengths) == 1 and model.nugget:
            lengths.append(float(f"{_MICRO_SHARE * longest:.2g}"))
            model = as_structure(model, lengths[-1])
            text = (
                f"The nugget is simulated as a structure of range {number(lengths[-1])}, which is"
                " an assumption: put a micro-scale structure in the model to try another."
            )
            notes.append(Note("nugget-as-structure", text, warning=False))
        step = round_up(float(np.clip(min(lengths) / 6, longest / 200, longest / 100)))
        usual = cls(model)
        names = ("size", "step", "lag_width", "max_lag", "comparison_spacing")
        scaled = {name: getattr(usual, name) * step for name in names}
        scaled["prediction_step"] = 2 * step  # within the micro-range of some samples
        spacings = tuple(spacing * step for spacing in usual.spacings)
        return cls(model, spacings=spacings, notes=tuple(notes), **scaled)


def _field_model(given: Term | str) -> Model:
    model = primary_model(given)
    kept = tuple(s for s in model.structures if s.sill and horizontal_ranges(s)[1] < math.inf)
    if not kept or not model.bounded:
        raise SillmarkError(
            "The experiment needs a model that varies in plan and levels off at a sill, not a"
            " power structure or a pure nugget. Change the model, or use the preset."
        )
    return Model(kept, model.nugget, model.error)


@dataclass(frozen=True, eq=False)
class Survey:
    """The result of sampling the field at one spacing.

    `fitted` has a nugget and the long structures, whose shapes are held at their true values.
    `apparent_nugget` is its intercept. `expected_nugget` is the same for a fit to the true
    variogram, so it has no sampling error.
    """

    spacing: float
    samples: Samples = field(repr=False)
    variogram: EmpiricalVariogram = field(repr=False)
    fitted: Model
    apparent_nugget: float
    expected_nugget: float


@dataclass(frozen=True, eq=False)
class ExperimentResult:
    """`values` is the field on `grid`, north up. The comparison is at the centres of
    `comparison_grid`, and is None if there is no micro-scale structure."""

    experiment: Experiment
    grid: Grid
    values: np.ndarray = field(repr=False)
    surveys: tuple[Survey, ...]
    comparison_grid: Grid
    comparison: NuggetComparison | None


def run_experiment(
    experiment: Experiment | None = None, *, seed: int = 0, progress: Progress = None
) -> ExperimentResult:
    """Simulate the field by FFT, and survey it at each spacing. By default, the preset."""
    experiment = experiment or Experiment.preset()
    check_positive(seed, "seed", or_zero=True)
    model, grid = experiment.model, experiment.grid(experiment.step)
    rng = np.random.default_rng(seed)
    embedding, surveying, comparing = split(progress, 2, 7, 1)
    fields = Fields(model, Lattice.from_grid(grid), np.empty((0, 2)), embedding)
    report(embedding, 1)
    values = fields.draw_pair(rng)[0][0].reshape(grid.shape)
    measured = values + rng.normal(0, model.parameters()["error"] ** 0.5, grid.shape)
    nodes = grid.centres().reshape(*grid.shape, 2)

    def sampled(spacing: float) -> Samples:
        stride = experiment.stride(spacing)
        chosen = np.s_[::-stride, ::stride]  # from the south-west corner
        return Samples(nodes[chosen].reshape(-1, 2), measured[chosen].ravel())

    surveys = tuple(
        _survey(experiment, spacing, sampled(spacing), stage)
        for spacing, stage in staged(surveying, experiment.spacings)
    )
    targets, comparison = experiment.grid(experiment.prediction_step), None
    if experiment.micro_range:
        samples, index = sampled(experiment.comparison_spacing), shortest_structure(model)[0]
        comparison = compare_structure(samples, model, index, targets.centres(), None, comparing)
    report(progress, 1)
    return ExperimentResult(experiment, grid, values, surveys, targets, comparison)


def _survey(experiment: Experiment, spacing: float, samples: Samples, progress: Progress) -> Survey:
    model = experiment.model
    # A lag on the edge of a bin stays in it, however the coordinates were rounded.
    width, reach = (lag * (1 + 1e-9) for lag in (experiment.lag_width, experiment.max_lag))
    variogram = empirical_variogram(
        samples, lag_width=width, max_lag=reach, max_pairs=_MOST_PAIRS, progress=progress
    )
    template = as_nugget(model, shortest_structure(model)[0]) if experiment.micro_range else model
    template = replace(template, error=0.0)
    shapes = [name for name in template.parameters() if not is_sill(name)]
    (curve,) = variogram.curves
    true = replace(curve, semivariance=model_curve(model, curve.direction, curve.lag, 2))
    fitted = fit_least_squares(variogram, template, shapes)
    expected = fit_least_squares(replace(variogram, curves=(true,)), template, shapes)
    return Survey(spacing, samples, variogram, fitted, fitted.origin, expected.origin)
