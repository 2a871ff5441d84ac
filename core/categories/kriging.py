"""Each category's probability, by kriging its indicator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kriging.kriging import Kriging
from ..limits import MAX_SIMULATED_CELLS
from ..messages import SillmarkError, counted
from ..model.file import as_model
from ..model.model import Model, Term
from ..progress import Progress, staged
from ..samples.grid import Grid
from ..simulation.conditioning import add_kriged
from ..simulation.guards import check_dimensions, checked_mask
from .fitting import fit_category_models
from .maps import CategoryMap
from .samples import CategorySamples, checked_proportions
from .variograms import indicator_variograms


def checked_models(models: Sequence[Term | str], count: int, what: str) -> tuple[Model, ...]:
    """`count` models of one variable, each with a sill and with no transform or trend."""
    if isinstance(models, (str, Term)) or len(models) != count:
        raise SillmarkError(f"Give a list of {counted(count, 'model')}: one for each {what}.")
    checked = tuple(map(as_model, models))
    for model in checked:
        plain = model.variable_count == 1 and model.trend == "constant" and model.bounded
        if model.transformed or not plain:
            raise SillmarkError(
                f"“{model}” cannot be the model of a {what}. Give one with plain sills, and with no"
                " transform, trend or power structure."
            )
    return checked


class CategoryKriging:
    """Simple kriging of each category's indicator, about its proportion.

    `models` has one for each label, and is fitted if left out. `proportions` are by default the
    declustered ones. Estimates below zero become zero, and the others are scaled to sum to 1.
    """

    def __init__(
        self,
        categories: CategorySamples,
        models: Sequence[Term | str] | None = None,
        *,
        proportions: Any = None,
        progress: Progress = None,
    ) -> None:
        self.categories, self.proportions = categories, checked_proportions(categories, proportions)
        if models is None:
            models = fit_category_models(indicator_variograms(categories, progress))
        self.models = checked_models(models, len(categories.labels), "category")

    def predict(self, targets: Any, progress: Progress = None) -> np.ndarray:
        """Probabilities: a row for each label, and a column for each target, NaN if that is."""
        estimates = np.full((len(self.models), len(targets)), np.nan, dtype=np.float32)
        for code, (model, stage) in enumerate(staged(progress, self.models)):
            mean = float(self.proportions[code])
            kriging = Kriging(self.categories.indicator(code), model, mean=mean)
            sites, usable = kriging.target_sites(targets)
            if usable.any():  # as in conditioning, which is quick because it needs no variance
                own, values = np.full((1, usable.sum()), mean), kriging.observations.values[None]
                add_kriged(kriging, sites.take(np.flatnonzero(usable)), values, own, progress=stage)
                estimates[code, usable] = own[0]
        return as_probabilities(estimates, self.proportions)

    def map(self, grid: Grid, mask: Any = None, progress: Progress = None) -> CategoryMap:
        """The probabilities at the centres of the cells, or of those where `mask` is true."""
        check_dimensions(self.categories.samples, grid)
        check_cells(grid)
        mask, labels = checked_mask(grid, mask), self.categories.labels
        images = np.full((len(labels), *grid.shape), np.nan, dtype=np.float32)
        images[:, mask] = self.predict(grid.centres()[mask.ravel()], progress)
        return CategoryMap(grid, labels, images, np.empty((0, len(labels))), "indicator kriging")


def check_cells(grid: Grid) -> None:
    """Refuse a grid that is too large, before anything of its size is allocated."""
    if grid.cell_count > MAX_SIMULATED_CELLS:
        raise SillmarkError(
            f"The grid has {grid.cell_count:,} cells, and a map of categories takes up to"
            f" {MAX_SIMULATED_CELLS:,}. Use larger cells, or a smaller extent."
        )


def as_probabilities(estimates: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """Clip and rescale estimates (a row a category) in place, so that they sum to 1.

    Where none is above zero, the proportions are used.
    """
    np.maximum(estimates, 0, out=estimates)
    estimates[:, estimates.sum(axis=0) == 0] = proportions[:, None]
    estimates /= estimates.sum(axis=0)
    return estimates
