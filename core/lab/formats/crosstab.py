"""Cross-tabs, which have a column for each sample, transposed to have a row for each."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest

from ...limits import MAX_TABLE_BYTES
from ...messages import Note, SillmarkError, listed
from .. import names as known
from ..cells import Status, as_result, as_text, read_cell, read_qualifier
from ..chemicals import cas_number, medium_of
from ..companions import flag_meaning, general_role
from ..coordinates import axis_of
from ..tables import HEADER_WITHIN, Cells, Table, count_filled
from ..units import read_unit

_FRACTION = re.compile("dissolved|filtered|total|leach[a-z]*|TCLP|SPLP", re.IGNORECASE)


@dataclass(frozen=True)
class _Line:
    """A row of the file: its `cells` by the sample's column, and the `group` that it is under."""

    label: str
    cells: dict[int, str | float]
    unit: str = ""
    group: str = ""
    cas: str = ""


def turn(table: Table) -> Table:
    """Transpose the table. Each new row is one column of one section of the file."""
    _check_size(table, len(table.rows) * max(map(len, table.rows), default=0))
    if not any(map(count_filled, table.rows)):
        return table
    sections, unused = [], []
    for start, end in _sections(table):
        if start and known.words(as_text(table.rows[start][0]))[:1] == ["qc"]:
            unused += [row + 1 for row in range(start, end) if count_filled(table.rows[row])]
            continue
        lines, titles = _read_section(replace(table, rows=table.rows[start:end]))
        sections.append(lines)
        unused += [start + row + 1 for row in titles]
    twins = set()
    for lines in sections:
        counts = Counter(heading for heading, _ in {(_heading(x), x.group) for x in lines})
        twins |= {heading for heading, count in counts.items() if count > 1}
    header: dict[tuple[str, int], str] = {}
    samples: dict[tuple[int, int], dict[tuple[str, int], str | float]] = {}
    for number, lines in enumerate(sections):
        seen: Counter[str] = Counter()
        for line in lines:
            heading = _heading(line, _heading(line) in twins)
            seen[heading] += 1
            header[heading, seen[heading]] = line.cas
            for index, cell in line.cells.items():
                samples.setdefault((number, index), {})[heading, seen[heading]] = cell
    _check_size(table, len(header) * len(samples))
    rows: list[tuple[str | float, ...]] = [tuple(heading for heading, _ in header)]
    if any(header.values()):
        rows.append(("CAS", *list(header.values())[1:]))
    numbers = (*[1] * len(rows), *(index + 1 for _, index in samples))
    rows += [tuple(cells.get(key, "") for key in header) for cells in samples.values()]
    text = f"Read {table.name} with a column for each sample, so this account numbers its columns."
    if unused:
        text += f" Took row {listed(unused)} as titles or as the laboratory's own checks."
    notes = (*table.notes, Note("turned", text, warning=False))
    return replace(table, rows=tuple(rows), notes=notes, is_turned=True, lines=numbers)


def _check_size(table: Table, cells: int) -> None:
    if cells > MAX_TABLE_BYTES / 20:
        raise SillmarkError(
            f"{table.name} is too large to transpose. Give it a row for each sample."
        )


def _heading(line: _Line, has_twin: bool = False) -> str:
    """Iron under `Dissolved metals` and iron under `Total metals` are two analytes."""
    fraction = _FRACTION.search(line.group)
    if medium_of(line.group) == "leachate":
        return _with_unit(f"{line.label} leachate", line.unit)
    suffix = (fraction[0].lower() if fraction else line.group[:30]) if has_twin else ""
    return _with_unit(f"{line.label} {suffix}".strip(), line.unit)


def _sections(table: Table) -> list[tuple[int, int]]:
    """The sections of a report. A new one, with other samples, starts where their label recurs."""
    marks: list[int] = []
    keys = [
        [known.key(c) for c in row[:8] if isinstance(c, str) and c[:1].isalpha()]
        for row in table.rows
    ]
    for names in (
        known.SAMPLE_TYPES,
        known.FIELD_NAMES,
        known.SAMPLES,
        known.PLACES,
        known.ANALYTES,
    ):
        label = next((key for row in keys for key in row if key in names), None)
        found = [number for number, row in enumerate(keys) if label in row]
        if len(found) > 1 and (not marks or found[0] < marks[0]):
            marks = found
    starts = [0, *marks[1:]]
    return list(zip(starts, [*starts[1:], len(table.rows)]))


