"""The screening table: every analyte against its limit, the worst first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..lab.cells import Status
from ..lab.chemicals import is_chemical
from ..lab.units import read_unit
from ..messages import Note, listed
from ..samples.samples import Samples
from .analytes import AnalyteColumn
from .limits import Limit, Limits
from .matching import match_limits

FEWEST_DETECTIONS = 3
"""With fewer, there is nothing to fit a variogram to."""


@dataclass(frozen=True, eq=False)
class ScreeningRow:
    """One analyte. Results are counted as they were reported, before duplicates are merged."""

    analyte: str
    """The name of its field."""
    unit: str
    count: int
    detections: int
    maximum: float | None
    """The highest detection."""
    place: str
    """Where that is."""
    limit: float | None
    """In the analyte's unit."""
    above: int
    limit_too_high: int
    """Non-detects whose detection limit is above the limit, or is not known."""
    results: AnalyteColumn = field(repr=False)
    exceeds: np.ndarray = field(repr=False)
    """For each row of the layer, whether its result is counted in `above`."""
    undecided: np.ndarray = field(repr=False)
    """For each row of the layer, whether its result may lie on either side of the limit."""

    @property
    def ratio(self) -> float | None:
        """The maximum as a multiple of the limit."""
        return None if self.maximum is None or self.limit is None else self.maximum / self.limit

    def ratios(self) -> np.ndarray:
        """Each result as a multiple of the limit: 0 for a non-detect, and NaN for no result."""
        column = self.results.column
        values = np.where(column.status == Status.BELOW, 0.0, column.values)
        return values / (self.limit or np.nan)


@dataclass(frozen=True, eq=False)
class Screening:
    """`rows` has the worst analyte first. `ids`, `points` and `places` are by sample."""

    rows: tuple[ScreeningRow, ...]
    limits: Limits
    used: dict[str, Limit]
    """The limit that each field was matched with, as it was given."""
    unmatched: tuple[Limit, ...]
    notes: tuple[Note, ...]
    ids: np.ndarray = field(repr=False)
    points: np.ndarray = field(repr=False)
    places: Sequence[str] = field(repr=False)

    @property
    def exceeding(self) -> tuple[ScreeningRow, ...]:
        return tuple(row for row in self.rows if row.above)

    @property
    def to_map(self) -> ScreeningRow:
        """The worst analyte; or, if none exceeds, the first with enough detections for a map."""
        suited = (row for row in self.rows if row.above or row.detections >= FEWEST_DETECTIONS)
        return next(suited, self.rows[0])

    def row(self, analyte: str) -> ScreeningRow | None:
        return next((row for row in self.rows if row.analyte == analyte), None)

    def worst_results(self, analyte: str = "") -> WorstResults:
        """For one analyte, or over all that have a limit."""
        count = len(self.ids)
        ratio, driver = np.full(count, np.nan), np.full(count, None, dtype=object)
        above, undecided = np.zeros(count, dtype=int), np.zeros(count, dtype=bool)
        for row in self.rows:
            if row.limit is not None and analyte in ("", row.analyte):
                own = row.ratios()
                higher = (own > ratio) | (np.isnan(ratio) & np.isfinite(own))
                ratio[higher], driver[higher] = own[higher], row.analyte
                above += row.exceeds
                undecided |= row.undecided
        driver[ratio == 0] = None
        return WorstResults(ratio, driver, above, undecided & (above == 0))


@dataclass(frozen=True, eq=False)
class WorstResults:
    """For each row of the layer: its highest `ratio` to a limit, the `analyte` that has it, the
    number of limits that it is `above`, and whether a detection limit leaves it `undecided`."""

    ratio: np.ndarray
    analyte: np.ndarray
    above: np.ndarray
    undecided: np.ndarray


def screen(
    analytes: Sequence[AnalyteColumn],
    limits: Limits,
    ids: np.ndarray,
    points: np.ndarray,
    places: Sequence[str],
) -> Screening:
    """`ids`, `points` and `places` have an entry for each cell of an analyte."""
    matches = match_limits(limits.entries, analytes)
    rows = [_row(each, matches.values.get(each.field), places) for each in analytes]
    rows = sorted((row for row in rows if row.count), key=_rank)
    notes = limits.notes + matches.notes
    if open_ended := [
        row.analyte for row in rows if np.count_nonzero(row.undecided) > row.limit_too_high
    ]:
        text = (
            f"Some results of {listed(open_ended)} are above a measuring range that ends below the"
            " limit. They are not counted as above it, but may be: ask for a dilution."
        )
        notes += (Note("range-too-low", text),)
    return Screening((*rows,), limits, matches.used, matches.unmatched, notes, ids, points, places)


def _row(analyte: AnalyteColumn, limit: float | None, places: Sequence[str]) -> ScreeningRow:
    values, status = analyte.column.values, analyte.column.status
    below, beyond = status == Status.BELOW, status == Status.ABOVE
    detected = ((status == Status.DETECTED) | beyond) & np.isfinite(values)
    exceeds, undecided = np.zeros((2, len(values)), dtype=bool)
    maximum, place = None, ""
    if detected.any():
        highest = int(np.argmax(np.where(detected, values, -np.inf)))
        maximum, place = float(values[highest]), places[highest]
    if limit is not None:
        if detected.any():
            nowhere = np.zeros((np.count_nonzero(detected), 2))
            exceeds[detected] = Samples(nowhere, values[detected], beyond[detected]).exceeds(limit)
        undecided = (below & ~(values <= limit)) | (beyond & ~exceeds)
    return ScreeningRow(
        analyte=analyte.field,
        unit=analyte.unit,
        count=int(np.count_nonzero(detected | below)),
        detections=int(np.count_nonzero(detected)),
        maximum=maximum,
        place=place,
        limit=limit,
        above=int(np.count_nonzero(exceeds)),
        limit_too_high=int(np.count_nonzero(undecided & below)),
        results=analyte,
        exceeds=exceeds,
        undecided=undecided,
    )


def _rank(row: ScreeningRow) -> tuple[float, ...]:
    """The order is: above the limit, cannot tell, not above the limit, and no limit.

    Within a group, the highest ratio is first. Without a limit, the concentrations that were most
    often detected, and that vary most, are first.
    """
    if row.limit is not None:
        group = 0 if row.above else 1 if row.limit_too_high else 2
        return group, -(row.ratio or 0.0), -row.above, -row.limit_too_high
    is_concentration = is_chemical(row.analyte) and not row.unit
    is_concentration |= read_unit(row.unit).kind.startswith("g/") and "%" not in row.unit
    column = row.results.column
    detected = column.values[column.status == Status.DETECTED]
    middle = float(np.median(detected)) if len(detected) else 0.0
    spread = (row.maximum or 0.0) / middle if middle > 0 else 0.0
    return 3, row.detections < FEWEST_DETECTIONS, not is_concentration, -row.detections, -spread
