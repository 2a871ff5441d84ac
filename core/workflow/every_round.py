"""The map of each sampling round, on one grid and from one predictor."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..limits import MAX_CELLS, MAX_LEVELS
from ..messages import Note, SillmarkError, counted
from ..progress import Progress, staged
from ..samples.dates import date_text
from .steps.drawing import Contourer, Drawing
from .steps.mapping import Map, Mapper

_CELLS_IN_ALL, _FEWEST_CELLS = 400_000, 10_000


def round_mappers(mapper: Mapper, cell_size: float | None) -> list[Mapper]:
    """Unless the user chose a cell size, more rounds get larger cells."""
    survey, area = mapper.predictor.site.whole, mapper.area
    if survey.rounds is None:
        raise SillmarkError("A map of every round needs the samples' dates. Choose the date field.")
    days = survey.rounds.days.tolist()
    if not cell_size:
        area = area.coarsened(max(_CELLS_IN_ALL // len(days), _FEWEST_CELLS))
    if len(days) > MAX_LEVELS or len(days) * area.grid.cell_count > MAX_CELLS:
        raise SillmarkError(
            f"There are {len(days):,} rounds of {area.grid.cell_count:,} cells, and the limits are"
            f" {MAX_LEVELS:,} rounds and {MAX_CELLS:,} cells in all. Use larger cells, or filter"
            " the layer to fewer years."
        )
    return [replace(mapper, predictor=mapper.predictor.on(survey.on(d)), area=area) for d in days]


def draw_rounds(
    contourer: Contourer, mappers: Sequence[Mapper], maps: Sequence[Map], progress: Progress
) -> list[Drawing]:
    """The contours of each round's map, at the same values."""
    values = contourer.values_for(*(own.images[contourer.mapper.shown] for own in maps))
    return [
        replace(contourer, mapper=mapper).draw(mapped, values=values)
        for (mapper, mapped), _ in staged(progress, list(zip(mappers, maps)))
    ]


def joined_round_notes(notes: Sequence[Sequence[Note]], days: Sequence[float]) -> list[Note]:
    """Of the `notes` of several rounds' maps, the latest on each topic, with its date."""
    if len(notes) == 1:
        return list(notes[0])
    topics: dict[str, list[tuple[float, Note]]] = {}
    for day, own in zip(days, notes):
        for note in own:
            topics.setdefault(note.topic, []).append((day, note))
    joined = []
    for *earlier, (day, note) in topics.values():
        also = f", and likewise in {counted(len(earlier), 'earlier round')}" * bool(earlier)
        joined.append(replace(note, text=f"On {date_text(day)}{also}: {note.text}"))
    return joined
