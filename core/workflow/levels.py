"""From a field of water levels, or of depths to water, to the elevations of one round."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..lab.columns import read_column
from ..lab.units import is_length, read_unit
from ..messages import Note, SillmarkError, counted, listed
from ..samples.collect import collect_samples
from ..samples.dates import day_number, group_rounds, period_text
from .settings.wells import LevelSettings
from .site import Site
from .visits import Visits

_FEWEST_WELLS = 3
_LENGTH = r"(?: (?P<unit>m|ft|feet|metres|meters|cm)(?: ?(?:aod|a?m?sl|ahd|nap|[bt][a-z]{2,3}))?)?"
_DEPTH = r"dtw|dt?gw|depth (?:to )?(?:ground ?)?water|(?:ground ?)?water depth|gw depth"
_ELEVATION = (
    r"gw[le]?|s?wl|rwl|(?:hydraulic |piezometric )?heads?|levels?"
    r"|(?:gw|(?:static )?(?:ground ?)?water(?: table| level)?) ?(?:levels?|elev(?:ation)?|table)"
)
_LEVEL_NAME = re.compile(rf"(?:(?P<depth>{_DEPTH})|{_ELEVATION}){_LENGTH}")


def _as_level(field: str) -> re.Match[str] | None:
    return _LEVEL_NAME.fullmatch(" ".join(re.findall("[a-z]+", field.lower())))


def is_named_as_level(field: str) -> bool:
    """Whether a field's name says that it holds water levels, or depths to water.

    >>> [is_named_as_level(name) for name in ("GW", "head_ft", "Depth to water", "ground_level")]
    [True, True, True, False]
    """
    return _as_level(field) is not None


def holds_levels(field: str, level_field: str) -> bool:
    """Whether the field that is mapped holds the water levels."""
    return field == level_field != "" or is_named_as_level(field)


def guess_level_field(fields: Iterable[str]) -> str:
    """The field of water levels, with elevations taken before depths, or nothing."""
    found = {name: match for name in fields if (match := _as_level(name))}
    return min(found, key=lambda name: bool(found[name]["depth"]), default="")


@dataclass(frozen=True, eq=False)
class Levels:
    """The water's elevation at the wells of one round, which is `dated` in words.

    `scale` turns the levels' unit into that of distances.
    """

    site: Site
    dated: str
    scale: float

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.site.notes

    @property
    def title(self) -> str:
        """Such as `Water level (m), 2024-03-15`."""
        unit = self.site.samples.unit
        return "Water level" + f" ({unit})" * bool(unit) + f", {self.dated}" * bool(self.dated)


def read_levels(visits: Visits, settings: LevelSettings, date: str, timed: bool) -> Levels:
    """If the visits are `timed`, the levels are from the round of the `date`, or the last round."""
    name, frame = visits.samples.name, visits.rows.frame
    unit, scale, notes = _unit(visits, settings.level_unit)
    visits, notes = _measured(visits, settings.casing_field, notes)
    dated, chosen = "", visits
    if timed:
        chosen, dated, notes = _one_round(visits, date, notes)
    if (wells := len(np.unique(chosen.samples.hole_numbers))) < _FEWEST_WELLS:
        raise SillmarkError(
            f"Only {counted(wells, 'well')} had a level{f' on {dated}' * timed}, and a direction of"
            f" flow needs {_FEWEST_WELLS}. Check the filter{', or choose another date' * timed}."
        )
    samples = collect_samples(
        chosen.samples.coordinates[:, :2],
        chosen.samples.values,
        ids=chosen.samples.ids,
        zeros="measured",
        name="water level" if settings.casing_field else name,
        distance_unit=frame.unit,
    )
    ids = set(chosen.samples.ids.tolist())
    read = [n for n in visits.samples.notes if n.topic != "duplicates" or ids.intersection(n.ids)]
    read = [n if timed else _without_dates(n) for n in read]
    samples = replace(samples, unit=unit, notes=(*notes, *read, *samples.notes))
    labels = dict(zip(chosen.samples.ids.tolist(), chosen.names))
    return Levels(Site(samples, samples, frame, np.empty((0, 2)), labels=labels), dated, scale)


def _without_dates(note: Note) -> Note:
    if note.topic != "duplicates":
        return note
    text = (
        f"{counted(len(note.ids), 'level')} share a well with another, and were merged: if they"
        " are from several rounds, choose the date field."
    )
    return replace(note, text=text)


def _unit(visits: Visits, chosen: str) -> tuple[str, float, list[Note]]:
    """The levels' unit, and what turns it into that of distances."""
    samples, frame, named = visits.samples, visits.rows.frame, _as_level(visits.samples.name)
    if samples.unit and read_unit(samples.unit).known and not is_length(samples.unit):
        raise SillmarkError(
            f"“{samples.name}” is in {samples.unit}, so it holds no water levels. Choose the field"
            " of levels."
        )
    ending = re.search(r"[_ (](m|ft)\)?$", samples.name.lower())
    stated = samples.unit * is_length(samples.unit) or (named and named["unit"]) or ""
    unit = (stated or (ending[1] if ending else "")) if chosen == "auto" else chosen
    if unit and frame.metres_per_unit:
        return unit, read_unit(unit).size / frame.metres_per_unit, []
    text = f"For the gradient, levels and distances are both taken to be in {unit or frame.unit}."
    return unit or frame.unit * is_length(frame.unit), 1.0, [Note("level-unit", text, (), False)]


