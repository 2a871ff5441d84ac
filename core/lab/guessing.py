"""The role of each column, from a known format or else from its name and its cells."""

from __future__ import annotations

from bisect import bisect
from collections import Counter, defaultdict
from typing import Any

from ..messages import listed
from . import names as known
from .cells import Status, as_result, read_cell
from .chemicals import cas_number, is_chemical, medium_of
from .companions import Relatives, candidates, general_role
from .coordinates import angle_parts, axis_of, place_coordinates, with_degrees
from .dates import share_of_dates
from .formats import ags, geotracker, gwsdat, portal, xrf
from .headers import read_header, with_limit_rows
from .layout import COMPANIONS, REPEATABLE, Heading, Layout, Role
from .tables import Table
from .units import read_unit

_BY_NAME = {
    Role.LOCATION: (*known.PLACES, *known.FIELD_NAMES, "site", "siteid"),
    Role.SAMPLE: known.SAMPLES + known.FIELD_NAMES + known.LAB_SAMPLES,
    Role.REPLICATE: known.REPLICATES,
    Role.Z: known.ELEVATIONS,
    Role.GROUND_LEVEL: known.GROUND_LEVELS,
    Role.AQUIFER: known.AQUIFERS,
    Role.DEPTH: known.DEPTHS,
    Role.DEPTH_END: known.DEPTH_ENDS,
    Role.DEPTH_UNIT: known.DEPTH_UNITS,
    Role.DATE: known.DATES,
    Role.SAMPLE_TYPE: known.SAMPLE_TYPES,
    Role.REPORTABLE: known.REPORTABLE,
    Role.MEDIUM: known.MEDIA + known.FRACTIONS,
    Role.ANALYTE: known.ANALYTES,
}
_BY_ENDING = {
    Role.LOCATION: ("well", "borehole", "station", "location", "wellid", "stationid", "siteid"),
    Role.SAMPLE: ("sampleid", "samplenumber", "labid"),
    Role.DEPTH: ("depth",),
    Role.DATE: ("date", "datetime", "year"),
}
_OF_SOMETHING_ELSE = frozenset(
    known.phrases(
        "water gw groundwater total final max secchi bedrock to parent analysis analysed analyzed "
        "extraction prep preparation report reported received receipt change construction "
        "drilled installed install end"
    )
)


