"""The samples that the user left out, found again whatever has become of their feature ids.

Deleting a row of a shapefile renumbers those after it. So each sample that is left out gets a mark:
its id, the layer's count of rows, its count of fields, and digests of its place and its attributes.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from ...messages import Note, SillmarkError
from ..graph import step
from ..sources import PointSource


@dataclass(frozen=True)
class LeftOut:
    ids: tuple[int, ...]
    notes: tuple[Note, ...]
    marks: tuple[str, ...] = field(compare=False)


@dataclass(frozen=True)
class _Mark:
    id: int | None
    """None while the sample is not to be found."""
    rows: int
    width: int
    place: str
    content: str

    @classmethod
    def of(cls, key: int, record: tuple[str, ...], rows: int) -> _Mark:
        return cls(key, rows, len(record), _digest(record[:1]), _digest(record))

    @classmethod
    def parse(cls, text: str) -> _Mark:
        try:
            key, rows, width, place, content = text.split(":")
            return cls(int(key) if key else None, int(rows), int(width), place, content)
        except ValueError:
            raise SillmarkError(
                "The marks of the samples left out are damaged. Put all back."
            ) from None

    def record_in(self, records: Mapping[int, tuple[str, ...]]) -> tuple[str, ...]:
        return () if self.id is None else records.get(self.id, ())

    def __str__(self) -> str:
        return ":".join("" if value is None else str(value) for value in astuple(self))


def _digest(record: tuple[str, ...]) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()[:10]


@step(
    "Finding the samples left out",
    cost=0.1,
    when=lambda excluded, excluded_marks: excluded or excluded_marks,
)
def left_out(
    input: PointSource, excluded: tuple[int, ...], excluded_marks: tuple[str, ...]
) -> LeftOut:
    marks = [m for m in map(_Mark.parse, excluded_marks) if m.id is None or m.id in excluded]
    ids: set[Any] = set(excluded) - {mark.id for mark in marks}
    records = input.records(excluded)
    lost: list[_Mark] = []
    moved = [m for m in marks if _digest(m.record_in(records)[: m.width]) != m.content]
    ids |= {m.id for m in marks if m not in moved}
    if moved:
        records = input.records()
        same = defaultdict(list)
        for width in {mark.width for mark in moved}:
            for key, record in records.items():
                same[_digest(record[:width])].append(key)
        for mark in moved:
            found: list[Any] = [key for key in same[mark.content] if key not in ids]
            at_its_place = _digest(mark.record_in(records)[:1]) == mark.place
            if not found and at_its_place and mark.rows == input.count:  # it was only edited
                found = [mark.id]
            ids.update(found[:1])
            lost += [] if found else [replace(mark, id=None)]
    text = (
        f"Of the samples that you left out, {len(lost):,} can no longer be found. If such a sample"
        " was edited, it is now being used again: check the list."
    )
    kept = [_Mark.of(key, records[key], input.count) for key in sorted(ids) if key in records]
    notes = (Note("left-out-lost", text),) if lost else ()
    return LeftOut(tuple(sorted(ids)), notes, tuple(map(str, kept + lost)))
