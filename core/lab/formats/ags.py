"""AGS4 and AGS3: a table of chemical results, with the holes and their strata beside it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...messages import Note, SillmarkError, counted, listed
from ..cells import Status, read_cell, read_flag
from ..chemicals import cas_number, medium_of, plain_medium
from ..layout import Layout, Role
from ..tables import Table
from ..units import read_unit
from .ags_groups import Group, read_groups

FORM = "AGS"

_CHEMISTRY = ("ERES", "ELRG", "GCHM", "CNMT", "ICCT")
_OTHERS = ("LOCA", "HOLE", "SAMP", "GEOL", "ABBR", "CODE", "HORN")
_COLUMNS = {
    "Location": Role.LOCATION,
    "Sample": Role.SAMPLE,
    "Top": Role.DEPTH,
    "Base": Role.DEPTH_END,
    "Depth unit": Role.DEPTH_UNIT,
    "Date": Role.DATE,
    "Time": Role.REPLICATE,
    "Medium": Role.MEDIUM,
    "Result type": Role.SAMPLE_TYPE,
    "Reportable": Role.REPORTABLE,
    "Analyte": Role.ANALYTE,
    "Code": Role.CAS,
    "Result": Role.RESULT,
    "Qualifier": Role.QUALIFIER,
    "Unit": Role.UNIT,
    "Limit": Role.LIMIT,
    "Limit unit": Role.LIMIT_UNIT,
    "Test": Role.IGNORE,
}
_AXES = (("NATE", "NATN", "x", "y"), ("LOCX", "LOCY", "x", "y"), ("LON", "LAT", "lon", "lat"))
_WATER_SAMPLES = ("W", "EW", "GW", "SW")
_SOIL_SAMPLES = re.compile("ES|[BCDJU]+|LB")

_Row = dict[str, str]
_Line = tuple[int, tuple[str, ...]]


def read_ags(text: str, name: str) -> Table:
    groups = defaultdict(Group, read_groups(text, name, _CHEMISTRY + _OTHERS))
    results = [line for each in _CHEMISTRY for line in _results(each, groups)]
    if not results:
        raise SillmarkError(
            f"{name} is an AGS file with no chemical results, which would be in one of the groups "
            f"{', '.join(_CHEMISTRY)}. Choose the file that the laboratory sent."
        )
    used = ", ".join(each for each in _CHEMISTRY if groups[each].rows)
    notes = [Note("format", f"Read {name} as AGS, with the results in {used}.", warning=False)]
    if damaged := sorted(line for group in groups.values() for line in group.damaged):
        text = (
            f"Left out {counted(len(damaged), 'line')} ({listed(damaged, 3)}) whose cells do not "
            "match their group's headings; correct them to use them."
        )
        notes.append(Note("damaged-line", text, tuple(damaged)))
    if leaning := _leaning(groups):
        text = f"The holes {listed(leaning)} are inclined, so their deep samples are misplaced."
        notes.append(Note("inclined", text))
    beside = (_holes(groups, name), _strata(groups["GEOL"], name))
    table = _table(name, tuple(_COLUMNS), results)
    return replace(table, notes=tuple(notes), beside=tuple(t for t in beside if t.rows[1:]))


def lay_out(table: Table, layout: Layout) -> Layout | None:
    """The roles in the table of results that `read_ags` makes."""
    if table.form != FORM or table.rows[0] != tuple(_COLUMNS):
        return None
    roles = enumerate(_COLUMNS.values())
    return layout.changed({index: {"role": role, "is_chosen": True} for index, role in roles})


def _table(name: str, header: tuple[str, ...], lines: Sequence[_Line]) -> Table:
    rows = (header, *(cells for _, cells in lines))
    return Table(name, rows, lines=(1, *(number for number, _ in lines)), form=FORM)


def _first(row: _Row, *headings: str) -> str:
    return next((row[heading] for heading in headings if row.get(heading)), "")


def _hole(row: _Row) -> str:
    return row.get("LOCA_ID") or row.get("HOLE_ID", "")


def _plain(depth: str) -> str:
    """Groups differ in their decimal places, so 0.50 must match 0.500."""
    return depth.rstrip("0").rstrip(".") if "." in depth else depth


def _sample_key(row: _Row) -> tuple[str, ...]:
    top = _plain(row.get("SAMP_TOP", ""))
    return _hole(row), top, *(row.get(f"SAMP_{part}", "") for part in ("REF", "TYPE", "ID"))


def _code_names(groups: dict[str, Group]) -> dict[str, str]:
    names = {row.get("CODE_CODE", ""): row.get("CODE_DESC", "") for _, row in groups["CODE"].rows}
    for _, row in groups["ABBR"].rows:
        if row.get("ABBR_HDNG", "").endswith(("_CODE", "CNMT_TYPE")):
            names[f"{row['ABBR_HDNG']} {row.get('ABBR_CODE')}"] = row.get("ABBR_DESC", "")
    return names


def _results(name: str, groups: dict[str, Group]) -> Iterator[_Line]:
    group = groups[name]
    if not group.rows:
        return
    rows = [
        (number, {heading.removeprefix(f"{name}_"): cell for heading, cell in row.items()})
        for number, row in group.rows
    ]
    samples = {_sample_key(row): row for _, row in groups["SAMP"].rows}
    names = _code_names(groups)
    specimens = defaultdict(set)
    for _, row in rows:
        if _plain(row.get("SPEC_DPTH", "")).strip("0"):
            specimens[_sample_key(row)].add(_plain(row["SPEC_DPTH"]))
    # Some programs write N throughout a column of flags that nobody filled in.
    in_use = {flag for flag in ("DETF", "RRES") if any(read_flag(r.get(flag, "")) for _, r in rows)}
    depth_unit = _first(group.units, "SAMP_TOP", "MONP_DIS") or "m"
    for number, row in rows:
        key = _sample_key(row)
        sample = samples.get(key, {})
        top, base = _first(row, "SAMP_TOP", "SPEC_DPTH", "MONP_DIS"), sample.get("SAMP_BASE", "")
        if len(specimens[key]) > 1 and row.get("SPEC_DPTH"):
            top, base = row["SPEC_DPTH"], ""
        code = _first(row, "CODE", "TYPE", "CNMT_TYPE")
        listed_as = _first(names, f"{name}_CODE {code}", f"CNMT_TYPE {code}", code) if code else ""
        result, qualifier = _result(row, "DETF" in in_use)
        unit = _first(row, "RUNI", "UNIT") or _first(group.units, f"{name}_RVAL", f"{name}_RESL")
        yield (
            number,
            (
                key[0],
                key[4] or f"{key[3]} {key[2]}".strip() or row.get("MONP_ID", ""),
                top,
                base if base.strip("0.") else "",
                depth_unit,
                _first(sample, "SAMP_DTIM", "SAMP_DATE")
                or (row.get("DATE", "") * (name == "ICCT")),
                row.get("TIME", ""),
                _medium(_first(row, "MATX", "TTYP", "CNMT_TTYP"), key[3], unit),
                row.get("RTCD", ""),
                row.get("RRES", "") if "RRES" in in_use else "",
                _first(row, "NAME") or listed_as or code,
                cas_number(row.get("CAS", "")) or code,
                result,
                qualifier,
                unit,
                _first(row, "RDLM", "LIM", "DLM", "QLM", "MDLM"),
                row.get("DUNI", ""),
                " ".join(filter(None, (row.get(h) for h in ("SPEC_REF", "METH", "RTYP", "TESN")))),
            ),
        )


def _result(row: _Row, has_flags: bool) -> tuple[str, str]:
    """The result as it was reported, since the numeric value may be rounded or lack its <."""
    text, value = _first(row, "RTXT", "RESL"), row.get("RVAL", "")
    cell = read_cell(text)
    qualifier = _first(row, "IQLF", "LQLF")
    if has_flags and read_flag(row.get("DETF", "")) is False and cell.status != Status.ABOVE:
        qualifier = "<"
    if cell.numeral or not value:
        return text, qualifier
    return value, "<" if cell.status == Status.BELOW else qualifier


def _medium(label: str, sample_type: str, unit: str) -> str:
    """A liquid that was made from a sample of soil is a leachate, and no groundwater."""
    is_soil = _SOIL_SAMPLES.fullmatch(sample_type) is not None
    if not label:
        if sample_type in (*_WATER_SAMPLES, "G"):
            return "gas" if sample_type == "G" else "water"
        return "soil" if read_unit(unit).kind != "g/l" else "leachate" if is_soil else "water"
    medium = plain_medium(label)
    if is_soil and medium_of(label) == "water":
        return medium.replace("water", "leachate", 1)
    return medium


def _holes(groups: dict[str, Group], name: str) -> Table:
    prefix = "LOCA" if groups["LOCA"].rows else "HOLE"
    group = groups[prefix]

    def place(row: _Row, axes: Sequence[str]) -> tuple[str, ...]:
        """Zeros stand for a hole that was not surveyed."""
        cells = tuple(row.get(f"{prefix}_{axis}", "") for axis in axes[:2])
        return cells if all(cells) and "".join(cells).strip("0.") else ("", "")

    def heading(title: str, field: str) -> str:
        unit = group.units.get(f"{prefix}_{field}") or "m"
        return title if title in ("lon", "lat") else f"{title} ({unit})"

    axes = max(_AXES, key=lambda axes: sum(any(place(row, axes)) for _, row in group.rows))
    header = ("Location", *map(heading, axes[2:], axes), heading("Ground level", "GL"))
    lines = [
        (number, (_hole(row), *place(row, axes), row.get(f"{prefix}_GL", "")))
        for number, row in group.rows
    ]
    return replace(_table(name, header, lines), sheet=prefix)


def _strata(group: Group, name: str) -> Table:
    unit = group.units.get("GEOL_TOP") or "m"
    header = ("Location", f"Top ({unit})", f"Base ({unit})", "Stratum", "Legend", "Description")
    parts = ("GEOL_TOP", "GEOL_BASE", "GEOL_GEOL", "GEOL_LEG", "GEOL_DESC")
    lines = [(n, (_hole(row), *(row.get(part, "") for part in parts))) for n, row in group.rows]
    return replace(_table(name, header, lines), sheet="GEOL")


def _leaning(groups: dict[str, Group]) -> list[str]:
    """Holes more than 5° off the vertical. Vertical is 90°, but is often written as 0°."""
    found = set()
    for name in ("HORN", "HOLE"):
        for _, row in groups[name].rows:
            angle = row.get(f"{name}_INCL", "").lstrip("-").partition(".")[0]
            if angle.isdecimal() and len(angle) < 3 and 5 < int(angle) < 85:
                found.add(_hole(row))
    return sorted(found)