def guess_layout(table: Table, header_row: int | None = None) -> Layout:
    """Find the header, unless it is given, the rows of units and limits, and the roles."""
    layout = read_header(table, header_row)
    for reader in (ags, portal, geotracker):
        if found := reader.lay_out(table, layout):
            return found
    layout = _place_by_ending(table, place_coordinates(table, _place_named(table, layout)))
    sampled = layout.sampled(table, max(20, 20_000 // max(len(layout.columns), 1)))
    shares = {i: _share_of_results(table, layout, i, sampled) for i in layout.find(Role.IGNORE)}
    layout = _place_by_content(table, layout, shares)
    layout = xrf.lay_out(table, layout) or _place_results(table, layout, shares)
    layout = _place_names(layout, shares)
    return with_degrees(table, with_limit_rows(table, gwsdat.amend(table, layout)))


def _is_filled(table: Table, layout: Layout, index: int) -> bool:
    return any(cell != "" for cell in table.column(index, layout.body(table)))


def _place_named(table: Table, layout: Layout) -> Layout:
    for role, phrases in _BY_NAME.items():
        found = [i for i in layout.named(phrases) if not _is_concentration(layout.columns[i])]
        if role in REPEATABLE:
            layout = layout.changed({index: {"role": role} for index in found})
        elif filled := [index for index in found if _is_filled(table, layout, index)]:
            layout = layout.guessing(filled[0], role)
    return layout


def _place_by_ending(table: Table, layout: Layout) -> Layout:
    """`CollDate` is a date, and `Top5_Depth` a depth, where no column is plainly named so."""
    parts = {
        index: known.words(known.split_unit(layout.columns[index].name)[0])
        for index in layout.find(Role.IGNORE)
    }
    for role, endings in _BY_ENDING.items():
        found = [
            index
            for ending in endings
            for index, words in parts.items()
            if ending in ("".join(words[-1:]), "".join(words[-2:]))
            and _OF_SOMETHING_ELSE.isdisjoint(words)
            and "dist" not in layout.columns[index].name.lower()
            and layout.columns[index].role is Role.IGNORE
        ]
        for index in () if layout.find(role) else found:
            texts = table.texts(index, layout.sampled(table, 50))
            if any(texts) and (role is not Role.DATE or share_of_dates(texts) > 0.5):
                layout = layout.guessing(index, role)
                break
    return layout


def _place_by_content(table: Table, layout: Layout, shares: dict[int, float]) -> Layout:
    """Columns of media, and of CAS numbers, are known by their cells under any name."""
    rows, changes = layout.sampled(table, 500), {}
    for index in (index for index, share in shares.items() if share < 0.5):
        texts = set(table.texts(index, rows)) - {""}
        if 0 < len(texts) <= 30 and all(map(medium_of, texts)):
            changes[index] = {"role": Role.MEDIUM}
    return layout.changed(changes)


def _place_codes(table: Table, layout: Layout) -> Layout:
    rows, free = layout.sampled(table, 500), layout.find(Role.IGNORE)
    numbered = [i for i in free if any(map(cas_number, set(table.texts(i, rows))))]
    found = numbered or layout.named(known.CHEMICAL_CODES)
    return layout.guessing(found[0], Role.CAS) if found else layout


def _place_names(layout: Layout, shares: dict[int, float]) -> Layout:
    """With no column of places, the samples' own names are looked for among the locations."""
    if layout.find(Role.LOCATION):
        return layout
    samples = layout.find(Role.SAMPLE)
    named = [i for i in samples if known.key(layout.columns[i].name) in known.SAMPLES]
    is_free = bool(layout.columns) and layout.columns[0].role is Role.IGNORE
    found = named + layout.named(("id", "name")) + [0] * (is_free and shares[0] == 0) + samples
    return layout.guessing(found[0], Role.LOCATION) if found else layout


def _is_concentration(column: Heading) -> bool:
    return "/" in read_unit(column.unit).kind


def _share_of_results(table: Table, layout: Layout, index: int, rows: range) -> float:
    """The share of results among the filled cells."""
    cells = Counter(table.column(index, rows))
    if set(cells) <= {""}:
        cells = Counter(table.column(index, layout.body(table)))
    counts: Counter[Status] = Counter()
    for cell, count in cells.most_common(300):
        counts[read_cell(as_result(cell)).status] += count
    filled = sum(counts.values()) - counts[Status.MISSING]
    return (filled - counts[Status.UNREADABLE]) / max(filled, 1)


def _counts_rows(table: Table, layout: Layout, index: int) -> bool:
    """Whether a column with no unit only numbers the rows."""
    column, texts = layout.columns[index], table.texts(index, layout.body(table)[:200])
    if len(texts) < 5 or column.unit or is_chemical(column.name) or not texts[0].isdecimal():
        return False
    return texts == [str(int(texts[0][:18]) + step) for step in range(len(texts))]


def _place_results(table: Table, layout: Layout, shares: dict[int, float]) -> Layout:
    names = [column.name for column in layout.columns]
    axes = layout.find(Role.X) + layout.find(Role.Y)
    minutes = {part for axis in axes for part in angle_parts(layout, axis).values()}
    free = [i for i in layout.find(Role.IGNORE) if names[i] and i not in minutes]
    general = {i: Role[name.upper()] for i in free if (name := general_role(names[i]))}
    results = [
        i
        for i in free
        if i not in general
        and (shares[i] >= 0.5 or (shares[i] > 0 and _is_concentration(layout.columns[i])))
        and (names[i] == "Y" or not (known.describes_sample(names[i]) or axis_of(names[i])))
    ]
    if layout.is_long:
        return as_long(table, layout, shares, results)
    if len(results) > 1 and results[0] == 0 and _counts_rows(table, layout, 0):
        del results[0]
    # An analyte that was never detected may have nothing but its flags and limits.
    relatives = Relatives(names)
    flagged = [
        i
        for i in free
        if shares[i] == 0
        and known.may_be_analyte(names[i])
        and any(
            name.startswith(names[i])
            for name in candidates(names[i], relatives.of(names[i]), "qualifier")
        )
    ]
    return _place_wide(layout, sorted(results + flagged), general)


def as_long(table: Table, layout: Layout, shares: dict[int, float], results: list[int]) -> Layout:
    """The one column of results, and its companions. `shares` tell which columns hold numbers."""
    names = [column.name for column in layout.columns]
    general = [names[i] for i in layout.find(Role.IGNORE) if general_role(names[i])]
    named = sorted(layout.named(known.RESULTS), key=lambda i: shares.get(i) == 0)
    likely = [i for i in results if set(known.words(names[i])) & set(known.RESULTS)]
    if not named and len(likely or results) > 1:
        others = listed([f"'{names[index]}'" for index in likely or results])
        layout = layout.noting(
            "which-result",
            f"Took the first of {others} as the results; set the roles of columns (COLUMNS) if "
            "another holds them.",
        )
    for index in (named or likely or results)[:1]:
        layout = layout.guessing(index, Role.RESULT)
    for role in COMPANIONS:
        most = None if role is Role.QUALIFIER else 1
        for name in candidates("result", general, role.name.lower())[:most]:
            for twin in [index for index, each in enumerate(names) if each == name][:most]:
                layout = layout.guessing(twin, role)
    return _place_codes(table, layout)


def _twins_of_result(results: list[int], companions: list[int], result: int) -> list[int]:
    """Of some companions of one name, those of one result, whose own name may be repeated too.

    Equal numbers pair off in order. Otherwise each goes with the result before it.
    """
    if len(results) == len(companions):
        return [companions[results.index(result)]]
    return [
        index
        for index in companions
        if max((each for each in results if each < index), default=results[0]) == result
    ]


def _place_wide(layout: Layout, results: list[int], general: dict[int, Role]) -> Layout:
    names = [column.name for column in layout.columns]
    twins = defaultdict(list)
    for index, name in enumerate(names):
        twins[name].append(index)
    repeated = {i for i in general if len(twins[names[i]]) > 1}
    roles: dict[int, dict[str, Any]] = {index: {"role": Role.RESULT} for index in results}
    # Columns of plain text are no analytes, and so no rivals for a general flag.
    rivals = Relatives(
        [
            names[i]
            for i in layout.find(Role.IGNORE)
            if i not in repeated and (i in roles or i in general or known.ends_in_role(names[i]))
        ]
    )
    for index in results:
        near = rivals.of(names[index]) if roles[index]["role"] is Role.RESULT else []
        for role in COMPANIONS if near else ():
            found = candidates(names[index], near, role.name.lower())
            for name in found[: None if role is Role.QUALIFIER else 1]:
                for twin in _twins_of_result(twins[names[index]], twins[name], index):
                    roles[twin] = {"role": role, "owner": index}
    results = [index for index in results if roles[index]["role"] is Role.RESULT]
    for index, role in general.items():
        if index in repeated and results:
            # "Cd, Qual, Zn, Qual" or "Prefix, Cd, Prefix, Zn".
            leads = twins[names[index]][0] < results[0]
            beside = bisect(results, index) - (not leads)
            if 0 <= beside < len(results):
                roles[index] = {"role": role, "owner": results[beside]}
        elif role is Role.UNIT and index not in roles:
            roles[index] = {"role": Role.UNIT}
    return layout.changed(roles)
