"""Truncated pluri-Gaussian simulation: two Gaussian fields, cut into categories by a rule."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..kriging.kriging import Kriging
from ..messages import Note, SillmarkError
from ..model.covariance import Points
from ..model.model import Model, Term
from ..model.sills import primary_sill
from ..parallel import run_all
from ..progress import Progress, report, split, staged
from ..samples.grid import Grid
from ..samples.samples import Samples
from ..simulation.conditioning import add_kriged
from ..simulation.fields import Fields
from ..simulation.lattice import Lattice
from .contacts import candidate_rules
from .fitting import fit_latent
from .kriging import checked_models
from .latent import LatentValues
from .rules import ContactRule, as_rule
from .samples import CategorySamples
from .simulation import CategorySimulation
from .truncation import thresholds, truncate
from .variograms import indicator_variograms

MAX_LATENT_SAMPLES = 20_000
"""Each keeps 8 kB of weights for each field."""
_BATCH_VALUES, _BATCH_REALIZATIONS = 25_000_000, 128
_TRACE = 1e-6
"""The variance of an error that keeps the kriging of a smooth field solvable."""
_MANY_SKIPS = 0.02
_UNSETTLED = Note(
    "unsettled",
    "The latent models make the samples' contacts very unlikely, so realisations may be distorted"
    " near them: try another rule, or shorter latent ranges.",
)


class PluriGaussianSimulation(CategorySimulation):
    """Two independent Gaussian fields, conditioned on the samples' thresholds and then truncated.

    `rule` is a `ContactRule` or its text, and by default the best of `candidate_rules`. `models`
    has one for each field that the rule cuts, and is fitted if left out. Only their shapes count:
    each is scaled to a total sill of 1.
    """

    def __init__(
        self,
        categories: CategorySamples,
        grid: Grid,
        rule: ContactRule | str | None = None,
        models: Sequence[Term | str] | None = None,
        *,
        mask: Any = None,
        proportions: Any = None,
        seed: int = 0,
        progress: Progress = None,
    ) -> None:
        super().__init__(categories, grid, mask, proportions, seed)
        if len(self._known) > MAX_LATENT_SAMPLES:
            raise SillmarkError(
                f"Pluri-Gaussian simulation takes up to {MAX_LATENT_SAMPLES:,} samples, with those"
                f" in one cell counted as one, and here there are {len(self._known):,}. Use larger"
                " cells, fewer samples, or sequential indicator simulation."
            )
        ruling, fitting, conditioning = split(progress, 1, 2, 17)
        if not rule:
            if models is not None:
                raise SillmarkError("Latent models belong to a contact rule. Give that as well.")
            rule = candidate_rules(categories, 1, ruling)[0].rule
        self.rule, labels = as_rule(rule), categories.labels
        self.description = f"truncated pluri-Gaussian simulation with the rule {self.rule}"
        self.thresholds = thresholds(self.rule.rectangles(labels, self.proportions))
        if models is None:
            variograms = indicator_variograms(categories, fitting)
            models = fit_latent(variograms, self.rule, self.proportions)
        count = len(self.rule.fields)
        self.models = tuple(map(_standardised, checked_models(models, count, "latent field")))
        self._fields = []
        for field, (model, stage) in zip(self.rule.fields, staged(conditioning, self.models)):
            intervals = self.thresholds[field, self._known.values.astype(np.intp)]
            self._fields.append(
                _Field(
                    model, self._lattice, self._nodes, self._known, self._sampled, intervals, stage
                )
            )
        self.notes += () if all(own.values.converged for own in self._fields) else (_UNSETTLED,)

    def latent_fields(self, count: int, progress: Progress = None) -> Iterator[np.ndarray]:
        """For each realisation, both fields at the masked cells: a row each. One that the rule
        does not cut is zero."""
        size = min(max(_BATCH_VALUES // len(self._nodes) // 2, 1) * 2, _BATCH_REALIZATIONS)
        for first, stage in staged(progress, range(0, count, size)):
            wanted, (making, using) = min(size, count - first), split(stage, 9, 1)
            batch = np.zeros((2, wanted, len(self._nodes)), dtype=np.float32)
            for field, (own, filling) in zip(self.rule.fields, staged(making, self._fields)):
                own.fill(batch[field], self._generator(first, field), filling)
            for row in range(wanted):
                report(using, row / wanted)
                yield batch[:, row].astype(float)
            del batch  # before the next one is made

    def _draw(self, count: int, progress: Progress) -> Iterator[np.ndarray]:
        return (truncate(latent, self.thresholds) for latent in self.latent_fields(count, progress))

    def _inspect(self, image: np.ndarray) -> tuple[Note, ...]:
        """The fields cannot make a forbidden contact, but cells can step over a thin body."""
        labels = self.categories.labels
        banned = np.zeros((len(labels),) * 2, dtype=bool)
        for pair in self.rule.forbidden(labels, self.proportions):
            banned[labels.index(pair[0]), labels.index(pair[1])] = True
        contacts = skips = 0
        for axis in range(image.ndim):
            here, there = np.delete(image, -1, axis), np.delete(image, 0, axis)
            differ = (here != there) & (here >= 0) & (there >= 0)
            contacts += int(differ.sum())
            skips += int((banned | banned.T)[here[differ], there[differ]].sum())
        if not skips:
            return ()
        text = (
            f"In the first realisation, {skips:,} of {contacts:,} contacts between cells join"
            " categories that the rule keeps apart, because what lies between is thinner than a"
            " cell: use finer cells to show it."
        )
        return (Note("skipped-contacts", text, warning=skips > _MANY_SKIPS * contacts),)


def _standardised(model: Model) -> Model:
    total = model.total_sill
    structures = tuple(replace(s, sill=primary_sill(s.sill) / total) for s in model.structures)
    return Model(structures, model.origin / total)


class _Field:
    """One latent field at some `nodes` of a lattice. The first of the `known` samples lie at the
    `sampled` ones among those, and each sample has a row of `intervals`."""

    def __init__(
        self,
        model: Model,
        lattice: Lattice,
        nodes: np.ndarray,
        known: Samples,
        sampled: np.ndarray,
        intervals: np.ndarray,
        progress: Progress,
    ) -> None:
        constrained = np.isfinite(intervals).any(
            axis=1
        )  # the other samples say nothing of this field
        self._nodes, self._sampled = nodes, sampled[constrained[: len(sampled)]]
        self._targets = Points(lattice.points(nodes))
        points, (lower, upper) = known.coordinates[constrained], intervals[constrained].T
        # Single precision must not carry a sample over its threshold.
        lower, upper = lower + _TRACE, upper - _TRACE
        traced, (propagating, embedding) = replace(model, error=_TRACE), split(progress, 9, 1)
        self.values = LatentValues(traced, points, lower, upper, propagating)
        self._kriging = Kriging(Samples(points, np.zeros(len(points))), traced, mean=0.0)
        self._free = Fields(model, lattice, points, embedding)

    def fill(self, fields: np.ndarray, rng: np.random.Generator, progress: Progress) -> None:
        """Put a conditional realisation in each row."""
        sampling, drawing, conditioning = split(progress, 1, 4, 5)
        values = self.values.draw(len(fields), rng, sampling)
        misfit, seeds = values.copy(), rng.integers(2**63, size=len(fields))

        def draw(first: int) -> None:
            rows = slice(first, first + 2)
            on_lattice, at_samples = self._free.draw_pair(np.random.default_rng(seeds[first]))
            fields[rows] = on_lattice[: len(seeds[rows]), self._nodes]
            misfit[rows] -= at_samples[: len(seeds[rows])]

        run_all(draw, range(0, len(fields), 2), drawing)
        add_kriged(self._kriging, self._targets, misfit, fields, progress=conditioning)
        fields[:, self._sampled] = values[:, : len(self._sampled)]
