"""The role of each column, from a known format or else from its name and its cells."""

from __future__ import annotations

import re
from bisect import bisect
from collections import Counter, defaultdict
from typing import Any

from ..messages import listed
from . import names as known
from .cells import Status, as_result, read_cell
from .chemicals import cas_number, is_chemical
from .companions import Relatives, candidates, general_role
from .coordinates import angle_parts, axis_of, place_coordinates, with_degrees
from .dates import share_of_dates
from .formats import ags, geotracker, gwsdat, ices, portal, xrf
from .headers import read_header, with_limit_rows
from .layout import COMPANIONS, REPEATABLE, Heading, Layout, Role
from .tables import Table
from .units import read_unit
from .unnamed import place_by_content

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
_NAME = re.compile("(?!ND)[A-Za-z]{1,3}[- ]?[0-9]+")
"""B1 and P-12 are names, though B and P are also qualifiers of a result."""
_HOLES = known.phrases("well borehole drillhole hole dh station location")
_BY_ENDING = {
    Role.LOCATION: (
        *known.phrases("well borehole station location wellid stationid siteid"),
        *(
            place + name
            for name in known.phrases("id notation code name number no")
            for place in (*_HOLES, "samplingpoint", "samplepoint", "monitoringpoint")
        ),
    ),
    Role.ANALYTE: known.phrases("chemicalname analytename parametername compoundname"),
    Role.SAMPLE: ("sampleid", "samplenumber", "labid"),
    Role.DEPTH_END: known.phrases("depthto todepth depthbottom bottomdepth enddepth lowerdepth"),
    Role.DEPTH: known.phrases("depthfrom fromdepth depthtop topdepth startdepth upperdepth depth"),
    Role.DATE: known.phrases("date datetime year jahr annee ano jaar periodo periode"),
}
_OF_THE_RESULT = {
    Role.QUALIFIER: known.phrases("qualifier qualifiers resultmodifier detectflag"),
    Role.LIMIT: known.phrases("reportinglimit detectionlimit quantitationlimit"),
    Role.UNIT: known.phrases("resultunit resultunits valueunit valueunits"),
}


def guess_layout(table: Table, header_row: int | None = None) -> Layout:
    """Find the header, unless it is given, the rows of units and limits, and the roles."""
    layout = read_header(table, header_row)
    for reader in (ags, portal, geotracker, ices):
        if found := reader.lay_out(table, layout):
            return found
    layout = _place_by_ending(table, place_coordinates(table, _place_named(table, layout)))
    sampled = layout.sampled(table, max(20, 20_000 // max(len(layout.columns), 1)))
    shares = {i: _share_of_results(table, layout, i, sampled) for i in layout.find(Role.IGNORE)}
    layout = xrf.lay_out(table, layout) or _place_results(table, layout, shares)
    layout = _place_names(place_by_content(table, layout), shares)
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
    ending_in = defaultdict(list)
    for index in layout.find(Role.IGNORE):
        name = layout.columns[index].name
        words = known.words(known.split_unit(name)[0])
        for size in () if "dist" in name.lower() else (1, 2, 3):
            if known.OF_SOMETHING_ELSE.isdisjoint(words[:-size]):
                ending_in["".join(words[-size:])].append(index)
    for role, endings in _BY_ENDING.items():
        found = [index for ending in endings for index in ending_in[ending]]
        for index in () if layout.find(role) else found:
            texts = table.texts(index, layout.sampled(table, 50))
            is_free = layout.columns[index].role is Role.IGNORE
            if is_free and any(texts) and (role is not Role.DATE or share_of_dates(texts) > 0.5):
                layout = layout.guessing(index, role)
                break
    return layout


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
        text = as_result(cell)
        counts[Status.UNREADABLE if _NAME.fullmatch(text) else read_cell(text).status] += count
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
    ends = {i: _general_ending(names[i]) for i in layout.find(Role.IGNORE)}
    results = [i for i in results if not ends.get(i)] or results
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
        found = [i for i in layout.find(Role.IGNORE) if ends.get(i) is role]
        if len(found) == 1 and not layout.find(role):
            layout = layout.guessing(found[0], role)
    return _place_codes(table, layout)


def _general_ending(name: str) -> Role | None:
    """The role of a name such as `Lower_Reporting_Limit`, in a table with one column of results."""
    text = known.key(name)
    return next((role for role, ends in _OF_THE_RESULT.items() if text.endswith(ends)), None)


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
