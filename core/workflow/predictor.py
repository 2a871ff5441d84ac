"""The one predictor, from which every map, score, zone and verdict of a site is made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..decisions.unit_means import UnitMeans, unit_means
from ..kriging.kriging import Kriging
from ..kriging.mapping import Area
from ..kriging.prediction import Prediction
from ..kriging.validation import Validation, cross_validate, validate
from ..messages import Note
from ..model.model import Model
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transforms import Transform
from ..simulation.simulation import Simulation
from .settings.deciding import SimulationSettings
from .settings.mapping import KrigingSettings
from .site import Site


class Floored(Transform):
    """Another transform, whose way back never gives less than `floor`."""

    def __init__(self, inner: Transform, floor: float) -> None:
        self.name, self._inner, self._floor = inner.name, inner, floor

    def forward(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.less(values, self._floor), -np.inf, self._inner.forward(values))

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(self._inner.backward(scaled), self._floor)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return np.maximum(self._inner.mean(centre, variance), self._floor)


class Predictor:
    """The distribution of a site's values under a model: at points, over units, or as realisations.

    It looks up the rasters, and applies the known mean, the search neighbourhood and the floor, so
    that no product has to.
    """

    def __init__(
        self,
        site: Site,
        model: Model,
        settings: KrigingSettings,
        floor: float | None = None,
        progress: Progress = None,
    ) -> None:
        self.site, self.model, self.floor = site, model, floor
        self.kriging = Kriging(
            site.samples,
            model,
            mean=settings.known_mean,
            search=settings.search(model, site.samples.dimension),
            collocated=site.collocated,
            progress=progress,
        )

    @property
    def description(self) -> str:
        return self.kriging.description

    @property
    def notes(self) -> tuple[Note, ...]:
        if self.floor is None:
            return self.kriging.notes
        text = f"Any value below {self.floor:g} was raised to it."
        return (*self.kriging.notes, Note("floor", text, warning=False))

    def _floored(self, prediction: Prediction) -> Prediction:
        if self.floor is None:
            return prediction
        return replace(prediction, _transform=Floored(prediction._transform, self.floor))

    def predict(
        self, points: np.ndarray, block: Any = None, progress: Progress = None
    ) -> Prediction:
        covariates = self.site.covariates_at(points)
        found = self.kriging.predict(points, covariates=covariates, block=block, progress=progress)
        return self._floored(found)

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
        self, area: Area, settings: SimulationSettings, conditional: bool, progress: Progress
    ) -> Simulation:
        site, mask = self.site, area.mask()
        sequential = settings.simulation_method == "sequential"
        simulation = Simulation(
            site.samples,
            self.kriging.system_model,
            area.grid,
            mask=mask,
            covariates=site.covariates_at(area.grid.centres()[mask.ravel()]),
            mean=self.kriging.mean,
            conditional=conditional,
            method=settings.simulation_method,
            search=self.kriging.search if sequential else None,
            model_uncertainty=settings.model_uncertainty == "yes",
            seed=settings.seed or 0,
            progress=progress,
        )
        if self.floor is not None:
            first, *others = simulation.transforms
            simulation.transforms = (Floored(first, self.floor), *others)
        if self.kriging.search and not sequential:
            text = "The realisations take all samples: only the sequential method uses the search."
            simulation.notes += (Note("unused-search", text, warning=False),)
        return simulation

    def unit_means(
        self, units: Mapping[int, np.ndarray], uncertain_model: bool, seed: int, progress: Progress
    ) -> UnitMeans:
        """Each unit is a table of points, by its id."""
        site, points = self.site, list(units.values())
        means = unit_means(
            site.samples,
            self.kriging.system_model,
            points,
            covariates=list(map(site.covariates, points)) if site.covariates else None,
            ids=list(units),
            mean=self.kriging.mean,
            model_uncertainty=uncertain_model,
            seed=seed,
            progress=progress,
        )
        if self.kriging.search:
            text = (
                "The means of decision units take all samples, whatever the search neighbourhood."
            )
            means = replace(means, notes=(*means.notes, Note("unused-search", text, warning=False)))
        return means
