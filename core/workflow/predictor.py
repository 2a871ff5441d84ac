"""The one predictor, from which every map, score, zone and verdict of a site is made."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from ..decisions.unit_means import UnitMeans, means_over, unit_means
from ..kriging.blocks import block_offsets
from ..kriging.cells import for_rasters, predict_on_lattice, suits_lattice
from ..kriging.kriging import Kriging
from ..kriging.mapping import Area, Part
from ..kriging.prediction import Prediction
from ..kriging.scrutiny import shows_pattern
from ..kriging.validation import Validation, cross_validate, validate
from ..messages import Note, SillmarkError
from ..model.model import Model
from ..model.tail import Tail
from ..progress import Progress
from ..samples.limited import Floored
from ..samples.samples import Samples
from ..simulation.simulation import Simulation
from .settings.deciding import SimulationSettings
from .settings.mapping import KrigingSettings
from .site import Site

_SITE_POINTS = 400


class Predictor:
    """The distribution of a site's values under a model: at points, over units, or as realisations.

    It looks up the rasters, and applies the known mean, the search neighbourhood, the floor and
    the ceiling, so that no product has to. A `ceiling` replaces the model's own bounded tail.

    With time, it takes all rounds, and a target that has no day of its own is on the site's day.
    """

    def __init__(
        self,
        site: Site,
        model: Model,
        settings: KrigingSettings,
        floor: float | None = None,
        ceiling: float | None = None,
        progress: Progress = None,
    ) -> None:
        self.site, self.model, self.floor, self.ceiling = site, model, floor, ceiling
        if ceiling is not None:
            if floor is not None and floor >= ceiling:
                raise SillmarkError("The ceiling must be above the floor. Change one of them.")
            model = model.marked(model.members, Tail(ceiling, ceiling))
        self.kriging = Kriging(
            site.whole.samples,
            model,
            mean=settings.known_mean,
            search=settings.search(model, site.whole.samples.dimension),
            collocated=site.collocated,
            progress=progress,
        )

    def on(self, site: Site) -> Predictor:
        """The same predictor for its site on another day, at no cost."""
        if site is self.site:
            return self
        moved = copy(self)
        moved.site = site
        return moved

    @property
    def description(self) -> str:
        return self.kriging.description

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = self.kriging.notes
        if tail := self.kriging.model.tail:
            topic = "tail" if self.ceiling is None else "ceiling"
            notes += (Note(topic, tail.in_words(self.site.samples.unit), warning=False),)
        if self.site.rounds and any(len(own.ranges) == 1 for own in self.model.structures):
            text = (
                "The model has no range in time, so a day counts as one unit of distance: give"
                " three ranges, of which the third is in days."
            )
            notes += (Note("no-time-range", text),)
        if self.floor is not None:
            text = f"Any value below {self.floor:g} was raised to it."
            notes += (Note("floor", text, warning=False),)
        return notes

    @property
    def models(self) -> tuple[Model, ...]:
        """The equally weighted plausible models: one, if the model is not averaged."""
        return self.model.members or (self.model.single(),)

    @cached_property
    def patterned(self) -> bool:
        """False where the samples show no spatial pattern, so that a map says next to nothing."""
        return shows_pattern(self.kriging)

    def site_mean(self) -> tuple[float, float]:
        """The mean of the ground among the samples, and its 95 % upper confidence limit."""
        points = self.site.placed(_among(self.site.outline))
        drifts = self.site.covariates_at(points)
        if drifts is not None:
            known = np.isfinite(drifts).all(axis=1)
            points, drifts = points[known], drifts[known]
        kriging = Kriging(self.kriging.samples, self._system_model("auto"), mean=self.kriging.mean)
        means = means_over(kriging, [points], [drifts], 0).between(self.floor, self.ceiling)
        return float(means.mean[0]), float(means.upper_limit[0])

    def _system_model(self, model_uncertainty: str) -> Model:
        """The model to draw from. With `no` it is the displayed one, whose tail stays bounded."""
        kriging = self.kriging
        averaged = self.model.averaged and model_uncertainty != "no"
        members = [own.system_model for own in kriging.censored_members] if averaged else []
        return kriging.system_model.marked(members, kriging.model.tail)

    def _floored(self, prediction: Prediction) -> Prediction:
        if self.floor is None:
            return prediction
        return replace(prediction, _transform=Floored(prediction._transform, self.floor))

    def predict(
        self, points: np.ndarray, block: Any = None, progress: Progress = None
    ) -> Prediction:
        points, covariates = self.site.placed(points), self.site.covariates_at(points)
        if block is not None and self.site.rounds:
            block = np.pad(block_offsets(block), ((0, 0), (0, 1)))
        found = self.kriging.predict(points, covariates=covariates, block=block, progress=progress)
        return self._floored(found)

    def predict_cells(self, part: Part, block: Any = None) -> Prediction:
        """As `predict` at the cells of a map, but with the shortcuts that a large raster allows."""
        if suits_lattice(self.kriging, part.window, np.count_nonzero(part.mask)):
            return predict_on_lattice(
                self.kriging,
                part.window,
                part.mask,
                lambda points, stage: self.predict(points, block, stage),
                part.progress,
            )
        quick = copy(self)
        quick.kriging = for_rasters(self.kriging)
        return quick.predict(part.targets, block, part.progress)

    def validate(
        self, groups: np.ndarray | None, test: Samples | None, most: int | None, progress: Progress
    ) -> Validation:
        """On `test` samples, or else by leaving out each sample or each of their `groups`."""
        if test is None:
            found = cross_validate(self.kriging, groups, max_withheld=most, progress=progress)
        else:
            found = validate(self.kriging, test, progress=progress)
        return replace(found, prediction=self._floored(found.prediction))

    def simulation(
        self,
        area: Area,
        settings: SimulationSettings,
        conditional: bool,
        progress: Progress,
        locked: Collection[str] = (),
        days: np.ndarray | None = None,
    ) -> Simulation:
        """With rising `days`, each realisation has an image for each, and is joint in time."""
        site, mask = self.site, area.mask()
        sequential = settings.simulation_method == "sequential"
        simulation = Simulation(
            site.whole.samples,
            self._system_model(settings.model_uncertainty),
            area.grid,
            mask=mask,
            covariates=site.covariates_at(area.grid.centres()[mask.ravel()]),
            mean=self.kriging.mean,
            conditional=conditional,
            method=settings.simulation_method,
            search=self.kriging.search if sequential else None,
            model_uncertainty=settings.model_uncertainty == "yes",
            locked=locked,
            seed=settings.seed or 0,
            days=site.day if days is None else days,
            progress=progress,
        )
        if self.floor is not None:
            first, *others = simulation.transforms
            simulation.transforms = (Floored(first, self.floor), *others)
        if self.kriging.search and not sequential:
            text = (
                "The realisations use all samples. Only the sequential method uses the search"
                " neighbourhood."
            )
            simulation.notes += (Note("unused-search", text, warning=False),)
        return simulation

    def unit_means(
        self,
        units: Mapping[int, np.ndarray],
        model_uncertainty: str,
        seed: int,
        progress: Progress,
        locked: Collection[str] = (),
    ) -> UnitMeans:
        """Each unit is a table of points, by its id."""
        site, points = self.site, list(map(self.site.placed, units.values()))
        means = unit_means(
            site.whole.samples,
            self._system_model(model_uncertainty),
            points,
            covariates=list(map(site.covariates, points)) if site.covariates else None,
            ids=list(units),
            mean=self.kriging.mean,
            model_uncertainty=model_uncertainty == "yes",
            locked=locked,
            seed=seed,
            progress=progress,
        ).between(self.floor, self.ceiling)
        if self.kriging.search:
            text = (
                "The means of decision units take all samples, whatever the search neighbourhood."
            )
            means = replace(means, notes=(*means.notes, Note("unused-search", text, warning=False)))
        return means


def _among(samples: Samples) -> np.ndarray:
    """Points spread evenly within the samples' convex hull, or else the samples' own places."""
    places = samples.coordinates[~samples.strays]
    low, high = samples.bounds
    shares = np.random.default_rng(0).uniform(size=(50 * _SITE_POINTS, samples.dimension))
    points = low + shares * (high - low)
    try:
        faces = ConvexHull(places[:, :2]).equations
    except RuntimeError:  # the samples lie on one line
        return places[:: 1 + len(places) // _SITE_POINTS]
    inside = points[(points[:, :2] @ faces[:, :2].T + faces[:, 2] <= 0).all(axis=1)]
    return inside if len(inside) >= _SITE_POINTS else places[:: 1 + len(places) // _SITE_POINTS]
