"""Tables that could be misread with no sign of it: each is read rightly, or refused."""

import pytest

from sillmark.core.lab import ImportOptions, guess_layout, import_results, orient, parse_table
from sillmark.core.lab.contents import account, fold
from sillmark.core.lab.merging import merge_imports
from sillmark.core.lab.overrides import apply_overrides
from sillmark.core.messages import SillmarkError


def imported(text, columns="", **options):
    table = orient(parse_table(text.encode()))
    layout = apply_overrides(guess_layout(table), columns)
    return import_results(table, layout, options=ImportOptions(**options))


def cells(result):
    return {analyte.field: list(analyte.cells) for analyte in result.analytes}


def warnings(result):
    return {note.topic for note in result.notes if note.warning}


@pytest.mark.parametrize(
    "text",
    [
        "Well,Analyte,Result,,Well,X,Y\nA,Pb,1,,B,2,0\nA,Zn,5,,A,1,0\nB,Pb,2,,,,",
        "Well,Analyte,Result,Well,X,Y\nA,Pb,1,B,2,0\nA,Zn,5,A,1,0\nB,Pb,2,,,",
        "Hole,X,Y,,Well,Analyte,Result\nB,2,0,,A,Pb,1\nA,1,0,,A,Zn,5\n,,,,B,Pb,2",
        "Well,X,Y,Well,Analyte,Result\nB,2,0,A,Pb,1\nA,1,0,A,Zn,5\n,,,B,Pb,2",
        "Well,Pb,Zn,,Pegel,X,Y\nA,1,5,,B,2,0\nB,2,,,A,1,0",
        "Well,Pb,Zn,,X,Y,Name\nA,1,5,,2,0,B\nB,2,,,1,0,A\n,,,,3,0,C",
        "Well,X,Y,,Pb,,Zn\nA,1,0,,1,,5\nB,2,0,,2,,",
        "Well,Pb,Zn,,Well,X,Y\nA,1,5,,A,1,0\nB,2,,,B,2,0",
    ],
)
def test_a_result_takes_the_coordinates_of_its_own_well(text):
    result = imported(text)
    assert [point[:2] for point in result.points] == [("A", 1), ("B", 2)]
    assert cells(result) == {"Pb": ["1", "2"], "Zn": ["5", ""]}


@pytest.mark.parametrize("gap", ["", ","])
def test_a_list_of_coordinates_with_no_names_is_refused(gap):
    rows = ["A,Pb,1,{}1,0", "A,Zn,2,{}2,0", "B,Pb,3,{}3,0", "B,Zn,4,{}4,0"]
    with pytest.raises(SillmarkError, match="coordinates"):
        imported("\n".join(["Well,Analyte,Result,{}X,Y", *rows]).replace("{}", gap))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("Sample ID", "a", "b"),
        ("Jar", "J-17", "J-40"),
        ("Year", "1998", "2016"),
        ("Jahr", "1998", "2016"),
        ("When", "1998-03-01", "2016-05-07"),
        ("Horizon", "0-10 cm", "30-60 cm"),
        ("Round", "1", "2"),
    ],
)
def test_samples_never_share_a_point(name, old, new):
    text = f"x,y,{name},Analyte,Result\n0,0,{old},Pb,740\n0,0,{new},Pb,20\n0,0,{new},Zn,65"
    assert cells(imported(text)) == {"Pb": ["740", "20"], "Zn": ["", "65"]}


def test_samples_with_no_analyte_in_common_do_not_share_a_point():
    text = "x,y,Jar ID,Analyte,Result\n0,0,a,Pb,1\n0,0,a,Cd,2\n0,0,b,Zn,3\n0,0,b,Cu,4"
    assert len(imported(text).points) == 2


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [("Stof", "Lead", "Zinc"), ("Test", "PFOA", "PFOS"), ("Det", "7439-92-1", "7440-66-6")],
)
@pytest.mark.parametrize("result", ["Result", "Messwert", "Amount"])
def test_chemicals_never_share_a_field(name, first, second, result):
    text = f"x,y,{name},{result}\n0,0,{first},1\n0,0,{second},2\n1,0,{first},3\n1,0,{second},4"
    assert cells(imported(text)) == {first: ["1", "3"], second: ["2", "4"]}


