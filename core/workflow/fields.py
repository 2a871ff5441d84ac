"""One field of results as `Samples`, read with the fields that qualify it."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from ..lab.columns import read_column
from ..lab.companions import doubtful_companions, guess_companions
from ..messages import Note, SillmarkError
from ..samples.collect import collect_samples
from ..samples.samples import Samples
from .free_product import with_free_product
from .heights import is_named_as_depth
from .rows import Rows
from .settings.data import DataSettings
from .sources import PointSource

_LABEL = re.compile(
    r"(location|loc|sample|station|well|site|(bore)?hole)?[ _]?(id|name|code)?", re.I
)
_MOST_LABELLED = 50_000


def label_field(source: PointSource) -> str:
    """The field that names the samples, if they are few enough to be known by name."""
    named = [name for name in source.text_fields if _LABEL.fullmatch(name)]
    return named[0] if named and source.count <= _MOST_LABELLED else ""


class ResultField:
    """One field of results, with the fields that qualify it."""

    def __init__(self, data: DataSettings, source: PointSource) -> None:
        self.data, self._notes = _with_companions(data, list(source.fields))
        self._depths = [name for name in list(source.fields) if is_named_as_depth(name)]
        self.names = [data.field, *_companions(self.data).values()]

    def samples(
        self, rows: Rows, excluded: Collection[int] = ()
    ) -> tuple[Samples, Samples, Samples]:
        """The samples in three forms: by the chosen rules, as reported, and as the highest results.

        The last two keep non-detects as censored values. The last merges rows by their maximum.
        """
        data = replace(self.data, duplicates=rows.interval.merge) if rows.interval else self.data
        column = read_column(
            rows.cells[data.field],
            ids=rows.ids,
            qualifier_name=data.qualifier_field,
            decimal=data.decimal,
            negatives_are_limits=data.negatives_are_limits,
            **{role: rows.cells.get(name) for role, name in _companions(data).items()},
        )
        if data.unit and column.unit and data.unit != column.unit:
            raise SillmarkError(
                f"The layer gives its results in {column.unit}, not in {data.unit}. Clear the unit."
            )
        if data.free_product == "high":
            column = with_free_product(column, rows, rows.cells[data.field])

        def collect(rule: str, duplicates: str = data.duplicates) -> Samples:
            samples = collect_samples(
                rows.points,
                column,
                ids=rows.ids,
                non_detects=rule,
                duplicates=duplicates,
                zeros=data.zeros,
                excluded=excluded,
                name=data.field,
                distance_unit=rows.frame.unit,
                timed=rows.timed,
            )
            holes, notes = rows.holes_of(samples.ids), self._notes + rows.notes + samples.notes
            if rows.interval:
                notes = tuple(map(_as_holes, notes))
            unit, count = samples.unit or data.unit, len(rows.ids) + rows.outside
            return replace(samples, holes=holes, unit=unit, notes=notes, rows_read=count)

        samples = collect(data.non_detects)
        reported = samples if data.non_detects == "censored" else collect("censored")
        if data.duplicates != "mean" or all(n.topic != "duplicates" for n in reported.notes):
            return samples, reported, reported
        if self._depths and rows.heights is None:
            text = (
                f"Rows at one place were merged, but the layer has a field “{self._depths[0]}”: if"
                " they are from several depths, choose the depth field."
            )
            samples = replace(samples, notes=(*samples.notes, Note("merged-depths", text)))
        return samples, reported, collect("censored", "maximum")


def _as_holes(note: Note) -> Note:
    """In plan, rows at one place are the samples of a hole, and merging them was asked for."""
    if note.topic != "duplicates":
        return note
    return replace(note, text=note.text.replace(" place", " hole", 1), warning=False)


def _companions(data: DataSettings) -> dict[str, str]:
    return {
        "qualifiers": data.qualifier_field,
        "limits": data.limit_field,
        "units": data.unit_field,
        "limit_units": data.limit_unit_field,
    }


def _with_companions(data: DataSettings, names: list[str]) -> tuple[DataSettings, tuple[Note, ...]]:
    """The settings with any guessed fields filled in, and notes that say which are used."""
    notes: tuple[Note, ...] = ()
    if data.guess_fields:
        guessed = vars(guess_companions(data.field, names))
        fields = {f"{role}_field": name for role, name in guessed.items()}
        data = replace(data, **{key: getattr(data, key) or name for key, name in fields.items()})
    if not data.qualifier_field:
        notes += doubtful_companions(data.field, names)
    used = [f"{role.replace('_', ' ')} from “{n}”" for role, n in _companions(data).items() if n]
    if used:
        notes += (Note("companions", f"Read with {', '.join(used)}.", warning=False),)
    return data, notes
