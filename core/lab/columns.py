"""A column of results, with its qualifiers, limits and units, as numbers in one unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..messages import Note, SillmarkError, counted, listed, number
from .cells import Status, read_cell, read_flag, read_qualifier
from .companions import flag_meaning
from .numerals import check_decimal, choose_decimal
from .reading import Account, Mask, Reading, Texts, is_numeric, read_cells
from .units import conversion, read_unit, scaled

NO_DATA_CODES = (
    -99.0, -999.0, -9999.0, -99999.0, -999999.0, -99.9, -99.99, -999.9, -999.99, -9999.9,
    -9999.99, -999.25, -32767.0, -32768.0, 9999.0, 99999.0, 999999.0,
)  # fmt: skip
HUGE = 1e20
"""Magnitudes from here on are codes too: GSLIB's -1e21, Surfer's 1.7e38, a raster's -3.4e38."""


@dataclass(frozen=True, eq=False)
class Column:
    """Results in one `unit`. `values` holds the limit for BELOW and ABOVE, NaN for no value."""

    values: NDArray[np.float64]
    status: NDArray[np.int8]
    unit: str
    notes: tuple[Note, ...]


def read_column(
    cells: Iterable[object],
    *,
    ids: Iterable[int] | None = None,
    qualifiers: Iterable[object] | None = None,
    qualifier_name: str = "",
    limits: Iterable[object] | None = None,
    units: Iterable[object] | None = None,
    limit_units: Iterable[object] | None = None,
    decimal: str = "auto",
    negatives_are_limits: bool = False,
) -> Column:
    """Read results such as `12.5`, `<0,05`, `0.4 U` or `ND`.

    The other columns have one cell a row. `qualifier_name` tells what a yes or a 1 among the
    qualifiers means. `ids` name the rows in the notes, and count from 0 by default. Mixed units
    are converted to the commonest. A non-detect's value is NaN only if nothing was detected.

    >>> read_column(["1,5", "<0,5", "n/a"]).values.tolist()
    [1.5, 0.5, nan]
    """
    check_decimal(decimal)
    cells = _sized(cells)
    count = len(cells)
    account = Account(np.arange(count) if ids is None else np.asarray(_sized(ids, count)))
    names = {"": 0}
    results = read_cells(cells, decimal, names, account)
    _find_no_data(results, account)
    if negatives_are_limits:
        _negatives_to_limits(results, account)
    written_below = results.status == Status.BELOW
    if qualifiers is not None:
        _qualify(results, _sized(qualifiers, count), qualifier_name, account)
    results.values[(results.status == Status.BELOW) & (results.values <= 0)] = np.nan
    if units is not None:
        _fill_units(results, _sized(units, count), names, account)
    if limits is not None:
        stated = _read_limits(_sized(limits, count), cells, results, decimal, names)
        if limit_units is not None:
            _fill_units(stated, _sized(limit_units, count), names, account)
        _take_limits(results, stated, ~written_below, list(names), account)
    unit = _convert(results, list(names), account)
    _fill_missing_limits(results, account)
    return Column(results.values, results.status, unit, tuple(account.notes))


def read_qualifiers(cells: Iterable[object], name: str) -> NDArray[np.int8]:
    """The Status that each qualifier or flag gives: MISSING if empty, UNREADABLE if unknown."""
    return _qualifier_status(Texts.of(cells), name)


def _sized(cells: Any, count: int | None = None) -> Any:
    if np.ma.isMaskedArray(cells):
        cells = cells.tolist()
    if not isinstance(cells, (np.ndarray, list, tuple)):
        cells = list(cells)
    if getattr(cells, "ndim", 1) != 1 or count not in (None, len(cells)):
        raise SillmarkError("Give one result a row, and as many ids, qualifiers, limits and units.")
    return cells


