"""A coarse map, drawn over the canvas while the dock is open."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.kriging.audit import Audit
from ..core.kriging.kriging import Kriging
from ..core.kriging.mapping import Area
from ..core.messages import Note
from ..core.progress import Progress
from ..core.samples.grid import Grid
from .plots.colours import ramp_stops
from .text import titled

_CELLS, _QUICK_CELLS = 30_000, 2500
_MANY_SAMPLES = 20_000


@dataclass(frozen=True, eq=False)
class Preview:
    """An image, with the values at which its ramp's colours lie. It gives way once the algorithm
    that it is `of` has made the real map. `notes` are the warnings that the real map would have."""

    of: str
    grid: Grid
    image: np.ndarray
    stops: np.ndarray
    ramp: str
    title: str
    notes: tuple[Note, ...] = ()


def estimate_preview(kriging: Kriging, area: Area, dragging: bool, progress: Progress) -> Preview:
    samples = kriging.samples
    area = area.coarsened(_QUICK_CELLS if dragging or len(samples) > _MANY_SAMPLES else _CELLS)
    images, audit = krige_images(kriging, area, ("estimate",), progress)
    notes = tuple(replace(note, text=f"In the preview, {note.text}") for note in audit.notes())
    stops, title = (
        ramp_stops(images[0], kriging.model.transform),
        titled(samples.name, samples.unit),
    )
    return Preview("krige", area.grid, images[0], stops, "estimate", title, notes)


def krige_images(
    kriging: Kriging, area: Area, names: tuple[str, ...], progress: Progress
) -> tuple[np.ndarray, Audit]:
    """Some of a prediction's quantities over an area that is small enough to keep in memory."""
    images, audits = np.full((len(names), *area.grid.shape), np.nan), []
    for part in area.parts(progress):
        prediction = kriging.predict(part.targets, progress=part.progress)
        rows, columns = part.window.shape
        for image, name in zip(images, names):
            cells = np.s_[part.row : part.row + rows, part.column : part.column + columns]
            image[cells] = part.image(getattr(prediction, name))
        audits.append(prediction.audit)
    return images, sum(audits[1:], audits[0])
