"""The analytes of a footprint, each mapped by itself on the cells that they share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..decisions.amounts import Interval
from ..kriging.mapping import Area, laid_out
from ..messages import Note, SillmarkError, listed
from ..progress import Progress, split
from ..samples.samples import group_rows
from ..samples.spacing import sparse_spacing
from ..screening.combining import (
    Exceedance,
    areas_of_any,
    errors_by_place,
    hot_spots,
    realization_ranks,
)
from ..screening.table import FEWEST_DETECTIONS, ScreeningRow
from .site import Site
from .workflow import Workflow

_MOST_VALIDATED = 2000
_SIMULATED_CELLS = 5000
"""The realisations only give the width of the area's interval, by showing which cells exceed
together. Larger cells are enough for that, since each cell of the map keeps its own probability."""


@dataclass(frozen=True, eq=False)
class MappedAnalyte:
    """One analyte of a footprint. If it cannot be kriged, it is shown as hot spots, and has no
    `model` and no `median`."""

    row: ScreeningRow
    model: str
    probability: np.ndarray = field(repr=False)
    median: np.ndarray | None = field(repr=False)
    area: Interval


class AnalyteMapper:
    """Maps one analyte after another, and keeps what the footprint needs of each."""

    def __init__(
        self, workflow: Workflow, site: Site, area: Area, cell_areas: np.ndarray, drawn: np.ndarray
    ) -> None:
        self._workflow, self._site = workflow, site
        self._cell_areas, self._mask, self.drawn = cell_areas, area.mask(), drawn
        self._targets = area.grid.centres()[self._mask.ravel()]
        coarse = area.coarsened(_SIMULATED_CELLS)
        self._simulated = coarse if coarse.mask().any() else area
        centres = self._simulated.grid.centres()[self._simulated.mask().ravel()]
        self._nearest = cKDTree(centres).query(self._targets)[1]
        self._count = workflow.state.simulation.count
        self._notes: list[Note] = []
        self._flat: list[str] = []
        self.mapped: list[MappedAnalyte] = []
        self.exceedances: list[Exceedance] = []

    def add(self, row: ScreeningRow, progress: Progress) -> None:
        # Each analyte draws its own random numbers, which the copula then mixes.
        seed = (1000 * (self._workflow.state["seed"] or 0) + len(self.mapped)) % 2**32
        found, median, model = None, None, ""
        if row.detections >= FEWEST_DETECTIONS:
            try:
                found, median, model = self._kriged(row, seed, progress)
            except SillmarkError as error:
                self._notes.append(Note("not-kriged", f"{row.analyte} cannot be kriged. {error}"))
        found = found or self._spots(row, seed)
        area = Interval.of(areas_of_any([found], np.eye(1), self._cell_areas))
        image = None if median is None else self._image(median)
        self.mapped.append(MappedAnalyte(row, model, self._image(found.probability), image, area))
        self.exceedances.append(found)

    def _image(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.drawn, laid_out(self._mask, values), np.nan)

    def _kriged(
        self, row: ScreeningRow, seed: int, progress: Progress
    ) -> tuple[Exceedance, np.ndarray, str]:
        fitting, kriging, preparing, drawing, validating = split(progress, 10, 2, 1, 6, 1)
        in_plan = {"depth_view": "maximum"} if self._workflow.state.depth.three_d else {}
        own = self._workflow.for_analyte(
            row.analyte, row.limit, ["predictor"], fitting, seed=seed, **in_plan
        )
        predictor = own["predictor"]
        prediction = predictor.predict(self._targets, progress=kriging)
        probability = prediction.probability(row.limit)
        if np.isnan(probability).any():
            raise SillmarkError(
                "Some cells have no sample in their search neighbourhood: widen it."
            )
        simulation = predictor.simulation(self._simulated, own.state.simulation, True, preparing)
        images, mask = simulation.realizations(self._count, drawing), self._simulated.mask()
        ranks = realization_ranks((each[mask] for each in images), self._count, int(mask.sum()))
        ranks = ranks.take(self._nearest, axis=1)
        errors = errors_by_place(predictor.validate(None, None, _MOST_VALIDATED, validating))
        if not predictor.patterned:
            self._flat.append(row.analyte)
        return Exceedance(probability, ranks, errors), prediction.median, str(predictor.model)

    def _spots(self, row: ScreeningRow, seed: int) -> Exceedance:
        points = self._workflow["screening"].points[:, :2]
        placed = np.isfinite(points).all(axis=1)
        points, exceeds = points[placed], row.exceeds[placed]
        clean = (np.isfinite(row.ratios()) & ~row.undecided)[placed]
        places = group_rows(points)
        others = points[clean & ~np.isin(places, places[exceeds])]
        farthest = sparse_spacing(self._site.samples)
        ranks = np.random.default_rng(seed).permutation(self._count)
        return hot_spots(points[exceeds], others, self._targets, farthest, ranks)

    def notes(self) -> Iterable[Note]:
        yield from self._notes
        if rare := [each.row.analyte for each in self.mapped if not each.model and each.row.above]:
            text = (
                f"Too few detections to krige {listed(rare, 12)}. Each result above the limit is"
                " drawn as a hot spot that may reach to the nearest clean sample: sample around it."
            )
            yield Note("hot-spots", text)
        if self._flat:
            text = (
                f"The samples show no spatial pattern in {listed(self._flat, 12)}, so the"
                " probability of exceeding is much the same everywhere. Look at the samples"
                " themselves."
            )
            yield Note("no-pattern", text)
