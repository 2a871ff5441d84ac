"""The two ways to make a batch of realisations of one model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kriging.kriging import Kriging
from ..kriging.search import Search
from ..kriging.tiling import isotropic_frame
from ..linalg import inner
from ..model.covariance import Points
from ..model.model import Model
from ..parallel import run_all
from ..progress import Progress, report, split
from .chain import Chain, earlier_neighbours
from .conditioning import add_kriged, drift_terms, measured
from .fields import Fields, JointFields, Places
from .lattice import Lattice

_AMONG_SAMPLES = Search(48)
_PASSES_AT_ONCE = 8


@dataclass(frozen=True, eq=False)
class Task:
    """The `nodes` of a lattice to simulate, which lie at `targets`, and what conditions them.

    For several variables at once, the targets repeat for each in turn. Batches are kept in single
    precision, less an `offset` for each target so that this costs no digits.
    """

    model: Model
    kriging: Kriging | None
    lattice: Lattice
    nodes: np.ndarray
    targets: Points
    offset: np.ndarray

    @property
    def points(self) -> np.ndarray:
        if self.kriging is None:
            return np.empty((0, len(self.lattice.origin)))
        return self.kriging.samples.coordinates


def _generator(seed: Sequence[int], *key: int) -> np.random.Generator:
    """A stream of its own for each job, so that neither threads nor batches change the result."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


class Circulant:
    """Unconditional fields, conditioned by kriging."""

    def __init__(self, task: Task, progress: Progress = None) -> None:
        self._task = task
        self._fields: Fields | JointFields
        self._columns, size = task.nodes, math.prod(task.lattice.shape)
        if task.model.variable_count == 1:
            self._fields = Fields(task.model, task.lattice, task.points, progress)
            return
        sites = task.kriging.observations.sites if task.kriging else Points(task.points)
        wanted = len(task.targets) // len(task.nodes)
        self._fields = JointFields(task.model, task.lattice, sites, wanted, progress)
        self._columns = (size * np.arange(wanted)[:, None] + task.nodes).ravel()

    def batch(self, numbers: range, seed: Sequence[int], progress: Progress) -> np.ndarray:
        """One row for each of these realisations, and one column a target."""
        task, kriging, columns = self._task, self._task.kriging, self._columns
        fields = np.empty((len(numbers), len(columns)), dtype=np.float32)
        misfit = np.empty((len(numbers), len(task.points)))

        def draw(first: int) -> None:
            rng, rows = _generator(seed, numbers[first]), slice(first, first + 2)
            on_lattice, at_samples = self._fields.draw_pair(rng)
            wanted = len(fields[rows])
            whole = len(columns) == on_lattice.shape[1]
            fields[rows] = on_lattice[:wanted] if whole else on_lattice[:wanted].take(columns, 1)
            if kriging:
                misfit[rows] = (
                    kriging.observations.values - measured(kriging, at_samples, rng)[:wanted]
                )

        drawing, conditioning = split(progress, 1, bool(kriging))
        run_all(draw, range(0, len(numbers), 2), drawing)
        if kriging:
            add_kriged(kriging, task.targets, misfit, fields, task.offset, conditioning)
        return fields


class Sequential:
    """Sequential Gaussian simulation, along one random path from a coarse lattice to the finest.

    It simulates the kriging error and adds the kriging estimate, so a small search neighbourhood
    cannot bias the mean. Each realisation first draws the errors of the drift and of the true
    values at the samples. The cells then follow by simple kriging of the residuals from the drift.
    """

    def __init__(
        self, task: Task, search: Search, seed: Sequence[int], progress: Progress = None
    ) -> None:
        self._task, self._places = task, Places(task.lattice, task.points)
        places, points = self._places, self._places.points
        sampled = np.isin(places.nodes, task.nodes)
        self._sampled = task.nodes.searchsorted(places.nodes[sampled]), places.on_node[sampled]
        self._path = task.lattice.coarse_to_fine(task.nodes, self._sampled[0], _generator(seed))

        finding, linking, searching, weighing, estimating = split(progress, 0, 1, 5, 12, 2)
        frame = isotropic_frame(task.model, points.shape[1])
        neighbours = earlier_neighbours(points @ frame, 0, _AMONG_SAMPLES, finding)
        self._at_places = Chain(task.model, points, neighbours, linking)
        path = np.vstack([points, task.targets.coordinates[self._path]])
        searched = path if search.radii else path @ frame  # with no ellipse, follow the model's
        self._firsts = np.unique(places.of_point, return_index=True)[1]
        holes = task.kriging.samples.hole_numbers[self._firsts] if task.kriging else None
        neighbours = earlier_neighbours(searched, len(points), search, searching, holes)
        self._along_path = Chain(task.model, path, neighbours, weighing)
        self._estimate = np.zeros((1, len(task.nodes)))
        if task.kriging:
            values = task.kriging.observations.values[None]
            add_kriged(task.kriging, task.targets, values, self._estimate, task.offset, estimating)

    def _start(
        self, count: int, rng: np.random.Generator, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The residuals at the places, and the drift as coefficients and columns."""
        task, kriging, of_point = self._task, self._task.kriging, self._places.of_point
        values = self._at_places.draw(np.empty((count, 0)), rng)
        if kriging is None:
            return values, np.empty((count, 0)), np.empty((len(task.nodes), 0))
        misfit = -measured(kriging, values[:, of_point], rng)
        places = kriging.observations.sites.take(self._firsts)
        add_kriged(kriging, places, misfit, values, progress=progress)
        values -= inner(*drift_terms(kriging, places, misfit))
        return values, *drift_terms(kriging, task.targets, misfit)

    def batch(self, numbers: range, seed: Sequence[int], progress: Progress) -> np.ndarray:
        """One row for each of these realisations, and one column a target."""
        fields = np.empty((len(numbers), len(self._task.nodes)), dtype=np.float32)
        rng, (starting, passing) = _generator(seed, numbers[0]), split(progress, 1, 9)
        residuals, coefficients, columns = self._start(len(numbers), rng, starting)
        for first in range(0, len(numbers), _PASSES_AT_ONCE):
            rows = slice(first, first + _PASSES_AT_ONCE)
            values = inner(coefficients[rows], columns) + self._estimate
            values[:, self._path] += self._along_path.draw(residuals[rows], rng)
            values[:, self._sampled[0]] += residuals[rows, self._sampled[1]]
            fields[rows] = values
            report(passing, first / len(numbers))
        return fields
