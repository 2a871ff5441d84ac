import random

import pytest

from sillmark.core.lab import ImportOptions, Role, guess_layout, import_results, parse_table
from sillmark.core.lab.contents import list_contents, tally
from sillmark.core.lab.locations import naming_field
from sillmark.core.lab.overrides import apply_overrides, with_override
from sillmark.core.messages import Cancelled, SillmarkError


def cells(text, overrides=""):
    table = parse_table(text.encode())
    result = import_results(table, apply_overrides(guess_layout(table), overrides))
    return {analyte.field: analyte.cells[0] for analyte in result.analytes}


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Cd,Cd_ND,Cd,Cd_ND", "5,0,7,1", {"Cd": "5", "Cd_2": "<7"}),
        ("Cd,Cd_ND,Cd,Cd_ND", "5,1,7,0", {"Cd": "<5", "Cd_2": "7"}),
        ("Cd,Cd,Cd_ND,Cd_ND", "5,7,1,0", {"Cd": "<5", "Cd_2": "7"}),
        ("D_Cd,Cd,D_Cd,Cd", "1,5,0,7", {"Cd": "5", "Cd_2": "<7"}),
        ("Cd,Cd_ND,Cd_ND,Zn", "5,1,1,7", {"Cd": "<5", "Zn": "7"}),
        ("Cd,Cd_ND,Cd", "5,1,7", {"Cd": "<5", "Cd_2": "7"}),
        ("Cd,Cd_LOD,Cd,Cd_LOD", "ND,1,ND,2", {"Cd": "<1", "Cd_2": "<2"}),
        ("Cd,ND,Cd,ND", "5,0,7,1", {"Cd": "5", "Cd_2": "<7"}),
        ("Analyte,Result,Qual,Qual", "Cd,5,,U", {"Cd": "<5"}),
    ],
)
def test_flags_under_repeated_headings_go_with_their_own_results(header, row, expected):
    assert cells(f"x,y,{header}\n0,0,{row}") == expected


def test_repeated_headings_of_results_draw_a_warning():
    notes = import_results(parse_table(b"x,y,Cd,Cd\n0,0,1,2")).notes
    assert [note.topic for note in notes if note.warning] == ["repeated-heading"]


def test_a_result_that_is_given_up_takes_its_flag_with_it():
    assert cells("x,y,Cd,Cd_ND,Zn\n0,0,5,1,7", "cd = ignore") == {"Zn": "7"}


def test_written_overrides_read_back_whatever_the_headings():
    layout = guess_layout(parse_table(b'x,y,"a;b",c=d,e:f,Cd,Cd,\n0,0,1,1,1,1,1,'))
    for index in range(len(layout.columns)):
        for owner in range(2, 7):
            text = with_override("", layout, index, Role.LIMIT, owner)
            column = apply_overrides(layout, text).columns[index]
            assert (column.role, column.owner) == (Role.LIMIT, owner)
    assert with_override("x=ignore; y=z", layout, 0, Role.Y, None) == "y=z; x=y"


def test_any_override_gives_a_layout_or_our_own_error():
    layout, generator = guess_layout(parse_table(b"x,y,Cd,Cd\n0,0,1,2")), random.Random(1)
    pieces = ["x", "Cd", "#0", "#3", "#9", "=", "=", ":", ";", "limit", "result", " ", "é"]
    outcomes = set()
    for _ in range(3000):
        text = "".join(generator.choices(pieces, k=generator.randrange(6)))
        try:
            outcomes.add(apply_overrides(layout, text) == layout)
        except SillmarkError:
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}


def test_row_numbers_are_not_taken_for_names():
    fields = {"fid": [1, 2, 3], "id": [1, 2, 3], "sample": ["01", "02", "9"], "note": "abc"}
    assert naming_field(fields, ["1", "2", "3"]) == "sample"
    assert naming_field(fields, ["M1"]) == ""


def test_contents_ignore_the_filters_and_quality_control():
    table = parse_table(
        b"x,y,depth,date,sample type,Cd\n0,0,0-1 m,2024-01-02,N,-1\n1,0,0-1 m,2024-03-04,N,ND\n"
        b"2,0,2 m,2024-03-04,N,>5\n3,0,9 m,2024-05-06,LB,1"
    )
    contents = list_contents(table, guess_layout(table), ImportOptions(max_depth=1))
    assert (contents.depths, contents.depth_unit) == ((((0, 1), 2), ((2, 2), 1)), "m")
    assert contents.dates == (("2024-01-02", 1), ("2024-03-04", 2))
    assert tally(import_results(table).analytes[0]) == (1, 1, 1)


def test_an_import_reports_progress_and_can_be_cancelled():
    table, shares = parse_table(b"x,y,Cd,Zn\n0,0,1,2"), []
    import_results(table, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 4
    with pytest.raises(Cancelled):
        import_results(table, progress=lambda share: share > 0.5)
