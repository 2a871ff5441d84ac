"""Which results belong in one field: one chemical, medium, fraction and kind of unit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Callable

from ..messages import listed
from .cells import Status, read_cell
from .chemicals import cas_number, chemical_key, medium_of, plain_medium
from .imported import check_count
from .layout import Role
from .names import split_unit, tidy
from .rows import Rows
from .units import read_unit


@dataclass(frozen=True)
class Group:
    """Some `rows` of a `column` of results. The `name` tells it from the substance's others."""

    name: str
    column: int
    rows: list[int]
    substance: str
    medium: str = ""
    cas: str = ""


def companions_of(rows: Rows, index: int, role: Role) -> list[int]:
    """A result column's own companions, or else the general ones."""
    columns = rows.layout.columns
    own = [i for i in rows.layout.find(role) if columns[i].owner == index]
    if role is Role.UNIT and columns[index].unit and not rows.layout.is_long:
        return own
    return own or [i for i in rows.layout.find(role) if columns[i].owner is None]


def group_results(rows: Rows, index: int, samples: Mapping[int, int]) -> Iterator[Group]:
    """`samples` numbers each row's sample."""
    layout = rows.layout
    heading = layout.columns[index]
    named = {split_unit(heading.name)[0] or f"Column {index + 1}": rows.numbers}
    if layout.is_long:
        named = _split(rows.numbers, rows.texts(Role.ANALYTE))
        check_count(len(named))
    for name, numbers in named.items():
        groups = [Group(name, index, numbers, name, cas=heading.cas or cas_number(name))]
        for column in layout.find(Role.CAS):
            groups = list(_by_chemical(rows, groups[0], column, samples))
        for column in layout.find(Role.MEDIUM) + layout.find(Role.SAMPLE_TYPE):
            groups = [part for group in groups for part in _by_medium(rows, group, column)]
        for column in companions_of(rows, index, Role.UNIT)[:1]:
            groups = [part for group in groups for part in _by_unit(rows, group, column)]
        if len(groups) > 1:
            rows.warn(
                "split-analyte",
                f"{name} comes in several media, fractions, chemicals or kinds of unit, which were "
                f"kept apart as {listed([group.name for group in groups])}; map the one that you "
                "need.",
            )
        yield from groups


def _split(
    numbers: list[int], labels: list[str], same: Callable[[str], str] = chemical_key
) -> dict[str, list[int]]:
    """Rows by label, whatever its case and spacing, under its first spelling."""
    spellings: dict[str, str] = {}
    names = {}
    for label in dict.fromkeys(labels):
        name = tidy(label).rstrip(".")
        names[label] = spellings.setdefault(same(name), name)
    if len(spellings) == 1:
        return dict.fromkeys(spellings.values(), numbers)
    groups: dict[str, list[int]] = defaultdict(list)
    for row, label in zip(numbers, labels):
        groups[names[label]].append(row)
    return groups


def _parts(rows: Rows, group: Group, split: dict[str, list[int]]) -> Iterator[tuple[str, Group]]:
    """Each label with its part of the group. Rows with no result make no part of their own."""
    if len(split) > 1 and not rows.layout.find(Role.QUALIFIER):
        split = {
            label: numbers
            for label, numbers in split.items()
            if any(
                read_cell(text).status != Status.MISSING
                for text in set(rows.table.texts(group.column, numbers))
            )
        }
    for label, numbers in split.items():
        name = f"{group.name} {label}".strip() if len(split) > 1 else group.name
        yield label, replace(group, name=name, rows=numbers)


def _by_chemical(
    rows: Rows, group: Group, column: int, samples: Mapping[int, int]
) -> Iterator[Group]:
    """One name is several chemicals if it has several CAS numbers, or two codes in one sample."""
    codes = rows.table.texts(column, group.rows)
    numbers = {code: cas_number(code) for code in set(codes) if code}
    registered = set(numbers.values()) - {""}
    is_several = len(registered) > 1
    if len(numbers) > 1 and not is_several:
        pairs = {
            (samples[row], numbers[code] or code) for row, code in zip(group.rows, codes) if code
        }
        is_several = max(Counter(sample for sample, _ in pairs).values()) > 1
    if not is_several:
        yield replace(group, cas=next(iter(registered), group.cas))
        return
    labels = [numbers.get(code) or code for code in codes]
    for label, part in _parts(rows, group, _split(group.rows, labels)):
        yield replace(part, substance=part.name, cas=cas_number(label))


def _by_medium(rows: Rows, group: Group, column: int) -> Iterator[Group]:
    labels = rows.table.texts(column, group.rows)
    if rows.layout.columns[column].role is Role.SAMPLE_TYPE:  # it may be "Leachate" or "Water"
        media = {label: medium_of(label) for label in set(labels)}
        labels = [media[label] for label in labels]
    for label, part in _parts(rows, group, _split(group.rows, labels, plain_medium)):
        yield replace(part, medium=f"{group.medium} {plain_medium(label)}".strip())


def _by_unit(rows: Rows, group: Group, column: int) -> Iterator[Group]:
    """Units that cannot be converted go apart, each kind under the name of its first unit."""
    texts = rows.table.texts(column, group.rows)
    units = {t: read_unit(t) for t in dict.fromkeys(texts) if read_cell(t).status != Status.MISSING}
    has_both = {"dry", "wet"} <= {unit.basis for unit in units.values()}
    first: dict[tuple[str, str], str] = {}
    labels = {
        text: first.setdefault((unit.kind, unit.basis * has_both), unit.name)
        for text, unit in units.items()
    }
    # In a wide table, a column called Unit may name the geological units.
    if len(first) < 2 or not (rows.layout.is_long or any(unit.known for unit in units.values())):
        yield group
        return
    split = _split(group.rows, [labels.get(text, "") for text in texts])
    yield from (part for _, part in _parts(rows, group, split))