def _is_code(values: NDArray[np.float64]) -> Mask:
    codes = np.abs(values) >= HUGE
    suspects = np.flatnonzero((values <= -99) | (values >= 9999))
    if len(suspects):
        codes[suspects] |= np.isin(values[suspects], NO_DATA_CODES)
    return codes


def _find_no_data(results: Reading, account: Account) -> None:
    codes = _is_code(results.values) & (results.status == Status.DETECTED)
    shown = listed([f"{code:g}" for code in np.unique(results.values[codes])], 3)
    account.add(
        "no-data-code",
        codes,
        f"What looks like a no-data code ({shown}) is used as the value of {{}}; "
        "if it is one, empty those cells or filter them out.",
    )


def _negatives_to_limits(results: Reading, account: Account) -> None:
    rows = (results.values < 0) & (results.status == Status.DETECTED) & ~_is_code(results.values)
    results.values[rows] *= -1
    results.status[rows] = Status.BELOW
    account.add("negative-limits", rows, "Read {} with a minus sign as non-detects.", False)


def _qualifier_status(texts: Texts, name: str) -> NDArray[np.int8]:
    meaning = flag_meaning(name)
    filled = [text for text in texts.distinct if text]
    # J, N and X are laboratory codes too, and a column of zeros flags nothing.
    flags = [text for text in filled if read_flag(text) and text.upper() not in ("J", "X")]
    if meaning is None and flags and all(read_flag(text) is not None for text in filled):
        raise SillmarkError(
            f"The name of the field '{name}' does not tell whether '{flags[0]}' marks a detection "
            "or a non-detect. Rename it 'detected' or 'non_detect', or choose another qualifier."
        )
    found = [read_qualifier(text, meaning) for text in texts.distinct]
    return texts.spread([Status.UNREADABLE if each is None else each for each in found], np.int8)


def _qualify(results: Reading, qualifiers: Any, name: str, account: Account) -> None:
    texts = Texts.of(qualifiers)
    said, status = _qualifier_status(texts, name), results.status
    unknown = (said == Status.UNREADABLE) & (status == Status.DETECTED)
    account.add(
        "unknown-qualifier",
        unknown,
        f"Took {{}} with an unknown qualifier ({texts.quoted(unknown)}) as detected; "
        "write < or U for a non-detect.",
    )
    censored = (status == Status.BELOW) | (status == Status.ABOVE)
    contradicted = censored & ((said == Status.BELOW) | (said == Status.ABOVE)) & (said != status)
    if flag_meaning(name) is not None:
        contradicted |= (status == Status.BELOW) & (said == Status.DETECTED)
    account.add(
        "qualifier-conflict",
        contradicted,
        "The qualifier contradicts the cell of {}, and the cell was used; check which is right.",
    )
    plain = (status == Status.DETECTED) | (status == Status.MISSING)
    for verdict in (Status.BELOW, Status.ABOVE):
        status[plain & (said == verdict)] = verdict
    status[(said == Status.REJECTED) & (status != Status.UNREADABLE)] = Status.REJECTED


def _fill_units(reading: Reading, units: Any, names: dict[str, int], account: Account) -> None:
    """Give the unit of its row to each value that has none in its own cell."""
    texts = Texts.of(units)
    stated = ["" if read_cell(text).status == Status.MISSING else text for text in texts.distinct]
    kinds = {read_unit(text) for text in stated if text}
    if len({unit.kind for unit in kinds}) > 1 and not any(unit.known for unit in kinds):
        rows = texts.spread(list(map(bool, stated)), bool)
        account.add(
            "unknown-units",
            rows,
            f"Ignored the units of {{}} ({texts.quoted(rows)}), which are no known units of "
            "measurement; check that the results share one unit.",
        )
        return
    codes = texts.spread([names.setdefault(text, len(names)) for text in stated], np.intp)
    reading.units = np.where(reading.units == 0, codes, reading.units)


