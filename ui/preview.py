"""A coarse map, drawn over the canvas while the dock is open."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.kriging.audit import Audit
from ..core.kriging.kriging import Kriging
from ..core.kriging.mapping import Area, Part
from ..core.kriging.prediction import Prediction
from ..core.messages import Note
from ..core.progress import Progress
from ..core.samples.grid import Grid
from .host import Site
from .plots.colours import Legend, ramp_stops
from .text import titled

_CELLS, _QUICK_CELLS = {2: 30_000, 3: 200_000}, {2: 2500, 3: 10_000}
_MANY_SAMPLES = 50_000


@dataclass(frozen=True, eq=False)
class Preview:
    """An image of the grid's shape. It gives way once the algorithm that it is `of` has made the
    real map. `notes` are the warnings that the real map would have. If it `shows_values`, the
    samples' own values can be drawn in its colours."""

    of: str
    grid: Grid
    image: np.ndarray
    legend: Legend
    title: str
    notes: tuple[Note, ...] = ()
    shows_values: bool = True
    planned: np.ndarray | None = None
    """Proposed locations to mark, by rank."""

    def level(self, index: int) -> np.ndarray:
        """One level in 3-D, or else the whole image."""
        return self.image[min(index, self.grid.levels - 1)] if self.grid.levels else self.image


def estimate_preview(
    site: Site, kriging: Kriging, area: Area, dragging: bool, progress: Progress
) -> Preview:
    samples = kriging.samples
    cells = _QUICK_CELLS if dragging or len(samples) > _MANY_SAMPLES else _CELLS
    area = area.coarsened(cells[area.grid.dimension])
    (image,), audit = krige_images(site, kriging, area, ("estimate",), progress)
    notes = tuple(replace(note, text=f"In the preview, {note.text}") for note in audit.map_notes())
    legend = Legend(ramp_stops(image, kriging.model.transform))
    return Preview("krige", area.grid, image, legend, titled(samples.name, samples.unit), notes)


def predict_part(site: Site, kriging: Kriging, part: Part, block: Any = None) -> Prediction:
    targets = part.targets
    covariates = site.covariates_at(targets)
    return kriging.predict(targets, covariates=covariates, block=block, progress=part.progress)


def krige_images(
    site: Site, kriging: Kriging, area: Area, names: tuple[str, ...], progress: Progress
) -> tuple[np.ndarray, Audit]:
    """Some of a prediction's quantities over an area that is small enough to keep in memory."""
    images, audits = np.full((len(names), *area.grid.shape), np.nan), []
    for part in area.parts(progress):
        prediction = predict_part(site, kriging, part)
        rows, columns = part.window.flat.shape
        for image, name in zip(images, names):
            cells = np.s_[..., part.row : part.row + rows, part.column : part.column + columns]
            image[cells] = part.image(getattr(prediction, name))
        audits.append(prediction.audit)
    return images, sum(audits[1:], audits[0])
