"""The guessed roles, checked against the data. A wrong guess is corrected, or else refused."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from ..messages import SillmarkError, listed
from . import names as known
from .cells import read_cell
from .chemicals import is_chemical
from .codes import find_codes
from .dates import share_of_dates
from .depths import split_depth
from .guessing import as_long
from .layout import COMPANIONS, Layout, Role
from .placing import check_placing
from .tables import Table

_OF_A_SAMPLE = (
    Role.LOCATION, Role.X, Role.Y, Role.Z, Role.DEPTH, Role.DEPTH_END, Role.DATE, Role.SAMPLE,
    Role.REPLICATE, Role.SAMPLE_TYPE,
)  # fmt: skip
_OF_A_RESULT = (Role.ANALYTE, Role.MEDIUM, Role.CAS, Role.REPORTABLE)
_NAMES_ANALYTES = re.compile("chem|analyte|param|determin|substan|compound|constituent", re.I)
_OF_AN_ANALYSIS = re.compile(
    "analy[sz]|extract|prep|report|comment|note|remark|batch|dilut|qual|flag|limit|status", re.I
)
_NAMES_SAMPLES = re.compile(r"\b(id|no|nr|number|ref|barcode|sample)\b")
_MOST_JUDGED = 20_000


def check_layout(table: Table, layout: Layout, non_detect_codes: str = "") -> Layout:
    """The layout with what the data show to be wrong corrected, and a note for each change."""
    if layout.is_checked or not layout.find(Role.RESULT):
        return layout
    layout = _find_chemicals(table, layout)
    for _ in range(3):  # there may be a column each for the analyte, the date and the sample
        before, layout = layout, _explain_repeats(table, layout)
        if layout.columns == before.columns:
            break
    layout = _find_samples(table, layout)
    _check_places(table, layout)
    layout = check_placing(table, layout)
    return replace(find_codes(table, layout, non_detect_codes), is_checked=True)


def _unused(layout: Layout) -> list[int]:
    return [index for index in layout.find(Role.IGNORE) if not layout.columns[index].is_chosen]


def _general_result(layout: Layout) -> int | None:
    """The column called `Result` or the like, in a table with no column of analytes."""
    found = [
        index
        for index in layout.find(Role.RESULT)
        if set(known.words(known.split_unit(layout.columns[index].name)[0]))
        <= {*known.RESULTS, "final", "reported", "measured", "numeric", "lab", "amount"}
    ]
    results = layout.find(Role.RESULT)
    if len(results) == 1 and layout.find(Role.UNIT):  # an analyte's own column needs no other
        found = found or [i for i in results if not is_chemical(layout.columns[i].name)]
    return found[0] if len(found) == 1 and not layout.is_long else None


def _find_chemicals(table: Table, layout: Layout) -> Layout:
    if layout.is_long or (_general_result(layout) is None and layout.find(Role.RESULT)[1:]):
        return layout
    guessed = [i for i in layout.find(Role.LOCATION) if not known.is_known(layout.columns[i].name)]
    for index in _unused(layout) + [i for i in guessed if not layout.columns[i].is_chosen]:
        texts = set(table.texts(index, layout.body(table))) - {""}
        count = sum(is_chemical(text) and len(text) > 1 for text in texts)
        is_named = _NAMES_ANALYTES.search(layout.columns[index].name) and len(texts) > 1
        is_worded = not all(read_cell(text).numeral for text in texts)
        if (count > 1 and 10 * count > len(texts)) or (
            is_named and is_worded and _general_result(layout) is not None
        ):
            return _with_analytes(table, layout, index, warning=False)
    return layout


def _with_analytes(table: Table, layout: Layout, index: int, warning: bool) -> Layout:
    """Read the table again as one with a row for each result."""
    result = _general_result(layout)
    results = layout.find(Role.RESULT)[:1] if result is None else [result]
    guessed = [i for role in (Role.RESULT, *COMPANIONS) for i in layout.find(role)]
    freed = [i for i in guessed if not layout.columns[i].is_chosen]
    layout = layout.changed({i: {"role": Role.IGNORE, "owner": None} for i in freed})
    layout = as_long(table, layout.guessing(index, Role.ANALYTE), {}, results)
    return _noted(layout, index, "the analytes' names", warning)


def _noted(layout: Layout, index: int, what: str, warning: bool = True) -> Layout:
    return layout.noting(
        "corrected-role",
        f"Took '{layout.columns[index].name or index + 1}' as {what}, since it tells results "
        "apart; set the roles of columns (COLUMNS) if that is wrong.",
        warning,
    )


def _keys(table: Table, layout: Layout, roles: tuple[Role, ...], rows: range) -> list[int]:
    """A number for each row, which is the same where the cells of these roles are."""
    columns = [table.column(index, rows) for role in roles for index in layout.find(role)]
    numbers: dict[tuple[str | float, ...], int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in zip(*columns)] or [0] * len(rows)


def _explain_repeats(table: Table, layout: Layout) -> Layout:
    """Where one sample has several results of one analyte, look for the column that says why."""
    general = _general_result(layout)
    candidates = _unused(layout)
    if general is not None:  # an analyte's code may have been taken for results
        others = (i for i in layout.find(Role.RESULT) if i != general)
        candidates += [i for i in others if not layout.columns[i].is_chosen]
    places = (layout.find(Role.X) or layout.find(Role.LOCATION))[:1]
    if not candidates or not places:
        return layout
    body = layout.body(table)
    keys = _keys(table, layout, _OF_A_SAMPLE + _OF_A_RESULT + (Role.UNIT,) * layout.is_long, body)
    counts = Counter(keys)
    found = zip(keys, body, table.column(places[0], body))
    repeated = sorted((key, row) for key, row, place in found if counts[key] > 1 and place != "")
    if not repeated:
        return layout
    is_usual = len(repeated) >= 0.3 * len(body)
    groups, rows = zip(*repeated[:_MOST_JUDGED])
    count, doubtful = len(set(groups)), []
    for index in candidates:
        name, texts = layout.columns[index].name, table.texts(index, rows)
        explained = len(set(zip(groups, texts))) - count
        if not explained or explained < 0.8 * (len(rows) - count):
            continue
        if known.is_error(name) or _OF_AN_ANALYSIS.search(name):
            continue
        if corrected := _correct(table, layout, index, set(texts) - {""}):
            return corrected
        is_label = len(set(texts)) <= max(len(rows) / 2, len(rows) / count)
        if is_label and (layout.is_long or general is not None):
            doubtful.append((index, set(texts) - {""}))
    for index, labels in doubtful if general is not None else ():
        if not any(read_cell(text).numeral for text in labels):
            return _with_analytes(table, layout, index, warning=True)
    return _ask(table, layout, *doubtful[0], is_usual) if doubtful else layout


def _correct(table: Table, layout: Layout, index: int, labels: set[str]) -> Layout | None:
    """Give a column its role, if it plainly holds dates, depths or the samples' ids."""
    is_counted = all(label.replace(".", "").isdecimal() and len(label) > 4 for label in labels)
    if not layout.find(Role.DATE) and not is_counted and share_of_dates(labels) > 0.9:
        return _noted(layout.guessing(index, Role.DATE), index, "the date")
    depths = list(map(split_depth, labels))
    if not layout.find(Role.DEPTH) and all(d[0] and (d[1] or d[0] != d[2]) for d in depths):
        return _noted(layout.guessing(index, Role.DEPTH), index, "the depth")
    is_numeric = any("." in label and read_cell(label).numeral for label in labels)
    if layout.is_long and not is_numeric and _divides_samples(table, layout, index):
        role = Role.REPLICATE if layout.find(Role.SAMPLE) else Role.SAMPLE
        return _noted(layout.guessing(index, role), index, "the sample's id", warning=False)
    return None


