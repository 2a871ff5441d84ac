"""Columns in which a laboratory marks its non-detects with codes of its own."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ..messages import SillmarkError
from . import names as known
from .cells import Status, quoted, read_cell, read_qualifier
from .companions import flag_meaning
from .layout import Layout, Role
from .numerals import to_float
from .tables import Table

_MOST_CODES = 12
_REMARK = re.compile("remar[kq]|qualif|flag|censor|^rq|cdrq|coderq|bemerk")
_FRENCH = re.compile("(cd|code)?(rq|remarque)(ana|analyse)?")
# The remark codes of Sandre, the French standard for water data.
_SANDRE = {"0": "R", "1": "", "2": "<", "3": ">", "7": "<", "8": ">", "9": "<", "10": "<"}


def find_codes(table: Table, layout: Layout, given: str) -> Layout:
    """Give such columns the role of qualifier. `given` are the user's codes for a non-detect."""
    stated = {code.casefold() for code in re.split("[,; ]+", given) if code}
    results, rows = layout.find(Role.RESULT), layout.body(table)
    found_stated = False
    pairs = _candidates(layout)
    held = {index: set(table.texts(index, rows)) for index, _ in pairs}
    # Plain signs go first, so that no other column is credited with their non-detects.
    for index, result in sorted(pairs, key=lambda pair: "<" not in held[pair[0]]):
        column, codes = layout.columns[index], held[index]
        if len(codes) > _MOST_CODES or column.codes or not any(codes):
            continue
        is_qualifier = column.role is Role.QUALIFIER
        meaning = flag_meaning(column.name) if is_qualifier else None
        unknown = {code for code in codes if read_qualifier(code, meaning) is None}
        is_remark = is_qualifier or _REMARK.search(known.key(column.name)) is not None
        owner = column.owner if is_qualifier else result if len(results) > 1 else None
        if below := {code for code in codes if code.casefold() in stated and is_remark}:
            layout = _coded(layout, index, owner, {c: "<" * (c in below) for c in unknown | below})
            found_stated = True
        elif column.role is Role.IGNORE and _has_signs(layout, codes, is_remark):
            layout = _coded(layout, index, owner, {})
        elif not unknown:
            if is_qualifier and not stated:
                layout = _check_ambiguous_letters(table, layout, index, result, codes)
        elif _FRENCH.fullmatch(known.key(column.name)) and unknown & set(_SANDRE):
            layout = _coded(layout, index, owner, _SANDRE).noting(
                "coded-non-detects",
                f"Read '{column.name}' as the remark codes of Sandre: 1 is a detection, 2, 7, 9 "
                "and 10 are below the value, 3 and 8 are above it, and 0 was not analysed.",
                False,
            )
        elif not stated:
            layout = _check_unknown_codes(table, layout, index, result, owner, unknown, is_remark)
    if stated and not found_stated:
        raise SillmarkError(
            f"No column of qualifiers in {table.name} holds the non-detect codes "
            f"(NON_DETECT_CODES) {given}. Give their column the role of qualifier (COLUMNS)."
        )
    return layout


def _has_signs(layout: Layout, codes: set[str], is_remark: bool) -> bool:
    """Whether an unused column plainly holds the usual marks of a non-detect."""
    is_plain = layout.is_long or len(codes - {""}) > 1
    if not is_plain or codes.isdisjoint(("<", "U", "ND")):
        return False
    is_known = 2 * sum(read_qualifier(code) is not None for code in codes) >= len(codes)
    return is_known and (is_remark or "<" in codes or not layout.find(Role.QUALIFIER))


def _candidates(layout: Layout) -> list[tuple[int, int]]:
    """Each column that may hold codes, with the column of results that they would describe."""
    results, columns = layout.find(Role.RESULT), layout.columns
    found = [(i, columns[i].owner or results[0]) for i in layout.find(Role.QUALIFIER)]
    stems = {known.key(columns[index].name): index for index in results}
    for index in layout.find(Role.IGNORE) + layout.find(Role.CAS) + results:
        name = columns[index].name
        if columns[index].is_chosen or known.is_error(name):
            continue
        if columns[index].role is Role.RESULT and not _REMARK.search(known.key(name)):
            continue
        others = [result for result in results[:3] if result != index]
        owner = others[0] if len(others) == 1 else stems.get("".join(known.words(name)[:-1]))
        if owner is not None:
            found.append((index, owner))
    return found


def _coded(layout: Layout, index: int, owner: int | None, codes: Mapping[str, str]) -> Layout:
    changes = {"role": Role.QUALIFIER, "owner": owner, "codes": tuple(sorted(codes.items()))}
    return layout.changed({index: changes})


def plain_numbers(table: Table, index: int, rows: Sequence[int]) -> list[float]:
    """The plain numbers of a column, with NaN for all else."""
    texts = table.texts(index, rows)
    cells = {text: read_cell(text) for text in set(texts)}
    values = {
        text: to_float(cell.numeral.replace(",", "."))
        for text, cell in cells.items()
        if cell.status == Status.DETECTED
    }
    return [values.get(text, math.nan) for text in texts]


