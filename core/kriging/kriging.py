"""Kriging as its user sees it: samples and a model in, predictions out."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..messages import Note, SillmarkError, number
from ..model.covariance import Points
from ..model.file import as_model
from ..model.model import Model, Term
from ..model.sills import primary_sill
from ..progress import Progress, staged
from ..samples.limited import Capped
from ..samples.samples import Samples, as_coordinates
from ..samples.transforms import Transform, scale_label
from ..samples.truncated import draw_truncated, truncated_normal
from .audit import Audit
from .blocks import BlockMean, as_block, variance_within
from .censoring import CensoredRows, Propagation, initial_pseudo_observations, propagate
from .collocation import Collocation, collocate
from .drift import Drift
from .imputation import impute
from .mixture import mix
from .nearest import Nearest
from .neighbourhoods import AllSamples, Neighbourhood, Tiles
from .observations import Moments, Observations, observe
from .prediction import Prediction
from .regression import regression_rows
from .search import Search
from .system import System

ALL_SAMPLES_UP_TO = 1000
"""With more samples than this, one system for all costs ten times as much as tiles."""
_IMPUTED_UP_TO = 400


class Kriging:
    """Kriging of some samples under a model.

    It is ordinary kriging by default, and simple kriging if a `mean` on the model's scale is given.
    It includes the model's trend, and the samples' external drifts or secondary variables. If
    `collocated` is true, the samples' covariates are secondary variables that are known at every
    target, and the model is that of the first variable alone.

    Without a `search` neighbourhood, it uses all samples if there are up to 1,000, and blended
    tiles otherwise. Under an averaged model, a prediction is the mixture of those of its members.

    >>> from sillmark.core import Samples
    >>> samples = Samples([(0, 0), (10, 0), (0, 10)], [1.0, 2.0, 4.0])
    >>> Kriging(samples, "1 spherical(30)").predict([(10, 0)]).estimate.round(6)
    array([2.])
    """

    def __init__(
        self,
        samples: Samples,
        model: Term | str,
        *,
        mean: float | None = None,
        search: Search | None = None,
        collocated: bool = False,
        progress: Progress = None,
    ) -> None:
        self.samples, self.model, self.mean, self.search = samples, as_model(model), mean, search
        self._check_mean()
        observations, self.transforms = observe(samples, self.model)
        scaled = observations.values[samples.variables == 0]
        self.collocation = self._collocate(observations) if collocated else None
        self.system_model = self.collocation.residual if self.collocation else self.model
        """The model of the `observations`, from which any known part has been taken."""
        self.back_transform = self.transforms[0]
        """The back-transform to the data's units, with any capped tail."""
        if tail := self.model.tail:
            self.back_transform = Capped(self.transforms[0], tail.start, tail.limit)
        self._known = np.zeros(len(samples)) + self._known_part(samples.covariates)
        observations = replace(observations, values=observations.values - self._known)
        linear = self.model.trend == "linear"
        self.drift = Drift(mean is not None, linear, samples.variable_count, not collocated)
        self._exact = observations
        self.bounds = CensoredRows.from_censoring(observations.values, samples.censoring)
        """The censored rows, such as non-detects. `Samples.bounds` is unrelated."""
        variances = sum(map(np.diag, self.system_model.sills().values()))
        self.observations = initial_pseudo_observations(observations, self.bounds, variances)
        self.neighbourhood = choose_neighbourhood(
            self.system_model, self.observations, self.drift, search, progress
        )
        self.settled: Propagation | None = None
        if len(self.bounds.rows):
            self.settled = propagate(self.neighbourhood, self.observations, self.bounds, progress)
            self.observations = self.settled.observations
            self.neighbourhood = self.settled.neighbourhood
            scaled = np.append(
                scaled, self._censored_means()[samples.variables[self.bounds.rows] == 0]
            )
        if mean is not None:
            self._check_scale_of_mean(mean, scaled)
            scaled = np.append(scaled, mean)
        self._audit = Audit(
            float(scaled.min()),
            float(scaled.max()),
            bool(samples.variable(0).values.min() >= 0),
            self.model.total_sill,
            self.drift.linear or samples.covariates.size > 0,
            _unreached_from(self.model),
        )

    @cached_property
    def censored_members(self) -> tuple[Kriging, ...]:
        """One kriging for each model of an average, with non-detects as censored values.

        Without an average, it is this kriging alone.
        """
        collocated = self.collocation is not None
        return tuple(
            Kriging(self.samples, model, mean=self.mean, search=self.search, collocated=collocated)
            for model in self.model.members
        ) or (self,)

    @cached_property
    def members(self) -> tuple[Kriging, ...]:
        """The equally likely krigings whose mixture is predicted, or else this one alone.

        With few samples, each member of an average has its own draw of the non-detects.
        """
        members, rows = self.censored_members, self.bounds.rows
        if not (self.model.averaged and len(rows) and len(self.samples) <= _IMPUTED_UP_TO):
            return members
        draws = impute(
            [System(m.system_model, m._exact, m.drift).precision() for m in members],
            [member.observations for member in members],
            [member.bounds for member in members],
        )
        return tuple(member._with_values(own) for member, own in zip(members, draws))

    def _with_values(self, drawn: np.ndarray) -> Kriging:
        """A copy in which these values, on the system's scale, replace the censored values."""
        values = self._exact.values.copy()
        values[self.bounds.rows] = drawn
        result = copy(self)
        result.observations = replace(self._exact, values=values)
        result.neighbourhood = self.neighbourhood.replace(result.observations)
        return result

    def _check_mean(self) -> None:
        if self.mean is None:
            return
        if not np.isfinite(self.mean):
            raise SillmarkError("The known mean must be a finite number, on the model's scale.")
        others = self.samples.variable_count > 1 or self.samples.covariates.size
        if self.model.trend != "constant" or others or not self.model.bounded:
            raise SillmarkError(
                "A known mean cannot be used with a trend, an external drift, a secondary"
                " variable or a power structure. Leave the mean out, and kriging will estimate"
                " it."
            )

    def _collocate(self, observations: Observations) -> Collocation:
        samples = self.samples
        if samples.variable_count > 1:
            raise SillmarkError(
                "Collocated co-kriging cannot be used with secondary variables. Use the"
                " covariates as an external drift, or leave the secondary variables out."
            )
        rows, scattered = regression_rows(observations)
        observations = observations.take(rows)
        if samples.censored[rows].any():
            scaled = replace(samples.take(rows), values=observations.values)
            drawn = Kriging(scaled, replace(self.model, transform=Transform.name)).completed()
            observations = replace(observations, values=drawn.values)
        return collocate(self.model, observations, np.isin(rows, scattered))

    def _known_part(self, covariates: np.ndarray | None) -> np.ndarray | float:
        """What needs no kriging: a known mean, or what collocated covariates explain."""
        if self.collocation and covariates is not None:
            return self.collocation.explained(covariates)
        return self.mean or 0.0

    def _check_scale_of_mean(self, mean: float, scaled: np.ndarray) -> None:
        reach = 10 * max(float(np.ptp(scaled)), self.model.total_sill**0.5)
        if self.model.transformed and abs(mean - scaled.mean()) > reach:
            scale = scale_label(self.model.transform, self.samples.name)
            raise SillmarkError(
                f"The known mean is {mean:g}, but {scale} averages {number(scaled.mean())}."
                " Give the mean on that scale, not in the data's units."
            )

    def _censored_means(self) -> np.ndarray:
        settled, censored = self.settled, self.bounds
        if settled is None:
            return np.empty(0)
        moments = settled.cavity_mean, settled.cavity_variance
        return (
            truncated_normal(*moments, censored.lower, censored.upper)[0]
            + self._known[censored.rows]
        )

    @property
    def description(self) -> str:
        """The kind of kriging and its neighbourhood, in words."""
        kind = "simple" if self.drift.known else "linear-trend" if self.drift.linear else "ordinary"
        source = self.neighbourhood.description
        if self.model.averaged:
            source += f", averaged over {len(self.model.members)} plausible models"
        if self.collocation:
            kind += f" collocated co-kriging (correlation {self.collocation.correlation:.2f})"
            return f"{kind} from {source}"
        kind += " co-kriging" if self.samples.variable_count > 1 else " kriging"
        kind += " with external drift" if self.samples.covariates.size else ""
        return f"{kind} from {source}"

    @property
    def notes(self) -> tuple[Note, ...]:
        """Warnings that hold for any targets."""
        notes = []
        models = self.model.members or (self.model,)
        if all(model.pure_nugget for model in models):
            only = "trend" if self._audit.has_drift else "mean"
            text = (
                f"The model is a pure nugget, so away from the samples the map is only the {only}:"
                " sample closer together to see any pattern."
            )
            notes.append(Note("pure-nugget", text))
        if self.samples.place_count < len(self.samples) and not primary_sill(self.model.error):
            text = "The model has no measurement error, so replicates are averaged."
            notes.append(Note("replicates", text, warning=False))
        if self.settled and not self.settled.converged:
            text = "The estimates of the non-detects did not fully converge: add a small nugget."
            notes.append(Note("unsettled", text))
        return tuple(notes)

    def predict(
        self,
        targets: Any,
        *,
        covariates: Any = None,
        block: Any = None,
        progress: Progress = None,
        executor: Executor | None = None,
    ) -> Prediction:
        """Estimates at points, one a row. A target with NaN in it gets NaN.

        `covariates` gives the external drifts at the targets, if the samples have any. The work
        runs on threads, or as independent jobs on an `executor`.

        With `block`, the results are for the mean over a block about each target. Give the side of
        a square, one side for each axis, or a table of offsets to the points that stand for it.
        """
        sites, usable = self.target_sites(targets, covariates)
        if block is not None:
            block = as_block(block, self.samples.dimension)
            centre = block.mean(axis=0)  # where a linear trend has the block's mean
            sites, block = replace(sites, coordinates=sites.coordinates + centre), block - centre
        rows = np.flatnonzero(usable)
        wanted = sites if usable.all() else sites.take(rows)

        def solve(member: Kriging, stage: Progress) -> Moments:
            solved = member.neighbourhood.solve(wanted, block, stage, executor)
            if wanted is sites:
                return solved
            moments = Moments.unknown(len(sites))
            moments.put(rows, solved)
            return moments

        parts = (solve(*each) for each in staged(progress, self.members))
        return self.prediction(parts, len(sites) - len(rows), block, sites.covariates)

    def target_sites(self, targets: Any, covariates: Any = None) -> tuple[Points, np.ndarray]:
        """Checked targets, and which of them are complete."""
        dimension, drifts = self.samples.dimension, self.samples.covariates.shape[1]
        points = as_coordinates(targets) if len(targets) else np.empty((0, dimension))
        if points.shape[1] != dimension:
            raise SillmarkError(
                f"The samples are in {dimension}-D and the targets in {points.shape[1]}-D."
                " Give both the same coordinates."
            )
        table = np.column_stack([np.empty((len(points), 0)) if covariates is None else covariates])
        if table.shape != (len(points), drifts):
            raise SillmarkError(
                f"Give the targets the same external drifts as the samples, which have {drifts}."
            )
        usable = np.isfinite(np.einsum("ij->i", points) + table.sum(axis=1))
        return Points(points, None, table if drifts else None), usable

    def prediction(
        self,
        moments: Moments | Iterable[Moments],
        placeless: int = 0,
        block: np.ndarray | None = None,
        covariates: np.ndarray | None = None,
    ) -> Prediction:
        """Combine the members' moments into one prediction.

        `placeless` counts the targets that were skipped because a coordinate or a covariate is
        missing.
        """
        parts = [moments] if isinstance(moments, Moments) else moments
        members = (self,) if isinstance(moments, Moments) else self.censored_members
        if self.mean is not None or self.collocation:
            known = (member._known_part(covariates) for member in members)
            parts = (replace(part, mean=part.mean + own) for part, own in zip(parts, known))
        transform = self.back_transform
        if block is not None and self.model.transformed:
            within = np.mean([variance_within(member.system_model, block) for member in members])
            transform = BlockMean(transform, float(within))
        whole, mixture = mix(parts, len(members))
        return Prediction(whole, transform, replace(self._audit, placeless=placeless), mixture)

    def completed(self, seed: int = 0) -> Samples:
        """The samples, with each censored value replaced by a draw from its conditional
        distribution.

        Unlike a mean, a draw keeps the variance, so these samples can be used for empirical
        variograms.
        """
        if self.settled is None:
            return self.samples
        moments = self.settled.cavity_mean, self.settled.cavity_variance
        draws = draw_truncated(*moments, self.bounds.lower, self.bounds.upper, seed)
        draws += self._known[self.bounds.rows]
        values = self.samples.values.copy()
        for index, transform in enumerate(self.transforms):
            own = self.samples.variables[self.bounds.rows] == index
            values[self.bounds.rows[own]] = transform.backward(draws[own])
        return replace(self.samples, values=values, censoring=0 * self.samples.censoring)


def _unreached_from(model: Model) -> float:
    """The nugget plus 95 % of the partial sills. A pure nugget has a warning of its own."""
    if model.averaged:
        return float(np.mean([_unreached_from(member) for member in model.members]))
    if not model.bounded or model.pure_nugget:
        return np.inf
    return primary_sill(model.nugget) + 0.95 * (model.total_sill - model.origin)


def choose_neighbourhood(
    model: Model,
    observations: Observations,
    drift: Drift,
    search: Search | None = None,
    progress: Progress = None,
) -> Neighbourhood:
    """The search neighbourhood if there is one, unless it would hold every sample anyway."""
    count = len(observations)
    if search is None:
        if count <= ALL_SAMPLES_UP_TO:
            return AllSamples(model, observations, drift)
        return Tiles(model, observations, drift, progress=progress)
    capped = search.radii or search.max_per_hole
    if not capped and search.min_samples <= count <= search.max_samples:
        return AllSamples(model, observations, drift)
    return Nearest(model, observations, drift, search)
