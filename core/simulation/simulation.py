"""Simulation as its user sees it: samples, a model and a grid in, realisations out."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..kriging.kriging import Kriging
from ..kriging.mapping import laid_out
from ..kriging.search import Search
from ..messages import Note, SillmarkError, choose
from ..model.covariance import Points
from ..model.file import as_model
from ..model.model import Model, Term
from ..progress import Progress, report, split, staged
from ..samples.grid import Grid
from ..samples.limited import Capped
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS, Transform, make_transform
from .check import Checker
from .conditioning import drift_terms
from .guards import (
    TOO_SMOOTH,
    check_count,
    check_samples,
    check_sequential,
    check_simulable,
    checked_days,
    checked_mask,
    checked_seed,
    checked_shares,
    realization_warnings,
)
from .lattice import Lattice
from .methods import Circulant, Sequential, Task
from .summary import Accumulator, Summary
from .uncertainty import PlausibleModels, with_uncertainty
from .waves import too_smooth

METHODS = ("circulant", "sequential")
REALIZATIONS = 200
_BATCH_VALUES, _BATCH_REALIZATIONS = 70_000_000, 256
"""A batch shares the covariances between samples and cells. This one takes 280 MB."""


class Simulation:
    """Gaussian realisations of the true values at the centres of a grid's cells.

    - `grid` has levels if the samples are in 3-D.
    - Samples in time need `days`. One day gives images of the flat grid. Several rising days give
      stacks with an image for each, which are joint in time; `mask` and `covariates` serve for all.
    - Samples of several variables, with a matrix for each sill, give co-simulation of the first.
    - `samples` may be None, for fields about `mean`. With samples but not `conditional`, the fields
      take only their transform and drift.
    - `mask` is true for the cells to simulate, and `covariates` has the external drifts at those.
    - `mean` is a known mean on the model's scale, as in `Kriging`.
    - `method` is `circulant`, or `sequential`, which takes a `search` neighbourhood.
    - The members of an averaged model share the realisations equally. `model_uncertainty` gives
      any other model such members, drawn from those that the samples find plausible.
      `locked` names parameters that are known exactly. To reuse draws, give
      the result of `draw_models`.

    >>> from sillmark.core import Grid, Samples
    >>> samples = Samples([(5, 5), (25, 5), (5, 25)], [1.0, 2.0, 4.0])
    >>> simulation = Simulation(samples, "1 spherical(30)", Grid(0, 30, 10, 3, 3))
    >>> [round(float(image[0, 0]), 3) for image in simulation.realizations(2)]
    [4.0, 4.0]
    """

    def __init__(
        self,
        samples: Samples | None,
        model: Term | str,
        grid: Grid,
        *,
        mask: Any = None,
        covariates: Any = None,
        mean: float | None = None,
        conditional: bool = True,
        method: str = "circulant",
        search: Search | None = None,
        model_uncertainty: bool | PlausibleModels = False,
        locked: Collection[str] = (),
        seed: int = 0,
        days: Any = None,
        progress: Progress = None,
    ) -> None:
        self.samples, self.model, self.grid, self.mean = samples, as_model(model), grid, mean
        self.method, self.seed = choose(method, METHODS, "simulation method"), checked_seed(seed)
        self.conditional = conditional and samples is not None
        self.search = search or Search()
        for each in (self.model, *self.model.members):
            check_simulable(each)
        self.mask = checked_mask(grid, mask)
        self._lattice = Lattice.from_grid(grid)
        if days is not None:
            self._lattice = Lattice.in_time(grid, checked_days(days, grid))
        if np.ndim(days):
            self.mask = np.broadcast_to(self.mask, self._lattice.shape)
            if covariates is not None:
                covariates = np.tile(np.column_stack([covariates]), (len(days), 1))
        self._nodes = np.flatnonzero(self.mask)
        if self.method == "sequential":
            check_sequential(self.model, len(self._nodes), self.search)
        elif search is not None:
            raise SillmarkError(
                "Only the sequential method takes a search neighbourhood. Choose that method, or"
                " give no search neighbourhood."
            )
        self.targets = Points(
            grid.centres()[self._nodes] if days is None else self._lattice.points(self._nodes)
        )
        self.models: tuple[Model, ...] = self.model.members or (self.model,)
        self.kriging: Kriging | None = None
        self._drawn: Kriging | None = None
        rough = method == "sequential" and too_smooth(self.model)
        self.notes: tuple[Note, ...] = (TOO_SMOOTH,) if rough else ()
        if samples is None:
            self.transforms = self._transforms_without_samples(bool(model_uncertainty))
            return
        check_samples(samples, grid, days is not None)
        solving, drawing = split(progress, 1, 9)
        self.kriging = Kriging(samples, self.model, mean=mean, progress=solving)
        self.transforms = (self.kriging.back_transform, *self.kriging.transforms[1:])
        self.notes += self.kriging.notes
        self.targets, usable = self.kriging.target_sites(self.targets.coordinates, covariates)
        if not usable.all():
            raise SillmarkError("An external drift is missing at some cells. Mask those cells.")
        self.notes += realization_warnings(self.kriging, self.targets)
        self._drawn, notes = with_uncertainty(
            self.kriging, model_uncertainty, seed, locked, drawing
        )
        self.models, self.notes = self._drawn.model.members or self.models, self.notes + notes

    def _transforms_without_samples(self, model_uncertainty: bool) -> tuple[Transform, ...]:
        from_samples = any(TRANSFORMS[name].needs_samples for name in self.model.transforms)
        if model_uncertainty or from_samples or self.has_trend:
            raise SillmarkError(
                "Normal scores, a trend and variogram uncertainty all need samples. Give samples,"
                " or leave these out."
            )
        if not np.isfinite(self.mean or 0.0):
            raise SillmarkError("The mean must be a finite number, on the model's scale.")
        if self.mean is not None and self.model.variable_count > 1:
            raise SillmarkError("One mean cannot serve several variables. Leave it out, for zero.")
        anywhere = Samples(np.zeros((1, 2)), np.ones(1))
        first, *others = (make_transform(name, anywhere) for name in self.model.transforms)
        tail = self.model.tail
        return (Capped(first, tail.start, tail.limit) if tail else first, *others)

    @property
    def transform(self) -> Transform:
        """That of the first variable."""
        return self.transforms[0]

    @property
    def has_trend(self) -> bool:
        return self.model.trend != "constant" or self.targets.covariates is not None

    @property
    def description(self) -> str:
        """The method, in words."""
        text = "conditional" if self.conditional else "unconditional"
        if self.method == "sequential":
            text += f" sequential Gaussian simulation from {self.search}"
        else:
            kind = "co-simulation" if self.model.variable_count > 1 else "simulation"
            text += f" Gaussian {kind} by circulant embedding or the spectral method"
        if len(self.models) > 1:
            text += f", with {len(self.models)} models drawn for variogram uncertainty"
        return text

    def realizations(self, count: int, progress: Progress = None) -> Iterator[np.ndarray]:
        """Images in the data's units, one at a time, with NaN outside the mask."""
        check_count(count, 1)
        return (self._image(scaled) for scaled in self._scaled(count, progress))

    def joint_realizations(self, count: int, progress: Progress = None) -> Iterator[np.ndarray]:
        """The same `realizations`, each as a stack with an image for every variable."""
        check_count(count, 1)
        size = self.model.variable_count
        return (
            np.array([self._image(own, at) for at, own in enumerate(scaled.reshape(size, -1))])
            for scaled in self._scaled(count, progress, size)
        )

    def summarize(
        self,
        count: int = REALIZATIONS,
        *,
        threshold: float | None = None,
        each: Callable[[int, np.ndarray], object] | None = None,
        cell_shares: Any = None,
        progress: Progress = None,
    ) -> Summary:
        """Make realisations and keep only their summary, which then answers for any threshold.

        At `threshold`, its counts are exact. `each` is given every image, with its number from 0.
        `cell_shares` is an image of the share of each cell that counts in areas and volumes.
        """
        check_count(count, 2 if each is None else 1)
        if self.mask.shape != self.grid.shape:
            raise SillmarkError("A summary is of one day. For several, take the realisations.")
        spread = self.model.total_sill**0.5
        shares = checked_shares(self.mask, cell_shares)
        accumulator = Accumulator(
            self.grid, self.mask, self.transform, count, spread, threshold, shares
        )
        checker = Checker(self.model, self.kriging, self.grid, self.mask, self.targets, count)
        drawing, mixing, _ = split(progress, 99, 10 * (len(self.models) > 1), 1)
        for number, scaled in enumerate(self._scaled(count, drawing)):
            accumulator.add(scaled)
            checker.add(number, scaled)
            if each is not None:
                each(number, self._image(scaled))
        summary = accumulator.summary(checker, self.notes)
        if self._drawn and self.conditional and len(self.models) > 1:
            points, drifts = self.targets.coordinates, self.targets.covariates
            exact = self._drawn.predict(points, covariates=drifts, progress=mixing)
            summary = replace(summary, _mixed=replace(exact, _transform=self.transform))
        report(progress, 1)
        return summary

    def _image(self, scaled: np.ndarray, variable: int = 0) -> np.ndarray:
        return laid_out(self.mask, self.transforms[variable].backward(scaled))

    def _scaled(self, count: int, progress: Progress, variables: int = 1) -> Iterator[np.ndarray]:
        """The masked cells of each realisation on the model's scale, one variable after another."""
        targets = self.targets
        if variables > 1:
            variable, cell = np.divmod(np.arange(variables * len(targets)), len(targets))
            targets = replace(targets.take(cell), variables=variable)
        members = self._drawn.members if self._drawn else (None,) * len(self.models)
        pairs = list(zip(self.models, members))[:: -(-len(self.models) // count)]
        for index, (pair, stage) in enumerate(staged(progress, pairs)):
            numbers = range(index * count // len(pairs), (index + 1) * count // len(pairs))
            yield from self._of_model(*pair, targets, numbers, stage)

    def _of_model(
        self,
        model: Model,
        kriging: Kriging | None,
        targets: Points,
        numbers: range,
        progress: Progress,
    ) -> Iterator[np.ndarray]:
        sequential = self.method == "sequential"
        preparing, drawing = split(progress, 30 if sequential else 1, 20)
        base, offset = np.array(self.mean or 0.0), np.zeros(len(targets))
        if kriging and self.conditional:
            values, variables = kriging.observations.values, kriging.samples.variables
            medians = [np.median(values[variables == at]) for at in range(model.variable_count)]
            offset = np.take(medians, targets.variable_numbers())
        elif kriging:
            terms = drift_terms(kriging, targets, kriging.observations.values[None])
            kriging, base = None, base + terms[1] @ terms[0][0]
        task = Task(model, kriging, self._lattice, self._nodes, targets, offset)
        base, seed = base + offset, (self.seed, numbers.start)
        method = (
            Sequential(task, self.search, seed, preparing)
            if sequential
            else Circulant(task, preparing)
        )
        size = _batch_size(len(numbers), max(len(targets), 8 * len(task.points)))
        for first, stage in staged(drawing, range(0, len(numbers), size)):
            making, using = split(stage, 4, 1)
            batch = method.batch(numbers[first : first + size], seed, making)
            for row in range(len(batch)):
                report(using, row / len(batch))
                yield batch[row] + base
            del batch  # before the next one is made


def _batch_size(count: int, values_each: int) -> int:
    """An even size, since fields come in pairs, for the fewest batches that fit in memory."""
    most_pairs = max(min(_BATCH_VALUES // values_each, _BATCH_REALIZATIONS) // 2, 1)
    batches = math.ceil(count / 2 / most_pairs)
    return 2 * math.ceil(count / 2 / batches)
