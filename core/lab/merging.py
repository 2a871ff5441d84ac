"""Several deliveries as one, in which a result that was delivered twice counts once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..messages import Note, SillmarkError, counted, listed
from .cells import FREE_PRODUCT, as_text
from .chemicals import chemical_key
from .imported import Analyte, Imported, Point, check_count, with_fields, with_free_product
from .locations import loosely
from .points import mixing_notes
from .units import conversion, is_length, length_factor, read_unit, scaled

_Key = tuple[object, ...]


def merge_imports(deliveries: Mapping[str, Imported]) -> Imported:
    """The deliveries are given by their files' names. The first sets units and spellings."""
    imports = list(deliveries.values())
    if len(imports) == 1:
        return imports[0]
    unit = _depth_unit(deliveries)
    table = _Merged()
    for each in imports:
        table.add(each, length_factor(each.depth_unit, unit))
    check_count(len(table.analytes))
    count = sum(not is_class for is_class, *_ in table.analytes)
    columns = with_fields(table.columns(False) + table.columns(True))
    analytes, free_product = with_free_product(columns[:count])
    points = tuple(table.points)
    summary = (
        f"Imported {len(imports)} files as {counted(len(points), 'point')} with "
        f"{counted(len(analytes), 'analyte')}."
    )
    notes = [Note("imported", summary, warning=False), *table.notes(), *free_product]
    notes += mixing_notes(points, analytes)
    notes += [
        replace(note, topic=note.topic.replace("imported", "file"), text=f"{name}: {note.text}")
        for name, each in deliveries.items()
        for note in each.notes
        if not note.topic.startswith(("mixed-", "free-product"))
    ]
    strata = dict.fromkeys(
        stratum._replace(
            depth_from=scaled(stratum.depth_from, factor), depth_to=scaled(stratum.depth_to, factor)
        )
        for each in imports
        for factor in [length_factor(each.depth_unit, unit)]
        for stratum in each.strata
    )
    return Imported(points, analytes, unit, tuple(notes), columns[count:], tuple(strata))


def _depth_unit(deliveries: Mapping[str, Imported]) -> str:
    units = {
        name: each.depth_unit
        for name, each in deliveries.items()
        if each.depth_unit or any(point.depth_from for point in each.points)
    }
    stated = next(filter(is_length, units.values()), "")
    if stated and (lacking := [name for name, unit in units.items() if not unit]):
        raise SillmarkError(
            f"The depths of {listed(lacking)} have no unit, while others are in {stated}. Write"
            f" the unit in the heading, as in Depth ({stated}), or import the files separately."
        )
    return stated


class _Merged:
    def __init__(self) -> None:
        self.points: list[Point] = []
        self.analytes: dict[_Key, Analyte] = {}
        self._cells: dict[_Key, dict[int, str]] = defaultdict(dict)
        self._samples: dict[_Key, list[int]] = defaultdict(list)
        self._twice = 0
        self._differing: set[str] = set()

    def add(self, imported: Imported, factor: float) -> None:
        results: list[dict[_Key, str]] = [{} for _ in imported.points]
        seen: Counter[_Key] = Counter()
        for is_class, columns in enumerate((imported.analytes, imported.classes)):
            for each in columns:
                key = self._key(each, bool(is_class), seen)
                first = self.analytes.setdefault(key, each)
                self.analytes[key] = replace(first, cas=first.cas or each.cas)
                scale = conversion(read_unit(each.unit), read_unit(first.unit))
                for index, cell in enumerate(each.cells):
                    if cell:
                        results[index][key] = _converted(cell, scale)
        used: set[int] = set()
        for point, cells in zip(imported.points, results):
            top, bottom, ground = (
                length and scaled(length, factor)
                for length in (point.depth_from, point.depth_to, point.ground_level)
            )
            point = point._replace(depth_from=top, depth_to=bottom, ground_level=ground)
            used.add(self._place(point, cells, used))

    def _key(self, analyte: Analyte, is_class: bool, seen: Counter[_Key]) -> _Key:
        """Columns that one delivery kept apart stay apart."""
        unit = read_unit(analyte.unit)
        name = analyte.substance or analyte.name
        key: _Key = (is_class, chemical_key(name), analyte.medium, unit.kind)
        key += (unit.basis == "wet",)
        seen[key] += 1
        earlier = self.analytes.get((*key, seen[key]))
        if earlier and earlier.cas and analyte.cas and earlier.cas != analyte.cas:
            return (*key, analyte.cas)
        return (*key, seen[key])

    def _place(self, point: Point, cells: dict[_Key, str], used: set[int]) -> int:
        """Add a sample's results to those of an earlier delivery, unless any of them differs."""
        same = self._samples[(loosely(point.location), *point[1:8])]
        for index in (index for index in same if index not in used):
            known = {key: self._cells[key].get(index, FREE_PRODUCT) for key in cells}
            both = [key for key in cells if FREE_PRODUCT not in (known[key], cells[key])]
            if all(known[key] == cells[key] for key in both):
                self._twice += sum(not key[0] for key in both)
                break
        else:
            index = len(self.points)
            if earlier := [each for each in same if each not in used]:
                self._differing.add(point.sample_id or point.location or f"{point.x:g} {point.y:g}")
                if point.sample_id or point.date:  # the same sample, with some results revised
                    fresh = {k: c for k, c in cells.items() if self._cells[k].get(earlier[0]) != c}
                    self._twice += len(cells) - len(fresh)
                    cells = fresh
            self.points.append(point)
            same.append(index)
        for key, cell in cells.items():
            if cell != FREE_PRODUCT or index not in self._cells[key]:
                self._cells[key][index] = cell
        return index

    def columns(self, of_classes: bool) -> list[Analyte]:
        found = {key: each for key, each in self.analytes.items() if key[0] == of_classes}
        media = defaultdict(list)
        for key, each in found.items():
            media[key[1]].append(each.medium)
        columns = []
        for key, each in found.items():
            name, others = each.name, media[key[1]]
            if len(others) > 1 and name == each.substance:
                label = each.medium if others.count(each.medium) == 1 else each.unit
                name = f"{name} {label}".strip()
            cells = tuple(self._cells[key].get(index, "") for index in range(len(self.points)))
            columns.append(replace(each, name=name, cells=cells))
        return columns

    def notes(self) -> Sequence[Note]:
        notes = []
        if self._twice:
            text = f"Counted once {counted(self._twice, 'result')} that came in several files."
            notes.append(Note("delivered-twice", text, warning=False))
        if self._differing:
            text = (
                f"The files give different results for {listed(sorted(self._differing))}, and "
                "all were kept on separate points; leave out any file that was superseded."
            )
            notes.append(Note("revised-results", text))
        return notes


def _converted(cell: str, factor: float) -> str:
    number = cell.lstrip("<>")
    if factor == 1 or not number[-1:].isdigit():
        return cell
    return cell[: len(cell) - len(number)] + as_text(scaled(float(number), factor))