def _read_section(table: Table) -> tuple[list[_Line], list[int]]:
    """The rows that describe the samples or give results, and the indices of those left out."""
    columns: list[Cells] = list(zip_longest(*table.rows, fillvalue=""))
    first = next(index for index, column in enumerate(columns) if count_filled(column))
    corner = _corner_row(table)
    heads = ["" if corner is None else as_text(column[corner]) for column in columns]
    names_at = next((i for i, h in enumerate(heads) if known.key(h) in known.ANALYTES), first)
    roles = [_column_role(head, column, corner) for head, column in zip(heads, columns)]
    roles[: names_at + 1] = ["label"] * (names_at + 1)
    units, limits, numbers = (
        _shared(table, role, roles, heads, columns) for role in ("unit", "limit", "cas")
    )
    samples = _samples(table, columns, roles)
    counts = [count_filled(cells) for cells in zip(*samples.values())]
    top = next(row for row, count in enumerate(counts) if 2 * count > max(counts))
    labels = _labels(columns[: min(samples)], columns[names_at], corner)
    kept = [row for row in range(top, len(counts)) if counts[row]]
    if corner is not None and known.key(labels[corner]) not in known.LOCATIONS:
        # It holds the samples' names, or else a word such as "Result" over each.
        labels[corner] = "Name" if len({heads[i] for i in samples}) > 1 else "Description"
    if not any(known.key(labels[row]) in known.LOCATIONS for row in kept):
        free = (
            row for row in kept if known.key(labels[row]) not in known.SAMPLE_TYPES + known.DATES
        )
        labels[next(free, top)] = "Name"
    lines, group = [], ""
    unused = [row for row in range(top) if count_filled(table.rows[row])]
    for row in range(top, len(counts)):
        is_result = corner is None or row > corner
        if not counts[row]:
            is_title = is_result and count_filled(table.rows[row]) == 1
            group = labels[row] if is_title else group
        elif "surrogate" in group.lower() or not (
            is_result or _describes(labels[row], row, samples)
        ):
            unused.append(row)
        elif is_result:
            cells = {i: _with_limit(column[row], limits[row]) for i, column in samples.items()}
            cas = cas_number(as_text(numbers[row]))
            lines.append(_Line(labels[row], cells, as_text(units[row]), group, cas))
        else:
            lines.append(_Line(labels[row], {i: column[row] for i, column in samples.items()}))
    if (matrix := _matrix(table, corner)) and not {known.key(x.label) for x in lines} & {
        *known.MEDIA
    }:
        lines.insert(1, _Line("Matrix", dict.fromkeys(samples, matrix)))
    return lines, unused


def _labels(before: list[Cells], names: Cells, corner: int | None) -> list[str]:
    """Above the analytes, a row's label is the text nearest to the samples: "Job:,Z5,,Date:"."""
    labels = []
    for row, name in enumerate(names):
        nearest = [column[row] for column in reversed(before)]
        cells = nearest if corner is not None and row < corner else [name, *nearest]
        labels.append(next(filter(None, map(as_text, cells)), "").rstrip(": "))
    return labels


def _describes(label: str, row: int, samples: dict[int, Cells]) -> bool:
    """Numbers above the analytes, such as that of an order, must not pass for results."""
    is_numeric = any(read_cell(as_text(column[row])).numeral for column in samples.values())
    is_depth = "depth" in label.lower()
    return not is_numeric or is_depth or known.describes_sample(label) or bool(axis_of(label))


def _matrix(table: Table, corner: int | None) -> str:
    """The medium of all the samples, from a title such as "Matrix:,SOIL"."""
    for row in table.rows[: corner or 0]:
        for label, value in zip(row[:8], row[1:]):
            if known.words(as_text(label))[-1:] == ["matrix"]:
                return as_text(value)
    return ""


def _is_result(cell: str | float) -> bool:
    """`< LOD` heads no column of limits."""
    return as_text(cell).startswith("<")


