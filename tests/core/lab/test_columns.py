import csv
import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from sillmark.core.lab import Status, read_column
from sillmark.core.messages import SillmarkError

DETECTED, BELOW, ABOVE, MISSING, REJECTED, UNREADABLE = Status
with (Path(__file__).parents[2] / "data/lab/cells.csv").open(encoding="utf-8") as file:
    CELLS = list(csv.DictReader(file))


def topics(column):
    return {note.topic: note.ids for note in column.notes}


@pytest.mark.parametrize("row", CELLS, ids=[row["cell"] for row in CELLS])
def test_cells_as_people_type_them(row):
    if row["status"] == "ambiguous":
        with pytest.raises(SillmarkError, match=r"1\.234 or 1234"):
            read_column([row["cell"]])
        return
    column = read_column([row["cell"]])
    status = "rejected" if "rejected" in row["why"] else row["status"]
    assert column.status[0] == Status[status.replace("suspect", "detected").upper()]
    np.testing.assert_equal(column.values[0], float(row["value"] or "nan"))
    assert ("no-data-code" in topics(column)) == (status == "suspect")


@pytest.mark.parametrize(
    ("status", "value", "cells"),
    [
        (DETECTED, 1234.5, ["1'234.5", "1\u00a0234,5", "1\u202f234.5", "+1234.5", "1.2345D3"]),
        (DETECTED, 1234567, ["1,234,567", "1.234.567", "1 234 567", 1234567, Decimal(1234567)]),
        (DETECTED, 0.5, [".5", ",5", "5e-1", "5 x 10^-1", "0.5 ± 0.1", "0.5*", "0.5 (J)", "~0.5"]),
        (DETECTED, 0.5, ["0.5J+", "J 0.5", "0.5 B J", "0.5%", "0.5 mg/kg TS", "0,500", "０.５"]),
        (BELOW, 0.5, ["<=0.5", "< .5", "＜0.5", "<0.5 U", "0.5u", "U 0.5", "0.5 ND", "ND(<0.5)"]),
        (BELOW, 0.5, ["0.5 mg/kg U", "0.5 U µg/l", "<LOQ (0.5)", "ND (0.5 mg/l)", "n.d. <0,5"]),
        (ABOVE, 50, ["≥50", ">= 50", "> 50 ppm"]),
        (BELOW, np.nan, ["N.D.", "N/D", "not detected", "Non-detect", "<DL", "< BG", "U", "<0"]),
        (MISSING, np.nan, [None, np.nan, " ", "--", "—", "#N/A", "NULL", "not analysed"]),
        (REJECTED, np.nan, ["R", "<0.5 R", "0.5 UR", "3 mg/kg R"]),
        (UNREADABLE, np.nan, ["1-2", "2024-01-02", "1.2.3", "12 34", "1e999", np.inf, "inf", ">"]),
        (UNREADABLE, np.nan, ["(0.5)", "10³", "½", "1_000", "5 DUP", "#DIV/0!", True, {}, "- 5"]),
    ],
)
def test_the_whole_kind(status, value, cells):
    for cell in cells:
        column = read_column([cell])
        assert column.status[0] == status, cell
        np.testing.assert_equal(column.values[0], value, err_msg=str(cell))


def test_the_column_settles_the_decimal_mark():
    assert read_column(["1,234", "0,5"]).values[0] == 1.234
    assert read_column(["1,234", "<0.5"]).values[0] == 1234
    assert read_column(["1.234", "7"]).values[0] == 1.234
    assert read_column(["1,234"], decimal="comma").values[0] == 1.234
    column = read_column(["1.234", "0,5", 1.234])
    assert column.values.tolist() == [1234, 0.5, 1.234]
    assert topics(column) == {"thousands": (0,)}
    with pytest.raises(SillmarkError, match="decimal mark"):
        read_column(["1,234", "0,5", "0.5"])


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("detect_flag", ["Y", "N"]),
        ("detect_fla", ["y", "n"]),
        ("D_Zinc", np.array([1, 0])),
        ("non_detect", np.array([0.0, 1.0])),
        ("Zn_ND", ["", "x"]),
        ("censored", [False, True]),
        ("ZnCen", ["FALSE", "TRUE"]),
        ("lab_qualifiers", ["N", "UJ"]),
        ("", [None, "<"]),
    ],
)
def test_a_flag_means_what_its_name_says(name, flags):
    column = read_column(np.array([3.0, 1.0]), qualifiers=flags, qualifier_name=name)
    assert column.status.tolist() == [DETECTED, BELOW]
    assert column.values.tolist() == [3, 1]
    assert not column.notes


