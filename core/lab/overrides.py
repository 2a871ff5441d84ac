"""Corrections to the guessed roles, as text: `Bohrung=location; #5=qualifier:Cadmium`.

A column is given by its heading, or by its number from 1. After a colon stands the column of
results that a qualifier, a limit or a unit describes.
"""

from __future__ import annotations

import re
from contextlib import suppress

from ..messages import SillmarkError, choose, listed
from .layout import COMPANIONS, Layout, Role

ROLE_NAMES = tuple(role.name.lower() for role in Role)


def apply_overrides(layout: Layout, text: str) -> Layout:
    """The layout with each correction made in turn."""
    for entry in _entries(text):
        column, equals, rest = entry.partition("=")
        if not equals:
            raise SillmarkError(f"Cannot read '{entry}'. Write it as in: Well=location; #2=x.")
        word, _, described = (piece.strip() for piece in rest.partition(":"))
        role = Role[choose(word.lower(), ROLE_NAMES, "column's role").upper()]
        if described and role not in COMPANIONS:
            raise SillmarkError(
                f"Only a qualifier, a limit or a unit describes another column. Correct '{entry}'."
            )
        index = column_index(layout, column.strip())
        owner = column_index(layout, described) if described else None
        if layout.columns[index].role is Role.RESULT and role is not Role.RESULT:
            for other, heading in enumerate(layout.columns):
                if heading.owner == index:
                    layout = layout.guessing(other, Role.IGNORE)
        layout = layout.with_role(index, role, owner)
    return layout


def known_overrides(layout: Layout, text: str) -> str:
    """Those corrections whose columns this table has. The others may be another table's."""
    kept = []
    for entry in _entries(text):
        with suppress(SillmarkError):
            apply_overrides(layout, entry)
            kept.append(entry)
    return "; ".join(kept)


def with_override(text: str, layout: Layout, index: int, role: Role, owner: int | None) -> str:
    """The text with one more correction, in place of any earlier one for that column."""
    column = _reference(layout, index)
    kept = [entry for entry in _entries(text) if entry.partition("=")[0].strip() != column]
    described = "" if owner is None else f":{_reference(layout, owner)}"
    return "; ".join([*kept, f"{column}={role.name.lower()}{described}"])


def column_index(layout: Layout, reference: str) -> int:
    """The column with this heading, or with a number such as `#3`."""
    names = [column.name for column in layout.columns]
    if re.fullmatch("#[0-9]{1,6}", reference) and 1 <= int(reference[1:]) <= len(names):
        return int(reference[1:]) - 1
    found = [index for index, name in enumerate(names) if name == reference] or [
        index for index, name in enumerate(names) if name.casefold() == reference.casefold()
    ]
    if not found:
        raise SillmarkError(f"There is no column '{reference}'. Choose among {listed(names, 20)}.")
    if len(found) > 1:
        numbers = listed([f"#{index + 1}" for index in found])
        raise SillmarkError(f"Several columns are headed '{reference}'. Use one of {numbers}.")
    return found[0]


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in re.split("[;\n]", text) if entry.strip()]


def _reference(layout: Layout, index: int) -> str:
    name = layout.columns[index].name
    is_unique = sum(column.name == name for column in layout.columns) == 1
    return name if is_unique and re.fullmatch("[^;=#]+", name) else f"#{index + 1}"