def _check_unknown_codes(
    table: Table,
    layout: Layout,
    index: int,
    result: int,
    owner: int | None,
    unknown: set[str],
    is_remark: bool,
) -> Layout:
    """Look at the values that go with each unknown code."""
    rows, name = _unmarked(table, layout, index, result), layout.columns[index].name
    codes, values = table.texts(index, rows), plain_numbers(table, result, rows)
    limits = [i for i in layout.find(Role.LIMIT) if layout.columns[i].owner in (None, result)]
    is_short = max(map(len, unknown)) <= 3
    if limits:
        below = _at_limit(codes, values, plain_numbers(table, limits[0], rows)) & unknown
        # One detection may equal its limit by chance, where others are marked as non-detects.
        least = 1 if is_remark or len(rows) == len(layout.body(table)) else 3
        if below and sum(code in below for code in codes) >= least:
            return _at_their_limit(layout, index, owner, below, unknown)
    elif is_short and (below := _at_minimum(table, layout, rows, codes, values) & unknown):
        raise SillmarkError(
            f"The code {quoted(below)} in '{name}' goes with each analyte's lowest value, as a "
            f"non-detect's would. Set {name}=qualifier in the roles of columns (COLUMNS) and give "
            f"the non-detect codes (NON_DETECT_CODES), or set {name}=ignore."
        )
    # As a qualifier, each unknown code is reported with its rows.
    is_coded = is_remark and is_short and len(set(codes)) > 1 and not unknown <= {"0", "1"}
    return _coded(layout, index, owner, {}) if is_coded else layout


def _check_ambiguous_letters(
    table: Table, layout: Layout, index: int, result: int, codes: set[str]
) -> Layout:
    """Check letters such as D, which can mean diluted or below the detection limit."""
    limits = [i for i in layout.find(Role.LIMIT) if layout.columns[i].owner in (None, result)]
    letters = codes & set("BDNQ") if flag_meaning(layout.columns[index].name) is None else set()
    if not limits or not letters:
        return layout
    rows = _unmarked(table, layout, index, result)
    texts = table.texts(index, rows)
    values, stated = plain_numbers(table, result, rows), plain_numbers(table, limits[0], rows)
    below = _at_limit(texts, values, stated) & letters
    if sum(text in below for text in texts) < 3:
        return layout
    return _at_their_limit(layout, index, layout.columns[index].owner, below, below)


def _at_their_limit(
    layout: Layout, index: int, owner: int | None, below: set[str], codes: set[str]
) -> Layout:
    return _coded(layout, index, owner, {code: "<" * (code in below) for code in codes}).noting(
        "coded-non-detects",
        f"Took the code {quoted(below)} in '{layout.columns[index].name}' to mark non-detects, "
        "since its results are all at their limit, and the others to mark detections; set the "
        "non-detect codes (NON_DETECT_CODES) if that is wrong.",
    )


def _unmarked(table: Table, layout: Layout, index: int, result: int) -> list[int]:
    """The rows that neither their cell nor another column marks as a non-detect."""
    rows = list(layout.sampled(table, 20_000))
    for other in (result, *layout.find(Role.QUALIFIER)):
        column = layout.columns[other]
        if other == index or column.owner not in (None, result):
            continue
        texts, codes, meaning = (
            table.texts(other, rows),
            dict(column.codes),
            flag_meaning(column.name),
        )
        below = {
            text
            for text in set(texts)
            if Status.BELOW
            in (
                read_cell(text).status,
                read_qualifier(codes.get(text, text), meaning if other != result else None),
            )
        }
        rows = [row for row, text in zip(rows, texts) if text not in below]
    return rows


def _at_limit(codes: list[str], values: list[float], limits: list[float]) -> set[str]:
    """The codes whose values are the limit, half of it or zero, if they are most such values."""
    hits: Counter[str] = Counter()
    counts: Counter[str] = Counter()
    for code, value, limit in zip(codes, values, limits):
        if limit > 0 and not math.isnan(value):
            counts[code] += 1
            hits[code] += value in (0, limit, limit / 2)
    found = {code for code, count in counts.items() if hits[code] >= 0.9 * count}
    is_most = 2 * sum(hits[code] for code in found) >= sum(hits.values())
    return found if is_most and len(found) < len(counts) else set()


def _at_minimum(
    table: Table, layout: Layout, rows: list[int], codes: list[str], values: list[float]
) -> set[str]:
    """The codes that repeat one value of each analyte, which no other code goes below."""
    named = layout.find(Role.ANALYTE)
    analytes = table.texts(named[0], rows) if named else [""] * len(rows)
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for code, analyte, value in zip(codes, analytes, values):
        if not math.isnan(value):
            found[analyte][code].append(value)
    repeats: Counter[str] = Counter()
    refuted = set()
    for by_code in found.values():
        lowest = min(map(min, by_code.values()))
        varies = max(map(max, by_code.values())) > lowest
        for code, own in by_code.items():
            if max(own) > lowest:
                refuted.add(code)
            elif varies:
                repeats[code] += len(own) - 1
    return {code for code, count in repeats.items() if count >= 2} - refuted