def _read_limits(
    limits: Any, cells: Any, results: Reading, decimal: str, names: dict[str, int]
) -> Reading:
    """The limits, read by the decimal mark of results and limits together."""
    if decimal == "auto" and not is_numeric(limits):
        written = {cell for column in (limits, cells) for cell in column if isinstance(cell, str)}
        numerals = [read_cell(text.strip()).numeral for text in sorted(written)]
        decimal = choose_decimal(numerals, decimal)
    return read_cells(limits, decimal, names, Account(np.arange(len(results.values))))


def _take_limits(
    results: Reading, limits: Reading, flagged: Mask, names: list[str], account: Account
) -> None:
    units = np.where(limits.units == 0, results.units, limits.units)
    below = (results.status == Status.BELOW) & (limits.values > 0)
    sizes = np.array([read_unit(name).size for name in names])
    own_units = np.where(results.units == 0, units, results.units)
    ratio = np.full(len(below), np.nan)
    with np.errstate(all="ignore"):
        ratio[below] = (results.values * sizes[own_units] / (limits.values * sizes[units]))[below]
    halved = flagged & np.isclose(ratio, 0.5)
    account.add(
        "half-limit",
        halved,
        "Restored the detection limit of {} reported as half of the limit.",
        False,
    )
    rows = halved | (below & np.isnan(results.values))
    results.values[rows] = limits.values[rows]
    results.units[rows] = units[rows]


def _convert(results: Reading, names: list[str], account: Account) -> str:
    """Bring all values to the commonest unit of the detections, and name it."""
    if len(names) == 1:
        return ""
    valued = np.isfinite(results.values) & (results.status <= Status.ABOVE)
    present = [code for code in np.unique(results.units[valued]) if code]
    if not present:
        return ""
    votes = np.bincount(results.units[results.status == Status.DETECTED], minlength=len(names))
    units = {code: read_unit(names[code]) for code in present}
    by_size: Counter[float] = Counter()
    for code, unit in units.items():
        by_size[unit.size] += votes[code]
    target = max(units.values(), key=lambda unit: (by_size[unit.size], unit.size))
    stated_basis = next((unit for unit in units.values() if unit.basis), target)
    bare = valued & (results.units == 0)
    for code, unit in units.items():
        factor = conversion(unit, target)
        conversion(unit, stated_basis)
        if factor == 1:
            continue
        if bare.any():
            raise SillmarkError(
                f"The results are in both {unit.name} and {target.name}, with no unit for "
                f"{counted(int(bare.sum()), 'row')}. Give each row its unit."
            )
        rows = valued & (results.units == code)
        values = [scaled(value, factor) for value in results.values[rows].tolist()]
        if not np.isfinite(values).all():
            raise SillmarkError(f"A result in {unit.name} is too large to convert. Correct it.")
        results.values[rows] = values
        account.add("converted", rows, f"Converted {{}} from {unit.name} to {target.name}.", False)
    account.add(
        "unit-assumed",
        bare,
        f"Took {{}} with no unit to be in {target.name}; check that this holds.",
    )
    return target.name


def _fill_missing_limits(results: Reading, account: Account) -> None:
    values, status = results.values, results.status
    rejected = status == Status.REJECTED
    account.add("rejected", rejected, "Left out {} marked as rejected.", False)
    values[status > Status.ABOVE] = np.nan
    unstated = (status == Status.ABOVE) & np.isnan(values)
    status[unstated] = Status.UNREADABLE
    account.add(
        "no-upper-limit",
        unstated,
        "Left out {} above an unstated limit; write the limit, as in >50.",
    )
    rows = (status == Status.BELOW) & np.isnan(values)
    if not rows.any():
        return
    detections = values[(status == Status.DETECTED) & ~_is_code(values)]
    if (detections > 0).any():
        detections = detections[detections > 0]
    if len(detections):
        values[rows] = detections.min()
        taken = f"the lowest detection, {number(detections.min())}, is used instead"
    else:
        taken = "there is no detection to use instead"
    account.add(
        "no-limit", rows, f"No detection limit is given for {{}}, and {taken}; give a limit field."
    )