def _measured(visits: Visits, casing_field: str, notes: list[Note]) -> tuple[Visits, list[Note]]:
    """Elevations, without the visits that give none."""
    samples, named = visits.samples, _as_level(visits.samples.name)
    levels = np.where(samples.censored, np.nan, samples.values)
    if casing_field:
        levels = _casing_levels(visits, casing_field) - levels
        text = f"“{samples.name}” is read as the depth to water below “{casing_field}”."
        notes = [*notes, Note("depth-to-water", text, warning=False)]
        if (
            named
            and not named["depth"]
            and np.nanmedian(samples.values) > np.nanmedian(abs(levels))
        ):
            text = f"“{samples.name}” looks like elevations: if it is, clear the casing level."
            notes.append(Note("not-depths", text))
    elif named and named["depth"]:
        raise SillmarkError(
            f"“{samples.name}” holds depths to water, which do not show the way that it flows."
            " Choose the field with the casing level as well."
        )
    known = np.isfinite(levels)
    if not known.any():
        raise SillmarkError(
            f"No water level has a casing level in “{casing_field}”. Choose another."
        )
    for rows, why in (
        (samples.censored, "the level is a censored value, as in a dry well"),
        (~known & ~samples.censored, "no casing level"),
    ):
        if ids := samples.ids_where(rows):
            text = f"{counted(len(ids), 'row')} left out: {why} (id {listed(ids)})."
            notes = [*notes, Note("no-level", text, ids)]
    elevations = replace(samples, values=np.nan_to_num(levels))
    return replace(visits, samples=elevations).take(known), notes


def _casing_levels(visits: Visits, field: str) -> np.ndarray:
    column = read_column(visits.cells(field))
    return np.where(column.status == 0, column.values, np.nan)


def _one_round(visits: Visits, date: str, notes: list[Note]) -> tuple[Visits, str, list[Note]]:
    wells = visits.samples.hole_numbers
    rounds = group_rounds(visits.days, wells)
    numbers = rounds.of(visits.days)
    if date:
        chosen = int(rounds.of(day_number(date)))
    else:
        counts = np.bincount(np.unique(np.column_stack([numbers, wells]), axis=0)[:, 0])
        enough = np.flatnonzero(counts >= _FEWEST_WELLS)
        chosen = int(enough[-1]) if len(enough) else len(rounds) - 1
    first, last = rounds.first[chosen], rounds.last[chosen]
    dated = period_text(first, last)
    text = f"The levels are those of {dated}."
    missed = bool(date) and not first <= day_number(date) <= last
    if missed:
        text = f"No level was measured on {date}, so these are from the nearest round, {dated}."
    elif not date and chosen < len(rounds) - 1:
        text = f"The levels are those of {dated}, the last round with {_FEWEST_WELLS} wells."
    return visits.take(numbers == chosen), dated, [Note("level-round", text, (), missed), *notes]