def _corner_row(table: Table) -> int | None:
    """The index of the row that heads the analytes, units and limits, if there is one."""
    heads = {*known.ANALYTES, *known.UNITS, *known.LIMITS}
    scores = [
        len(heads & {known.key(as_text(cell)) for cell in row[:200] if not _is_result(cell)})
        for row in table.rows[:HEADER_WITHIN]
    ]
    return scores.index(max(scores)) if max(scores) else None


def _column_role(head: str, cells: Cells, corner: int | None) -> str:
    """One of sample, unit, limit, cas, qualifier and label."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    role = general_role(head)
    if role in ("unit", "limit", "qualifier"):
        return role
    if known.key(head) in known.CHEMICAL_CODES[:5]:
        return "cas"
    if role or known.key(head) in known.DESCRIPTIONS + known.CHEMICAL_CODES:
        return "label"
    if not count_filled(cells[0 if corner is None else corner + 1 :]):
        return "label"
    if {"<", ">"} & set(texts) or all(_is_flag(text) or _heads_flags(text) for text in texts):
        return "qualifier"
    units = sum(read_unit(text).known for text in texts if text[0] not in "<0123456789")
    return "unit" if 2 * units >= len(texts) else "sample"


def _is_flag(text: str) -> bool:
    """A code such as U or J+. ND is a result, and B1 a name."""
    is_code = re.fullmatch("[A-Z]{1,3}[+*-]?", text) and text != "ND"
    return bool(is_code) and read_qualifier(text) not in (None, Status.MISSING)


def _heads_flags(text: str) -> bool:
    return general_role(text) == "qualifier" and text != "ND"


def _samples(table: Table, columns: list[Cells], roles: list[str]) -> dict[int, Cells]:
    """The columns of samples, each with the qualifiers that follow it written into its cells."""
    samples = {index: columns[index] for index, role in enumerate(roles) if role == "sample"}
    for index in (index for index, role in enumerate(roles) if role == "qualifier"):
        flags = [as_text(cell) for cell in columns[index]]
        heads = list(filter(_heads_flags, flags))
        # With no heading, a bare < may as well stand before its number as after it.
        is_unclear = not heads and {"<", ">"} & set(flags)
        is_yes_or_no = any(flag_meaning(head) is not None for head in heads)
        if index - 1 not in samples or is_unclear or is_yes_or_no:
            raise SillmarkError(
                f"{table.name} has a column for each sample, and the flags in column {index + 1} "
                "cannot be matched to results. Write them into the results' cells, as in <0.5."
            )
        samples[index - 1] = [
            cell if flag in ("", as_text(cell), *heads) else f"{as_result(cell)} {flag}".strip()
            for cell, flag in zip(samples[index - 1], flags)
        ]
    if not samples:
        raise SillmarkError(
            f"Found no columns of samples in {table.name}. Set them to be in rows (SAMPLES_IN)."
        )
    return samples


def _shared(
    table: Table, role: str, roles: list[str], heads: list[str], columns: list[Cells]
) -> Cells:
    """The one column of units or of limits. A reporting limit comes before a detection limit."""
    found = [index for index, each in enumerate(roles) if each == role]
    if len({known.key(heads[index]) for index in found}) < len(found):
        raise SillmarkError(
            f"{table.name} has a column for each sample, and several columns of {role}s. "
            f"Keep one column of {role}s, or ask the laboratory for a row for each result."
        )
    rank = {phrase: place for place, phrase in enumerate(known.LIMITS)}
    best = min(found, key=lambda index: rank.get(known.key(heads[index]), 0), default=None)
    return [""] * len(columns[0]) if best is None else columns[best]


def _with_unit(label: str, unit: str) -> str:
    is_stated = unit.strip("-") and unit != label and known.key(unit) not in known.UNITS
    return f"{label} ({unit})" if is_stated and not known.is_known(unit) else label


def _with_limit(cell: str | float, limit: str | float) -> str | float:
    if isinstance(cell, str) and read_cell(cell)[:2] == (Status.BELOW, ""):
        stated = as_result(limit).lstrip("< ")
        return f"<{stated}" if read_cell(stated).numeral else cell
    return cell