def test_flags_of_unknown_meaning_are_refused():
    with pytest.raises(SillmarkError, match="Rename"):
        read_column([3, 1], qualifiers=[0, 1], qualifier_name="flag")


def test_doubtful_qualifiers_warn():
    column = read_column(
        ["3", "<1", "2"], ids=[7, 8, 9], qualifiers=["?", "Y", "R"], qualifier_name="detected"
    )
    assert topics(column) == {
        "unknown-qualifier": (7,),
        "qualifier-conflict": (8,),
        "rejected": (9,),
    }


def test_limits_come_from_the_cell_the_limit_field_or_the_lowest_detection():
    column = read_column(
        ["<2", "ND", None, "0.25", "ND", "4", "0"],
        qualifiers=["", "", "U", "U", "", "", ""],
        limits=[500, 500, 500, 500, None, 500, 500],
        units=["mg/kg"] * 7,
        limit_units=["ug/kg"] * 7,
    )
    assert column.values.tolist() == [2, 0.5, 0.5, 0.5, 4, 4, 0]
    assert column.unit == "mg/kg"
    assert topics(column)["no-limit"] == (4,)


def test_negatives_are_limits_on_request_but_codes_are_not():
    column = read_column(np.array([-2.0, 5.0, -9999.0]), negatives_are_limits=True)
    assert column.values.tolist() == [2, 5, -9999]
    assert column.status.tolist() == [BELOW, DETECTED, DETECTED]
    assert topics(column)["no-data-code"] == (2,)


def test_units_are_converted_exactly():
    column = read_column(["70 µg/l", "5 ug/L", "<0.07 mg/l", "2 mg/m³", "1 mg L-1"])
    assert column.values.tolist() == [70, 5, 70, 2, 1000]


@pytest.mark.parametrize(
    "cells",
    [
        ["1 mg/kg", "1 mg/l"],
        ["1 ppm", "1 mg/l"],
        ["1 mg/kg", "1 mg/kg", "1 mg/kg dry", "1 mg/kg wet"],
        ["1 mg/kg", "1 ug/kg", "1"],
    ],
)
def test_units_that_do_not_fit_are_refused(cells):
    with pytest.raises(SillmarkError, match="unit"):
        read_column(cells)


def test_geological_units_are_not_units_of_measurement():
    column = read_column([1, 2], units=["Clay", "Sand"])
    assert (column.unit, list(topics(column))) == ("", ["unknown-units"])


def test_arrays_are_read_like_their_text_and_left_alone():
    values = np.array([1.5, np.nan, -2.0, np.inf, 1.234])
    fast = read_column(values, negatives_are_limits=True)
    plain = read_column([str(value) for value in values], negatives_are_limits=True)
    np.testing.assert_equal((fast.values, fast.status), (plain.values, plain.status))
    assert values[2] == -2


def test_any_text_gives_a_result_or_our_error():
    pieces = [*"0123456789.,<>-+eE ()/%'−µ²\0\n{}", "ND", "U", "R", "mg/kg", "ug/l", "1e308", "Y"]
    generator = random.Random(1)

    def texts():
        return ["".join(generator.choices(pieces, k=generator.randrange(5))) for _ in range(3)]

    results = 0
    for _ in range(1500):
        extras = generator.sample(["qualifiers", "limits", "units", "limit_units"], 2)
        try:
            column = read_column(texts(), **{name: texts() for name in extras})
        except SillmarkError:
            continue
        results += 1
        assert np.isfinite(column.values[np.isin(column.status, [DETECTED, ABOVE])]).all()
        assert np.isnan(column.values[column.status > ABOVE]).all()
    assert results > 1000
