"""What the two ways to simulate categories share: the samples on the grid, and the summary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..messages import Note, counted, listed
from ..progress import Progress, report, split
from ..samples.grid import Grid
from ..simulation.guards import check_count, check_samples, checked_mask, checked_seed
from ..simulation.lattice import Lattice
from ..simulation.simulation import REALIZATIONS
from .maps import NO_CATEGORY, CategoryMap
from .samples import CategorySamples, checked_proportions

_FAR_FROM_PROPORTIONS = 0.05


class CategorySimulation:
    """Realisations at the centres of a grid's cells, or of those where `mask` is true.

    A cell that holds samples takes the category of the one nearest its centre, in every
    realisation. Samples outside the cells act from where they lie.
    """

    description: str

    def __init__(
        self, categories: CategorySamples, grid: Grid, mask: Any, proportions: Any, seed: int
    ) -> None:
        check_samples(categories.samples, grid)
        self.categories, self.grid, self.mask = categories, grid, checked_mask(grid, mask)
        self.proportions, self.seed = (
            checked_proportions(categories, proportions),
            checked_seed(seed),
        )
        self._lattice, self._nodes = Lattice.from_grid(grid), np.flatnonzero(self.mask)
        self.notes: tuple[Note, ...] = ()
        self._place_samples()

    def _place_samples(self) -> None:
        """Set `_known`, the samples that condition, and `_sampled`, the cells of the first of them
        as positions among the nodes."""
        samples = self.categories.samples
        points, cells = samples.coordinates, self.grid.locate(samples.coordinates)
        within = (cells >= 0) & self.mask.ravel()[cells]
        indices = self._lattice.indices(points)
        off_centre = ((indices - np.rint(indices)) ** 2).sum(axis=1).round(9)
        inside = np.flatnonzero(within)[np.lexsort((off_centre[within], cells[within]))]
        taken, first, of_cell = np.unique(cells[inside], return_index=True, return_inverse=True)
        self._sampled = np.asarray(self._nodes.searchsorted(taken))
        self._known = replace(
            samples.take(np.append(inside[first], np.flatnonzero(~within))),
            coordinates=np.vstack([self._lattice.points(taken), points[~within]]),
        )
        overruled = np.sort(inside[samples.values[inside] != self._known.values[of_cell]])
        if named := samples.ids_where(overruled):
            finer = "smaller cells or thinner levels" if self.grid.levels else "smaller cells"
            text = (
                f"{counted(len(named), 'sample')} cannot be honoured (id {listed(named)}), since"
                f" one of another category lies nearer the centre of the same cell: use {finer}."
            )
            self.notes += (Note("shared-cells", text, named),)

    def _generator(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _draw(self, count: int, progress: Progress) -> Iterator[np.ndarray]:
        """The category at the nodes, for each realisation."""
        raise NotImplementedError

    def _inspect(self, image: np.ndarray) -> tuple[Note, ...]:
        """A method's own remarks on its first realisation."""
        return ()

    def _image(self, codes: np.ndarray) -> np.ndarray:
        image = np.full(self.grid.shape, NO_CATEGORY, dtype=np.int8)
        image[self.mask] = codes
        return image

    def realizations(self, count: int, progress: Progress = None) -> Iterator[np.ndarray]:
        """Images of each cell's position among the labels, one at a time; -1 outside the mask."""
        check_count(count, 1)
        return map(self._image, self._draw(count, progress))

    def summarize(
        self,
        count: int = REALIZATIONS,
        *,
        each: Callable[[int, np.ndarray], object] | None = None,
        progress: Progress = None,
    ) -> CategoryMap:
        """Make realisations and keep only how often each category occurs in each cell.

        `each` is given every image, with its number from 0.
        """
        images, labels = self.realizations(count, split(progress, 99, 1)[0]), self.categories.labels
        tally = np.zeros((len(labels), *self.grid.shape), dtype=np.float32)
        shares, notes = np.empty((count, len(labels))), self.notes
        for number, image in enumerate(images):
            for code, counts in enumerate(tally):
                counts += (own := image == code)
                shares[number, code] = np.count_nonzero(own) / len(self._nodes)
            if not number:
                notes += self._inspect(image)
            if each is not None:
                each(number, image)
        tally /= count
        tally[:, ~self.mask] = np.nan
        report(progress, 1)
        notes += self._departure(shares.mean(axis=0))
        return CategoryMap(self.grid, labels, tally, shares, self.description, notes)

    def _departure(self, shares: np.ndarray) -> tuple[Note, ...]:
        code = int(np.abs(shares - self.proportions).argmax())
        if abs(shares[code] - self.proportions[code]) <= _FAR_FROM_PROPORTIONS:
            return ()
        text = (
            f"“{self.categories.labels[code]}” fills {shares[code]:.0%} of the realisations,"
            f" against a proportion of {self.proportions[code]:.0%}. The samples near the mapped"
            " cells may explain that: if not, check the proportions and the models."
        )
        return (Note("proportions", text),)
