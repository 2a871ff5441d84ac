"""AGS4 and AGS3: a table of chemical results, with the holes and their strata beside it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import repeat
from operator import itemgetter

from ...messages import Note, SillmarkError, counted, listed
from ..cells import Status, read_cell, read_flag
from ..chemicals import cas_number, medium_of, plain_medium
from ..layout import Layout, Role
from ..tables import Table
from ..units import read_unit
from .ags_groups import Group, first_filled, read_groups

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


def _hole_names(group: Group) -> list[str]:
    return group.column("LOCA_ID", "HOLE_ID")


def _plain(depth: str) -> str:
    """Groups differ in their decimal places, so 0.50 must match 0.500."""
    return depth.rstrip("0").rstrip(".") if "." in depth else depth


def _sample_keys(group: Group) -> list[tuple[str, ...]]:
    """Each row's hole, top, reference, type and id."""
    others = (group.column(f"SAMP_{part}") for part in ("REF", "TYPE", "ID"))
    keys = zip(_hole_names(group), map(cache(_plain), group.column("SAMP_TOP")), *others)
    distinct: dict[tuple[str, ...], tuple[str, ...]] = {}
    return [distinct.setdefault(key, key) for key in keys]


def _code_names(name: str, groups: dict[str, Group]) -> dict[str, str]:
    """What the file's own dictionaries call each chemical's code."""
    codes, short = groups["CODE"], groups["ABBR"]
    entries = zip(*map(short.column, ("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC")))
    return dict(zip(codes.column("CODE_CODE"), codes.column("CODE_DESC"))) | {
        code: text for of, code, text in entries if text and of in (f"{name}_CODE", "CNMT_TYPE")
    }


def _depths(
    group: Group, keys: list[tuple[str, ...]], samples: Group
) -> tuple[list[str], list[str]]:
    """The sample's top and base, or the specimen's depth where one sample has several."""
    tops, specimens = group.column("SAMP_TOP", "SPEC_DPTH", "MONP_DIS"), group.column("SPEC_DPTH")
    found = zip(_sample_keys(samples), samples.column("SAMP_BASE"))
    listed_bases = {key: base for key, base in found if base.strip("0.")}
    bases = [listed_bases.get(key, "") for key in keys]
    distinct = {
        (key, _plain(depth)) for key, depth in set(zip(keys, specimens)) if depth.strip("0.")
    }
    counts = Counter(key for key, _ in distinct)
    for index, depth in enumerate(specimens):
        if depth and counts[keys[index]] > 1:
            tops[index], bases[index] = depth, ""
    return tops, bases


def _results(name: str, groups: dict[str, Group]) -> Iterable[_Line]:
    group, samples = groups[name], groups["SAMP"]
    if not group.rows:
        return ()

    def own(*parts: str) -> list[str]:
        return group.column(*(part if "_" in part else f"{name}_{part}" for part in parts))

    def flags(part: str) -> list[str]:
        """Some programs write N throughout a column of flags that nobody filled in."""
        return own(part) if any(map(read_flag, set(own(part)))) else [""] * len(group.rows)

    keys, codes, names = _sample_keys(group), own("CODE", "CNMT_TYPE"), _code_names(name, groups)
    ids = {key: key[4] or f"{key[3]} {key[2]}".strip() for key in set(keys)}
    days = dict(zip(_sample_keys(samples), samples.column("SAMP_DTIM", "SAMP_DATE")))
    stated = group.units.get(f"{name}_RVAL") or group.units.get(f"{name}_RESL", "")
    units = [unit or stated for unit in own("RUNI", "UNIT")]
    written = (own("RTXT", "RESL"), own("RVAL"), own("IQLF", "LQLF"), flags("DETF"))
    results = list(map(cache(_result), *written))
    tests = zip(*map(own, ("SPEC_REF", "METH", "RTYP", "TESN")))
    columns = (
        _hole_names(group),
        first_filled([ids[key] for key in keys], own("MONP_ID")),
        *_depths(group, keys, samples),
        repeat(group.units.get("SAMP_TOP") or group.units.get("MONP_DIS") or "m"),
        first_filled([days.get(key, "") for key in keys], own("ICCT_DATE")),
        own("ICCT_TIME"),
        map(cache(_medium), own("MATX", "TTYP", "CNMT_TTYP"), own("SAMP_TYPE"), units),
        own("RTCD"),
        flags("RRES"),
        first_filled(own("NAME"), [names.get(code, "") if code else "" for code in codes], codes),
        first_filled(list(map(cache(cas_number), own("CAS"))), codes),
        map(itemgetter(0), results),
        map(itemgetter(1), results),
        units,
        own("RDLM", "LIM", "DLM", "QLM", "MDLM"),
        own("DUNI"),
        map(cache(" ".join), tests),
    )
    return zip(group.lines, zip(*columns))


def _result(text: str, value: str, qualifier: str, detected: str) -> tuple[str, str]:
    """The result as it was reported, since the numeric value may be rounded or lack its <."""
    cell = read_cell(text)
    if read_flag(detected) is False and cell.status != Status.ABOVE:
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

    def places(axes: Sequence[str]) -> list[tuple[str, ...]]:
        """Zeros stand for a hole that was not surveyed."""
        pairs = zip(*(group.column(f"{prefix}_{axis}") for axis in axes[:2]))
        return [pair if all(pair) and "".join(pair).strip("0.") else ("", "") for pair in pairs]

    def heading(title: str, field: str) -> str:
        unit = group.units.get(f"{prefix}_{field}") or "m"
        return title if title in ("lon", "lat") else f"{title} ({unit})"

    axes = max(_AXES, key=lambda axes: sum(map(any, places(axes))))
    header = ("Location", *map(heading, axes[2:], axes), heading("Ground level", "GL"))
    rows = zip(_hole_names(group), *zip(*places(axes)), group.column(f"{prefix}_GL"))
    lines = list(zip(group.lines, rows))
    return replace(_table(name, header, lines), sheet=prefix)


def _strata(group: Group, name: str) -> Table:
    unit = group.units.get("GEOL_TOP") or "m"
    header = ("Location", f"Top ({unit})", f"Base ({unit})", "Stratum", "Legend", "Description")
    parts = ("GEOL_TOP", "GEOL_BASE", "GEOL_GEOL", "GEOL_LEG", "GEOL_DESC")
    lines = list(zip(group.lines, zip(_hole_names(group), *map(group.column, parts))))
    return replace(_table(name, header, lines), sheet="GEOL")


def _leaning(groups: dict[str, Group]) -> list[str]:
    """Holes more than 5° off the vertical. Vertical is 90°, but is often written as 0°."""
    found = set()
    for name in ("HORN", "HOLE"):
        for hole, written in zip(_hole_names(groups[name]), groups[name].column(f"{name}_INCL")):
            angle = written.lstrip("-").partition(".")[0]
            if angle.isdecimal() and len(angle) < 3 and 5 < int(angle) < 85:
                found.add(hole)
    return sorted(found)
