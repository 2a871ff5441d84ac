"""The tables that go with a table of results: in the same file, or in files beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Callable

from ..messages import SillmarkError, listed
from . import names as known
from .files import ENDINGS
from .guessing import guess_layout
from .joining import sample_columns
from .layout import Layout, Role
from .locations import best_join, loosely, naming_columns
from .strata import strata_layout
from .tables import Table

_WORDS = {
    "samples": "samples?|sample2e|smp|fsample|labsmp|efw2fsample|epar[0-9]smp|proben",
    "locations": "locations?|locs?|wells?|coord(inate)?s?|sites|stations?|collars?|holes|boreholes"
    "|points|geo|xy|epar[0-9]loc|messstellen|koordinaten",
    "strata": "geology|geol|strata|lithology|schichten",
}
_OF_ANY_TABLE = re.compile(
    "|".join(_WORDS.values())
    + "|results?|res|data|chemistry(2e)?|chem|analyses|assays?|lab|labres|edf|efw2labres"
    + "|epar[0-9]res|narrowresult|resultphyschem|table|v[0-9]"
)
_SETTINGS = {"samples": "sample table (SAMPLE_TABLE)", "locations": "locations (LOCATIONS)"}
_MOST_FILES = 8


class Finder:
    """Looks in the table's own file, and then beside `path`, whose neighbours `read` opens.

    A neighbour must be named for its kind, and must not be named for another site. Either way, it
    must hold at least half of the names that the results have.
    """

    def __init__(
        self,
        table: Table,
        path: Path | None = None,
        read: Callable[[Path], Sequence[Table]] | None = None,
    ) -> None:
        self._beside, self._path, self._read = table.beside, path, read

    def samples(self, table: Table, layout: Layout) -> Table | None:
        """Only for results that name their samples, and not their places."""
        places = [known.key(layout.columns[index].name) for index in layout.find(Role.LOCATION)]
        if table.form or layout.axes or not set(places) & set(known.SAMPLES + known.LAB_SAMPLES):
            return None

        def fits(other: Table) -> bool:
            theirs = guess_layout(other)
            columns = None if theirs.is_long else sample_columns(table, layout, other, theirs)
            says_more = any(theirs.find(r) for r in (Role.SAMPLE, Role.DATE, Role.SAMPLE_TYPE))
            return columns is not None and says_more

        return self._find("samples", fits)

    def locations(self, table: Table, layout: Layout) -> Table | None:
        def fits(other: Table) -> bool:
            theirs = guess_layout(other)
            if len(theirs.axes) < 2 or theirs.is_long:
                return False
            share = best_join(table, layout, naming_columns(other, theirs))[2]
            return share >= 0.5 or (share > 0 and other in self._beside[:1])

        return self._find("locations", fits)

    def strata(self, places: set[str]) -> tuple[Table, Layout] | None:
        def fits(other: Table) -> bool:
            layout = strata_layout(other)
            if layout is None:
                return False
            wanted = set(map(loosely, places))
            holes = set(
                map(loosely, other.texts(layout.find(Role.LOCATION)[0], layout.body(other)))
            )
            return bool(other.form) or 2 * len(wanted & holes) >= min(len(wanted), len(holes)) > 0

        table = self._find("strata", fits)
        return (table, layout) if table and (layout := strata_layout(table)) else None

    def _find(self, kind: str, fits: Callable[[Table], bool]) -> Table | None:
        for tables in self._candidates(kind):
            found = []
            for table in tables:
                with suppress(SillmarkError):  # it is some other table
                    found += [table] if fits(table) else []
            named = [table for table in found if _is_named(table.sheet, kind)]
            found = named or found
            if len({table.rows for table in found}) > 1 and kind in _SETTINGS:
                titles = listed([table.title for table in found])
                raise SillmarkError(
                    f"The {kind} could come from {titles}. Choose the {_SETTINGS[kind]}."
                )
            if found:
                return found[0]
        return None

    def _candidates(self, kind: str) -> Iterator[Sequence[Table]]:
        """Groups of tables, the most closely related first."""
        yield self._beside
        if self._path is None or self._read is None:
            return
        ours, ranked = _site_words(self._path.stem), {}
        with suppress(OSError):
            for file in sorted(self._path.parent.iterdir()):
                is_table = file.suffix.lower() in ENDINGS and not file.name.startswith(("~", "."))
                if is_table and file != self._path and _is_named(file.stem, kind):
                    theirs = _site_words(file.stem)
                    if theirs == ours[: len(theirs)]:
                        ranked[file] = len(theirs)
        for rank in sorted(set(ranked.values()), reverse=True):
            tables: list[Table] = []
            for file in [file for file in ranked if ranked[file] == rank][:_MOST_FILES]:
                with suppress(SillmarkError):
                    tables += self._read(file)
            yield tables


def _is_named(name: str, kind: str) -> bool:
    return any(re.fullmatch(_WORDS[kind], word) for word in known.words(name))


def _site_words(stem: str) -> list[str]:
    """What is left of a file's name without the words for the kinds of table."""
    return [word for word in known.words(stem) if not _OF_ANY_TABLE.fullmatch(word)]