def test_a_column_that_explains_repeats_and_cannot_be_named_is_asked_about():
    rows = [
        f"{x},0,{how},{name},{x + len(how)}"
        for x in (0, 1)
        for how in ("F", "UF")
        for name in ("Pb", "Zn")
    ]
    text = "\n".join(["x,y,Prot,Analyte,Result", *rows])
    with pytest.raises(SillmarkError, match=r"differ only in 'Prot'.*\(COLUMNS\)"):
        imported(text)
    assert list(cells(imported(text, "Prot=medium"))) == ["Pb F", "Pb UF", "Zn F", "Zn UF"]
    assert len(imported(text, "Prot=ignore").points) == 4
    with pytest.raises(SillmarkError, match="differ only in 'Par'"):
        imported("x,y,Par,Result\n0,0,1382,1\n0,0,1383,2\n1,0,1382,3\n1,0,1383,4")


@pytest.mark.parametrize("name", ["Matrix", "Kind", "Sample type"])
def test_leachate_and_water_never_share_a_field(name):
    text = f"x,y,{name},Analyte,Result,Unit\n0,0,Leachate,Pb,1,ug/l\n1,0,Water,Pb,2,ug/l"
    assert list(cells(imported(text)).values()) == [["1", ""], ["", "2"]]


def test_one_name_with_two_codes_in_a_sample_is_two_chemicals():
    text = "x,y,Analyte,Code,Result\n0,0,C8,AL,1\n0,0,C8,AR,2\n0,0,Pb,7439-92-1,3\n1,0,Pb,PB,4"
    result = imported(text)
    assert cells(result) == {"C8 AL": ["1", ""], "C8 AR": ["2", ""], "Pb": ["3", "4"]}
    assert dict(zip(dict(result.fields()), next(result.records())))["cas_Pb"] == "7439-92-1"


@pytest.mark.parametrize(
    ("name", "detected", "below", "value"),
    [
        ("Code remarque", "1", "10", 2),
        ("RqAna", "1", "2", 2),
        ("Code", "1", "10", 2),
        ("Flag", "0", "1", 2),
        ("Qualifier", "A", "K", 2),
        ("Stat", "pos", "neg", 0),
        ("Mark", "=", "ND", 0),
    ],
)
@pytest.mark.parametrize("is_long", [True, False])
def test_a_code_that_goes_with_the_limit_marks_non_detects(name, detected, below, value, is_long):
    header, pb = ("Analyte,Result", "Pb,") if is_long else ("Pb", "")
    text = f"x,y,{header},{name},LOQ\n0,0,{pb}7,{detected},2\n1,0,{pb}{value},{below},2"
    assert cells(imported(f"{text}\n2,0,{pb}9,{detected},2")) == {"Pb": ["7", "<2", "9"]}


def test_a_code_with_no_limit_to_check_it_by_is_asked_about():
    pairs = enumerate(["7,1", "2,4", "9,1", "2,4", "2,4"])
    text = "x,y,Analyte,Result,K\n" + "\n".join(f"{x},0,Pb,{pair}" for x, pair in pairs)
    with pytest.raises(SillmarkError, match="NON_DETECT_CODES"):
        imported(text)
    result = imported(text, "K=qualifier", non_detect_codes="4")
    assert cells(result) == {"Pb": ["7", "<2", "9", "<2", "<2"]}
    text = "x,y,Analyte,Result,Remark\n0,0,Pb,7,1\n1,0,Pb,2,4"
    assert "unknown-qualifier" in warnings(imported(text))


