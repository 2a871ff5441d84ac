"""Results joined to a table of samples, as EQuIS and ESdat deliver them."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Note, SillmarkError, counted, listed
from . import names as known
from .guessing import guess_layout
from .layout import Layout, Role
from .tables import Table

_NAMING = (Role.SAMPLE, Role.LOCATION, Role.IGNORE)


def sample_columns(
    table: Table, layout: Layout, samples: Table, theirs: Layout
) -> tuple[int, int] | None:
    """The column of each table that holds the samples' codes, if most of the results have one."""

    def codes(of: Table, its: Layout, roles: tuple[Role, ...]) -> dict[int, set[str]]:
        columns = (index for role in roles for index in its.find(role)[:50])
        return {i: set(map(str.casefold, of.texts(i, its.body(of)))) - {""} for i in columns}

    ours = codes(table, layout, _NAMING[:2]) or codes(table, layout, _NAMING)
    listed_codes = codes(samples, theirs, _NAMING)
    found = [
        (
            known.key(layout.columns[own].name) == known.key(theirs.columns[other].name),
            len(wanted & held),
            -own,
            -other,
        )
        for own, wanted in ours.items()
        for other, held in listed_codes.items()
        if 2 * len(wanted & held) >= len(wanted) > 0
    ]
    return (-max(found)[2], -max(found)[3]) if found else None


def join_samples(table: Table, layout: Layout, samples: Table) -> Table:
    """The table with the columns of each result's sample added to its row."""
    theirs = guess_layout(samples)
    columns = sample_columns(table, layout, samples, theirs)
    if columns is None:
        raise SillmarkError(
            f"{samples.title} lists few or none of the samples of {table.name}. Choose another "
            "sample table (SAMPLE_TABLE), or give the results' column of sample codes the role of "
            "sample (COLUMNS)."
        )
    own, other = columns
    listing, body = theirs.body(samples), layout.body(table)
    # A column that only the laboratory fills in, such as a weight, is no analyte.
    added = [
        index
        for index, column in enumerate(theirs.columns)
        if index != other and column.role is not Role.RESULT and any(samples.texts(index, listing))
    ]
    by_code: dict[str, tuple[str | float, ...]] = {}
    cells = zip(*(samples.column(index, listing) for index in (other, *added)))
    for code, row in zip(samples.texts(other, listing), cells):
        if code and by_code.setdefault(code.casefold(), row[1:]) != row[1:]:
            raise SillmarkError(
                f"{samples.title} has different rows for the sample '{code}'. Keep one of them."
            )
    width, blank = len(layout.columns), ("",) * len(added)
    rows, missing = list(table.rows), {}
    for number, code in zip(body, table.texts(own, body)):
        row = rows[number - 1]
        rows[number - 1] = (
            row[:width] + ("",) * (width - len(row)) + by_code.get(code.casefold(), blank)
        ) + row[width:]
        if code and code.casefold() not in by_code:
            missing[table.line(number)] = code
    header = table.rows[layout.header_row - 1]
    rows[layout.header_row - 1] = header + tuple(_heading(theirs, i, layout) for i in added)
    text = f"Found the samples by '{layout.columns[own].name}' in {samples.title}."
    notes = [*table.notes, *samples.notes, Note("sample-table", text, warning=False)]
    if missing:
        text = (
            f"The sample table lacks {listed(sorted(set(missing.values())), 3)}, so "
            f"{counted(len(missing), 'row')} may have no place, depth or date; add them to it."
        )
        notes.append(Note("no-sample", text, tuple(missing)))
    return replace(table, rows=tuple(rows), notes=tuple(dict.fromkeys(notes)))


def _heading(theirs: Layout, index: int, ours: Layout) -> str:
    """With its unit, which may have stood in a row of its own."""
    column = theirs.columns[index]
    if column.unit and not known.split_unit(column.name)[1]:
        return f"{column.name} ({column.unit})"
    is_taken = any(each.name == column.name for each in ours.columns)
    return f"{column.name} of sample" if is_taken and column.role is Role.IGNORE else column.name
