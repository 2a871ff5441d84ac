"""A coarse map, drawn over the canvas while the dock is open."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..core.categories.samples import CategorySamples
from ..core.drawing.levels import class_edges
from ..core.planning.plan import Plan
from ..core.samples.grid import Grid
from ..core.samples.samples import Samples
from ..core.workflow.site import Site
from ..core.workflow.steps.deciding import Decision
from ..core.workflow.steps.drawing import Drawing
from ..core.workflow.steps.mapping import Map
from .plots.bands import band_classes
from .plots.colours import PROBABILITY, Legend, category_legend, value_legend
from .text import probability_title, titled, tr


@dataclass(frozen=True, eq=False)
class Preview:
    """An image of the grid's shape. It gives way once the algorithm that it is `of` has made the
    real map from the settings of its `step`. If it `shows_values`, the samples' own values can be
    drawn in its colours."""

    of: str
    step: str
    grid: Grid
    image: np.ndarray
    legend: Legend
    title: str
    shows_values: bool = True
    planned: np.ndarray | None = None
    """Proposed locations to mark, by rank."""
    drawings: tuple[Drawing, ...] = ()
    """The contours of each level."""
    site: Site | None = None
    """Whose samples to mark, if not those of the mapped field."""

    def level(self, index: int) -> np.ndarray:
        """One level in 3-D, or else the whole image."""
        return self.image[min(index, self.grid.levels - 1)] if self.grid.levels else self.image


@lru_cache(maxsize=1)
def estimate_preview(
    mapped: Map, samples: Samples, transform: str, patterned: bool, date: str = ""
) -> Preview:
    """Of the median if that was mapped too. With no pattern it is blank, under the samples.

    In time, the colours are the same on every date.
    """
    words, image = tr("{} estimate"), mapped.images["estimate"]
    if "median" in mapped.images:
        words, image = tr("{} median"), mapped.images["median"]
    values = image if patterned and not samples.timed else samples.variable(0).values
    legend = value_legend(values, transform, samples.lowest_reported)
    if not patterned:
        words, image = tr("{} results, with no spatial pattern"), np.full(image.shape, np.nan)
    title = titled(words.format(samples.name), samples.unit) + f", {date}" * bool(date)
    return Preview("krige", "map_preview", mapped.grid, image, legend, title)


@lru_cache(maxsize=1)
def category_preview(mapped: Map, categories: CategorySamples) -> Preview:
    ((kind, image),) = mapped.images.items()
    words = tr("most likely {}") if kind == "likeliest" else tr("one realisation of {}")
    legend, title = category_legend(categories.labels), words.format(categories.samples.name)
    return Preview("categories", "categories_preview", mapped.grid, image, legend, title)


@lru_cache(maxsize=1)
def probability_preview(decision: Decision) -> Preview:
    samples, image = decision.site.samples, decision.image("probability")
    title = probability_title(samples.name, decision.threshold, samples.unit)
    title += f", {decision.site.date_text}" * bool(decision.site.rounds)
    return Preview(
        "decide", "decision", decision.grid, image, PROBABILITY, title, shows_values=False
    )


@lru_cache(maxsize=1)
def with_plan(preview: Preview, plan: Plan) -> Preview:
    return replace(preview, of="plansamples", step="sample_plan", planned=plan.points)


@lru_cache(maxsize=1)
def with_contours(
    preview: Preview, drawings: tuple[Drawing, ...], lines: bool, classed: bool
) -> Preview:
    """With the lines, with a colour for each band between them, or with both."""
    legend, limit = preview.legend, drawings[0].limit
    if classed and (edges := class_edges(drawings[0].values, limit)):
        legend = Legend(classes=tuple(band_classes(edges, limit)), edges=edges)
    return replace(preview, step="preview_drawings", legend=legend, drawings=drawings * lines)