@pytest.mark.parametrize(
    ("text", "zinc"),
    [
        ("x;y;Depth;Pb;Zn\n0;0;0.3;8,5;1.480", "1480"),
        ("x;y;Depth;Pb;Zn\n0,5;0;0,3;8.5;1.480", "1.48"),
        ("x,y,Zn\n0,0,1.480", "1.48"),
        ("x;y;Zn\n0;0;1.480", None),
        ("x;y;Zn\n0.5;0;1.480", None),
        ("x\ty\tZn\n0,5\t0\t1.480", None),
        ("x;y;Pb;Cd;Zn\n0;0;8,5;0.2;1.480", None),
    ],
)
def test_the_results_own_convention_settles_a_point_or_the_user_does(text, zinc):
    if zinc is None:
        with pytest.raises(SillmarkError, match=r"\(DECIMAL\)"):
            imported(text)
    decimal = "auto" if zinc else "comma"
    assert cells(imported(text, decimal=decimal))["Zn"] == [zinc or "1480"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Lon,Lat", "3°06'36\"W,52°42'18\"N"),
        ("X,Y", "W 3° 6.6',N 52° 42.3'"),
        ("LONG_DMS,LAT_DMS", "-3 06 36,52 42 18"),
        ("Longitude,Latitude", "-3:06:36,52:42:18"),
        ("Longitude,Latitude", "3.11 W,52.705 N"),
        ("Long_W,Lat_N", "3.11,52.705"),
        ("LON_DEG,LON_MIN,LON_SEC,LAT_DEG,LAT_MIN,LAT_SEC", "-3,6,36,52,42,18"),
        ("lon deg,lon min,lon dir,lat deg,lat min,lat dir", "3,6.6,W,52,42.3,N"),
        ("GPS Longitude (WGS84),GPS Latitude (WGS84)", "-3.11,52.705"),
    ],
)
def test_angles(header, row):
    result = imported(f"{header},Pb\n{row},1")
    assert result.points[0][1:3] == pytest.approx((-3.11, 52.705), abs=1e-12)
    assert list(cells(result)) == ["Pb"]


def test_ids_errors_and_indium():
    header = "x,y,Lab No,Batch #,Year built,Top5_In,Top5_Cd,Top5_Cd SD,Pb ± (ppm),Depth_in"
    result = imported(f"{header}\n0,0,71,4,1992,0.02,3,0.1,0.2,6")
    assert [(each.field, each.unit) for each in result.analytes] == [
        ("Top5_In", ""),
        ("Top5_Cd", ""),
    ]
    assert result.depth_unit == "in"


def test_an_unknown_unit_is_kept_and_named():
    result = imported("Site,x,y,A,B,C,Pb\n,,,mUr,mUr,mUr,mg/kg\nS,0,0,1,2,3,4")
    assert [each.unit for each in result.analytes] == ["mUr", "mUr", "mUr", "mg/kg"]
    assert "unknown-unit" in warnings(result)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Well,x,y,Pb\n,,,2\nA,0,0,ND\nB,1,0,7", "<2"),
        ("Well,x,y,Pb\nA,0,0,ND\nB,1,0,7\nDetection limit (LOQ),,,2", "<2"),
        ("LOR,,,2\nWell,x,y,Pb\nA,0,0,ND\nB,1,0,7", "<2"),
        ("Well,x,y,Pb\n,,,450\nA,0,0,ND\nB,1,0,7", "ND"),
    ],
)
def test_a_row_of_limits_is_told_from_one_of_guideline_values(text, first):
    assert cells(imported(text)) == {"Pb": [first, "7"]}


def test_free_product():
    rows = ["0,0,GW,9,m", "0,0,NAPL,12,mm", "1,0,NAPL,0,mm", "1,0,Bz,4,ug/l", "1,0,Tol,5,ug/l"]
    result = imported("\n".join(["x,y,Analyte,Result,Unit", *rows, "2,0,Bz,LNAPL,"]))
    assert cells(result) == {
        "GW": ["9", "", ""],
        "NAPL": ["12", "0", ""],
        "Bz": ["NAPL", "4", "NAPL"],
        "Tol": ["NAPL", "5", "NAPL"],
    }


