"""A field's results as they were measured: each with its well and its day.

Trends and water levels take these, and so need neither a model nor enough wells for one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..groundwater.trends import Series, in_natural_order
from ..messages import Note
from ..progress import Progress
from ..samples.samples import Samples, group_rows
from .fields import ResultField, label_field
from .ground import hole_name
from .rows import Rows, read_rows
from .settings.data import DataSettings
from .settings.depth import DepthSettings
from .settings.time import TimeSettings
from .sources import PointSource

_ONLY_FOR_MAPS = ("strays", "non-detects", "above-range", "merged-depths")


@dataclass(frozen=True, eq=False)
class Visits:
    """`samples` are in time, and unlike a site's they keep apart the wells at one place.

    `rows` are all that were read, and `names` has the name of each sample's well.
    """

    samples: Samples
    rows: Rows
    names: np.ndarray

    @property
    def days(self) -> np.ndarray:
        return self.samples.coordinates[:, 2]

    def cells(self, field: str) -> np.ndarray:
        """What another field holds for each sample."""
        return self.rows.cells[field][self.rows.ids.searchsorted(self.samples.ids)]

    def take(self, rows: np.ndarray) -> Visits:
        return Visits(self.samples.take(rows), self.rows, self.names[rows])

    def series(self) -> list[Series]:
        samples, wells = self.samples, self.samples.hole_numbers
        order = np.lexsort([self.days, wells])
        return in_natural_order(
            [
                Series(
                    self.names[rows[-1]],
                    tuple(samples.coordinates[rows[-1], :2].tolist()),
                    self.days[rows],
                    samples.values[rows],
                    samples.censoring[rows],
                    samples.ids[rows],
                )
                for rows in np.split(order, np.flatnonzero(np.diff(wells[order])) + 1)
            ]
        )


def read_visits(
    source: PointSource,
    data: DataSettings,
    time: TimeSettings,
    hole_field: str,
    excluded: Collection[int] = (),
    others: Sequence[str] = (),
    progress: Progress = None,
) -> Visits:
    """Non-detects stay censored, and a well's results of one day are merged.

    With no date field, all are of one day. `others` are more fields to read.
    """
    merge = "mean" if data.duplicates == "replicates" else data.duplicates
    own = ResultField(replace(data, non_detects="censored", duplicates=merge), source)
    label = hole_field or label_field(source)
    names, depth = [*own.names, label, *others], DepthSettings(hole_field=hole_field)
    rows = read_rows(source, names, depth, progress, time=time)
    days = rows.points[:, 2] if rows.timed else np.zeros(len(rows.ids))
    places = rows.points[:, :2]
    wells = group_rows(np.nan_to_num(places)) if rows.holes is None else rows.holes
    # Nested wells share a place, so results are merged by the well's number in place of that.
    keys = np.column_stack([wells + 0 * places.sum(axis=1), np.zeros(len(wells)), days])
    samples = own.samples(replace(rows, points=keys, holes=wells, timed=False), excluded)[0]
    at = rows.ids.searchsorted(samples.ids)
    notes = tuple(_for_wells(n) for n in samples.notes if n.topic not in _ONLY_FOR_MAPS)
    coordinates = np.column_stack([places[at], days[at]])
    samples = replace(samples, coordinates=coordinates, notes=notes, timed=True)
    return Visits(
        samples, rows, _names(samples.hole_numbers, rows.cells[label][at] if label else ())
    )


def _for_wells(note: Note) -> Note:
    if note.topic != "duplicates":
        return note
    return replace(note, text=note.text.replace(" place", " visit", 1))


def _names(wells: np.ndarray, labels: Sequence[object] | np.ndarray) -> np.ndarray:
    """The name of each sample's well: its last label, or else its number. Names are unique."""
    names = {well: f"Well {well + 1}" for well in wells.tolist()}
    for well, label in zip(wells.tolist(), labels):
        names[well] = hole_name(label) or names[well]
    seen: dict[str, int] = {}
    for well, name in names.items():
        seen[name] = seen.get(name, 0) + 1
        names[well] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return np.array([names[well] for well in wells.tolist()], dtype=object)