def _find_samples(table: Table, layout: Layout) -> Layout:
    """Two samples of one place may have no analyte in common, and then nothing is repeated."""
    if not layout.is_long or layout.names_samples:
        return layout
    for index in _unused(layout):
        name = layout.columns[index].name
        is_id = _NAMES_SAMPLES.search(" ".join(known.words(name)))
        if is_id and not _OF_AN_ANALYSIS.search(name) and _divides_samples(table, layout, index):
            return _noted(layout.guessing(index, Role.SAMPLE), index, "the sample's id", False)
    return layout


def _divides_samples(table: Table, layout: Layout, index: int) -> bool:
    """Whether the column holds sample ids.

    Each label must belong to one place and time, some of which have several labels, and labels must
    be shared by several results.
    """
    body = layout.body(table)
    texts, samples = table.texts(index, body), _keys(table, layout, _OF_A_SAMPLE, body)
    return len(set(samples)) < len(set(zip(texts, samples))) == len(set(texts)) < len(texts)


def _ask(table: Table, layout: Layout, index: int, labels: set[str], is_usual: bool) -> Layout:
    name = layout.columns[index].name or f"#{index + 1}"
    shown = listed([f"'{label[:30]}'" for label in sorted(labels)], 3)
    cause = f"Several results of one analyte in {table.name} differ only in '{name}' ({shown})"
    if is_usual:
        raise SillmarkError(
            f"{cause}. Say what it holds in the roles of columns (COLUMNS): {name}=analyte, or "
            "depth, date, sample, replicate, medium or ignore."
        )
    text = (
        f"{cause}, and were kept on separate points; if they belong in separate fields, give it "
        "the role of medium in the roles of columns (COLUMNS)."
    )
    return layout.guessing(index, Role.REPLICATE).noting("repeated-results", text)


def _check_places(table: Table, layout: Layout) -> None:
    """Coordinates that change from analyte to analyte of one sample are from another table."""
    axes = layout.find(Role.X) + layout.find(Role.Y)
    if not (layout.is_long and axes and layout.find(Role.LOCATION)):
        return
    if any(layout.columns[index].is_chosen for index in axes):
        return
    rows = layout.body(table)[:_MOST_JUDGED]
    roles = tuple(role for role in _OF_A_SAMPLE if role not in (Role.X, Role.Y))
    samples = _keys(table, layout, roles, rows)
    count = len(set(samples))
    results = len(set(zip(samples, _keys(table, layout, _OF_A_RESULT, rows))))
    places = {pair for pair in zip(samples, table.column(axes[0], rows)) if pair[1] != ""}
    placed = len(dict(places))
    if count > 1 and results > 0.9 * len(rows) and placed > 1 and len(places) > 1.5 * placed:
        x, y = (layout.columns[index].name for index in (axes[0], axes[-1]))
        raise SillmarkError(
            f"The results of one sample in {table.name} have different coordinates, which may be "
            "those of another table. Give the locations (LOCATIONS) as a file of their own with "
            f"{x}=ignore, or confirm {x}=x; {y}=y, in the roles of columns (COLUMNS)."
        )