def test_a_repeated_row_counts_once_only_if_its_sample_is_named():
    assert len(imported("x,y,Sample,Analyte,Result\n0,0,a,Pb,1\n0,0,a,Pb,1").points) == 1
    assert len(imported("x,y,Analyte,Result\n0,0,Pb,1\n0,0,Pb,1").points) == 2


def test_merging_converts_units_and_keeps_media_and_revisions_apart():
    header = "x,y,Sample,Depth ({}),Matrix,Analyte,Result,Unit\n"
    first = imported(header.format("m") + "0,0,a,0.5,Water,Pb,70,ug/l\n0,0,a,0.5,Water,Zn,1,ug/l")
    rows = "0,0,a,50,Water,PB,0.07,mg/l\n0,0,a,50,Water,Zn,2,ug/l\n1,0,b,9,Leachate,Pb,<3,ug/l"
    merged = merge_imports({"a.csv": first, "b.csv": imported(header.format("cm") + rows)})
    assert [point.depth for point in merged.points] == [0.5, 0.5, 0.09]
    assert list(cells(merged).values()) == [["70", "", ""], ["1", "2", ""], ["", "", "<3"]]
    assert "revised-results" in warnings(merged)


def test_cas_numbers_give_way_to_the_limit_on_fields_and_the_account_is_folded():
    rows = (f"{x},0,A{n},71-43-2,{x or 'ND'},mg/l" for n in range(700) for x in (0, 1))
    result = imported("\n".join(["x,y,Analyte,CAS,Result,Unit", *rows]))
    assert len(result.fields()) == 2 + 2 * 700
    shown, folded = fold(account(result))
    assert [note.topic for note in shown] == ["imported", "no-limit", "heading", "no-cas"]
    assert folded == 699 + 700


def test_a_cross_tab_keeps_fractions_and_blocks_apart():
    block = "Matrix:,{},Sample Type:,REG\n,,Sample ID:,{}\n,,x,0\n,,y,0\nAnalyte,CAS,Unit,\n"
    text = block.format("WATER", "A") + "Dissolved metals\nIron,7439-89-6,mg/l,1\nTotal metals\n"
    text += "Iron,,mg/l,2\npH,,,7\nSurrogates\nToluene-d8,,%,98\n" + block.format("SOIL", "B")
    result = import_results(orient(parse_table(f"{text}pH,,,5".encode()), "columns"))
    assert cells(result) == {
        "Iron dissolved": ["1", ""],
        "Iron total": ["2", ""],
        "pH WATER": ["7", ""],
        "pH SOIL": ["", "5"],
    }
    assert result.analytes[0].cas == "7439-89-6"


def test_ags_keeps_soil_leachate_and_water_apart_and_numbers_the_files_lines():
    text = (
        "GROUP,LOCA\nHEADING,LOCA_ID,LOCA_LAT,LOCA_LON\nDATA,A,52:42:18,-3:06:36\n"
        "GROUP,ERES\nHEADING,LOCA_ID,SAMP_TYPE,ERES_NAME,ERES_MATX,ERES_RVAL,ERES_RUNI,ERES_DETF\n"
        "DATA,A,ES,Pb,SOLID,1,mg/kg,Y\nDATA,A,ES,Pb,LIQUID,2,ug/l,N\nDATA,A,EW,Pb,LIQUID,3,ug/l,Y\n"
        "DATA,A,EW\nDATA,Z,EW,Pb,LIQUID,3,ug/l,Y"
    )
    result = imported(text)
    assert cells(result) == {"Pb soil": ["1", ""], "Pb leachate": ["<2", ""], "Pb water": ["", "3"]}
    assert result.points[0][1:3] == pytest.approx((-3.11, 52.705))
    lines = {note.topic: note.ids for note in result.notes}
    assert (lines["damaged-line"], lines["no-location"]) == ((9,), (10,))
