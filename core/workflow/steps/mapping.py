"""From the model to the predictor, and from that to maps."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np

from ...decisions.cautions import hidden_note, hidden_rows, limits_above
from ...kriging.mapping import Area
from ...kriging.scrutiny import scrutinise
from ...messages import Note, SillmarkError, counted, listed, with_unit
from ...model.model import Model
from ...progress import Progress
from ...samples.grid import Grid
from ...samples.samples import BELOW, Samples
from ..graph import step
from ..predictor import Predictor
from ..settings.mapping import KrigingSettings
from ..site import Site
from .areas import Region

QUANTITIES = ("estimate", "variance", "median", "lower", "upper", "probability")
_PREVIEW_CELLS, _QUICK_CELLS = {2: 30_000, 3: 200_000}, {2: 2500, 3: 10_000}
_MANY_SAMPLES = 50_000


def quantity(name: str, prediction: Any, threshold: float | None) -> np.ndarray:
    """One of the `QUANTITIES` of a prediction."""
    if name != "probability":
        return getattr(prediction, name)
    if threshold is None:
        return np.full(len(prediction), np.nan)
    return prediction.probability(threshold)


@step("Kriging", in_drag="follow")
def whole_predictor(
    survey: Site,
    used_model: Model,
    settings: KrigingSettings,
    floor: float | None,
    ceiling: float | None,
    progress: Progress,
) -> Predictor:
    """For the work that is the same whichever day is mapped."""
    if ceiling is None and _nears_100_per_cent(survey.as_reported):
        ceiling = 100.0
    return Predictor(survey, used_model, settings, floor, ceiling, progress)


@step()
def predictor(whole_predictor: Predictor, site: Site) -> Predictor:
    return whole_predictor.on(site)


def _nears_100_per_cent(samples: Samples) -> bool:
    """A percentage is known by its unit, or because several results stop at exactly 100."""
    values = samples.values
    stated = "%" in samples.unit or np.count_nonzero(values == 100) > 1
    return bool(stated and values.min() >= 0 and 50 < values.max() <= 100)


@step("Checking the model", cost=0.2, on_demand=True)
def model_warnings(
    scale_warnings: tuple[Note, ...], whole_predictor: Predictor, progress: Progress
) -> tuple[Note, ...]:
    """The warnings from a quick cross-validation of the predictor."""
    if any(note.topic == "wrong-scale" for note in scale_warnings):
        return scale_warnings
    return scale_warnings + scrutinise(whole_predictor.kriging, progress)


@dataclass(frozen=True)
class SiteMean:
    """What can still be said of a site whose samples show no spatial pattern."""

    mean: float
    ucl: float
    notes: tuple[Note, ...]


@step("Checking the model", cost=0.3)
def no_pattern(whole_predictor: Predictor, predictor: Predictor) -> SiteMean | None:
    """None where there is a pattern to map."""
    if whole_predictor.patterned:
        return None
    mean, ucl = predictor.site_mean()
    unit = predictor.site.samples.unit
    text = (
        "The samples show no spatial pattern, so the results themselves are shown in place of a"
        f" map. The site's mean is {with_unit(mean, unit)}, with a 95 % upper confidence limit"
        f" (UCL) of {with_unit(ucl, unit)}. Sample closer together to find a pattern."
    )
    return SiteMean(mean, ucl, (Note("no-pattern", text),))


@dataclass(frozen=True, eq=False)
class Map:
    """Images of some `QUANTITIES` on a grid, and the warnings about them."""

    grid: Grid
    images: Mapping[str, np.ndarray] = field(repr=False)
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Mapper:
    """Makes the map, window by window. `block` is the cell whose mean is mapped, if one is.

    The area is `nearby` if it is the default one, in which far ground is blank already.
    """

    predictor: Predictor
    area: Area
    block: tuple[float, ...] | None
    nearby: bool = False

    @property
    def shown(self) -> str:
        """The quantity to draw and to contour: `median` or `estimate`."""
        predictor = self.predictor
        return "median" if predictor.site.skewed and predictor.model.transformed else "estimate"

    @property
    def notes(self) -> tuple[Note, ...]:
        text = (
            "The map shows the median, which is as likely to be exceeded as not. The results are"
            " so skewed that rare, huge values dominate the mean. Use the mean,"
            " called the estimate, to add up a mass."
        )
        return (Note("median-shown", text, warning=False),) if self.shown == "median" else ()

    def write(
        self,
        names: Iterable[str],
        threshold: float | None,
        each: Callable[[str, np.ndarray, int, int], object],
        progress: Progress = None,
    ) -> tuple[Note, ...]:
        """Give `each` every window of each quantity, with its first row and column."""
        samples, audits, hidden = self.predictor.site.samples, [], []
        for window in self.area.parts(progress):
            prediction = self.predictor.predict_cells(window, self.block)
            audits.append(prediction.audit)
            if threshold is not None:
                shown = window.image(getattr(prediction, self.shown))
                hidden += hidden_rows(samples, window.window, shown, threshold).tolist()
            for name in names:
                image = window.image(quantity(name, prediction, threshold))
                each(name, image, window.row, window.column)
        audit = sum(audits[1:], audits[0])
        if audit.unestimated == audit.targets:
            raise SillmarkError(
                "No cell has enough samples in its search neighbourhood. Widen it, or lower its"
                " minimum."
            )
        # Among non-detects, the variance is mostly that of values too low to matter.
        minor = self.nearby and np.mean(samples.censoring == BELOW) > 0.5
        notes = (
            replace(note, warning=False) if minor and note.topic == "unreached" else note
            for note in audit.map_notes(self.nearby)
            if note.topic != "inflated" or self.shown == "estimate"
        )
        return tuple(notes) + hidden_note(samples, hidden, threshold or 0.0)

    def map(
        self, names: Iterable[str], threshold: float | None, cells: int, progress: Progress = None
    ) -> Map:
        """The same map in memory, on larger cells if it would have more than this many."""
        area = self.area.coarsened(cells)
        images = {name: np.full(area.grid.shape, np.nan) for name in names}

        def keep(name: str, image: np.ndarray, row: int, column: int) -> None:
            rows, columns = image.shape[-2:]
            images[name][..., row : row + rows, column : column + columns] = image

        return Map(
            area.grid, images, replace(self, area=area).write(images, threshold, keep, progress)
        )


@step()
def mapper(region: Region, area: Area, predictor: Predictor, block_means: bool) -> Mapper:
    grid = area.grid
    cell = (grid.cell_size, grid.cell_size, grid.level_height)[: grid.dimension]
    return Mapper(predictor, area, cell if block_means else None, region.vicinity is not None)


@step()
def hurried() -> bool:
    """Whether the preview must keep up with the mouse. The dock says so in a drag."""
    return False


@step("Kriging", in_drag="follow")
def map_preview(mapper: Mapper, hurried: bool, progress: Progress) -> Map:
    quick = hurried or len(mapper.area.samples) > _MANY_SAMPLES
    cells = (_QUICK_CELLS if quick else _PREVIEW_CELLS)[mapper.area.grid.dimension]
    if mapper.area.grid.levels and mapper.predictor.model.averaged:
        cells //= 5  # each member is kriged at every cell
    return mapper.map({"estimate", mapper.shown}, None, cells, progress)


@step("Checking the map")
def hidden_in_preview(
    site: Site, mapper: Mapper, map_preview: Map, threshold: float
) -> tuple[Note, ...]:
    rows = hidden_rows(site.samples, map_preview.grid, map_preview.images[mapper.shown], threshold)
    return hidden_note(site.samples, rows, threshold)


@step("Checking the samples", cost=0.1)
def threshold_warnings(site: Site, threshold: float) -> tuple[Note, ...]:
    """Those that follow from the threshold and the samples alone."""
    merged, highest = site.as_reported, site.highest or site.as_reported
    named = merged.ids_where(highest.exceeds(threshold) & ~merged.exceeds(threshold))
    cure = "give the samples' depths, or merge duplicates by their maximum"
    cure = "view each hole's maximum as well" if site.interval else cure
    text = (
        f"Averaging hides a result above the threshold at {counted(len(named), 'place')}"
        f" (id {listed(named)}): {cure}."
    )
    return limits_above(merged, threshold) + (Note("averaged-away", text, named),) * bool(named)
