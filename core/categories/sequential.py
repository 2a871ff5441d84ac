"""Sequential indicator simulation.

What makes it fast: all realisations share one path, so the kriging weights are found once; and the
path is cut into waves of cells that do not depend on each other, which are drawn together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import limits
from ..kriging.search import Search
from ..kriging.tiling import isotropic_frame
from ..messages import SillmarkError
from ..model.model import Term
from ..parallel import run_all
from ..progress import Progress, report, split
from ..samples.grid import Grid
from ..simulation.chain import earlier_neighbours, simple_weights, weighing_jobs
from .kriging import CategoryKriging
from .samples import CategorySamples
from .simulation import CategorySimulation

NEIGHBOURS = 16
_MOST_WEIGHTS = 3 * limits.MAX_SEQUENTIAL_WEIGHTS
"""These are in single precision, and all categories share their indices."""
_AT_ONCE = 16
_WIDEST_WAVE = 4096
_PAID_OVER = 200


class IndicatorSimulation(CategorySimulation):
    """Each cell's category is drawn from indicator kriging of the samples and the earlier cells.

    That is done in two parts: the kriging of all samples, plus the simple kriging of how the cells
    in the `search` differ from it. So a small search cannot hide distant boreholes.

    `models` has one for each label, and is fitted if left out.
    """

    def __init__(
        self,
        categories: CategorySamples,
        grid: Grid,
        models: Sequence[Term | str] | None = None,
        *,
        mask: Any = None,
        proportions: Any = None,
        search: Search | None = None,
        seed: int = 0,
        progress: Progress = None,
    ) -> None:
        super().__init__(categories, grid, mask, proportions, seed)
        self.search = search or Search(NEIGHBOURS)
        self.description = f"sequential indicator simulation from {self.search} and cells"
        self._check_size()
        fit, searching, ordering, estimating, weighing = split(progress, 1, 2, 1, 10, 6)
        kriging = CategoryKriging(categories, models, proportions=self.proportions, progress=fit)
        self.models, given = kriging.models, len(self._known)

        self._path = self._lattice.coarse_to_fine(self._nodes, self._sampled, self._generator())
        points = np.vstack([self._known.coordinates, self._lattice.points(self._nodes[self._path])])
        frame = isotropic_frame(self.models[int(self.proportions.argmax())], grid.dimension)
        searched, holes = points if self.search.radii else points @ frame, self._known.hole_numbers
        self._neighbours = earlier_neighbours(searched, given, self.search, searching, holes)
        self._waves = list(_waves(self._neighbours, given, ordering))
        self._kriged = kriging.predict(points[given:], estimating)
        self._weigh(points, weighing)

    def _check_size(self) -> None:
        sizes = len(self._nodes), self.search.max_samples, len(self.categories.labels)
        if (
            sizes[1] > limits.MAX_SEQUENTIAL_NEIGHBOURS
            or np.prod(sizes, dtype=float) > _MOST_WEIGHTS
        ):
            product = " × ".join(f"{size:,}" for size in sizes)
            raise SillmarkError(
                f"Sequential indicator simulation takes up to {limits.MAX_SEQUENTIAL_NEIGHBOURS}"
                f" neighbours, and {_MOST_WEIGHTS:,} for the product of the numbers of cells,"
                f" neighbours and categories, but here there are {product}. Reduce one of them, or"
                " use pluri-Gaussian simulation."
            )

    def _weigh(self, points: np.ndarray, progress: Progress) -> None:
        """Set the `_weights`, and the `_base`: the probabilities if no earlier cell were of the
        category. Samples take their share of the weights, but do not differ from the kriging."""
        neighbours, given = self._neighbours, len(self._known)
        self._weights = np.empty((len(self.models), *neighbours.shape), dtype=np.float32)
        self._base = self._kriged.copy()

        def solve(rows: slice) -> None:
            near = neighbours[rows]
            offsets = points[near] - points[given:][rows, None]
            for code, model in enumerate(self.models):
                weights = simple_weights(model, offsets, near >= 0)[0] * (near >= given)
                self._weights[code, rows] = weights
                expected = self._kriged[code, np.maximum(near - given, 0)]
                self._base[code, rows] -= (weights * expected).sum(axis=1)

        run_all(solve, weighing_jobs(neighbours), progress)

    def _draw(self, count: int, progress: Progress) -> Iterator[np.ndarray]:
        given, codes = len(self._known), np.empty(len(self._nodes), dtype=np.int8)
        codes[self._sampled] = self._known.values[: len(self._sampled)]
        for first in range(0, count, _AT_ONCE):
            size, rng = min(_AT_ONCE, count - first), self._generator(first)
            drawn, done = np.zeros((given + len(self._path), size), dtype=np.int8), 0
            owed = np.zeros((len(self.models), size))
            for rows in self._waves:
                near, term = drawn[self._neighbours[rows]], _PAID_OVER + done / 4
                drawn[given + rows] = self._choose(rows, near, owed, term, rng)
                done += len(rows)
                report(progress, (first + size * done / len(self._path)) / count)
            for column in drawn[given:].T:
                codes[self._path] = column
                yield codes

    def _choose(
        self,
        rows: np.ndarray,
        near: np.ndarray,
        owed: np.ndarray,
        term: float,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A category for each cell of a wave, from `near[cell, neighbour, realisation]`.

        Kriged probabilities are unbiased, but clipping them and rescaling them to sum to 1 adds a
        bias. `owed` is what each category has lost in this way so far. It is given back over the
        next `term` cells, slowly enough that no cell stands out.
        """
        chances = np.empty((len(self.models), len(rows), near.shape[2]), dtype=np.float32)
        for code, own in enumerate(chances):
            np.einsum("cn,cnr->cr", self._weights[code, rows], near == code, out=own)
        chances += self._base[:, rows, None]
        debts = (owed - owed.sum(axis=0) * self.proportions[:, None]) / self.proportions[:, None]
        owed += chances.sum(axis=1)
        np.maximum(chances, 0, out=chances)
        chances += 1e-12 * self._kriged[:, rows, None]  # which decides if no chance is left
        chances *= np.exp(np.clip(debts / (len(rows) + term), -1, 1))[:, None]
        chances /= chances.sum(axis=0)
        owed -= chances.sum(axis=1)
        totals = chances.cumsum(axis=0)
        return (totals[:-1] <= rng.random(totals.shape[1:]) * totals[-1]).sum(axis=0)


def _waves(neighbours: np.ndarray, given: int, progress: Progress) -> Iterator[np.ndarray]:
    """Groups of the path's cells whose neighbours all lie in earlier groups."""
    ready = np.arange(given + len(neighbours) + 1) < given
    ready[-1] = True  # for the padding, -1
    for start in range(0, len(neighbours), _WIDEST_WAVE):
        waiting = np.arange(start, min(start + _WIDEST_WAVE, len(neighbours)))
        while len(waiting):
            free = ready[neighbours[waiting]].all(axis=1)
            yield waiting[free]
            ready[given + waiting[free]] = True
            waiting = waiting[~free]
        report(progress, start / len(neighbours))
