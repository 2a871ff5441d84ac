import csv
import random
from datetime import date
from pathlib import Path

import pytest

from sillmark.core.lab import (
    ImportOptions,
    Location,
    Locations,
    Role,
    Status,
    guess_companions,
    guess_layout,
    import_results,
    parse_table,
    read_column,
    read_locations,
    read_table,
    table_from_rows,
    tables,
)
from sillmark.core.messages import SillmarkError

DATA = Path(__file__).parents[2] / "data/lab"
DELIVERIES = ["wide_german_excel.csv", "long_flag.csv", "long_prefix.csv"]


def imported(text, locations=None, **options):
    table = parse_table(text.encode())
    return import_results(table, locations=locations, options=ImportOptions(**options))


def cells(result):
    return {analyte.field: list(analyte.cells) for analyte in result.analytes}


def topics(result):
    return {note.topic: note.ids for note in result.notes}


def delivery(name, **options):
    locations = read_locations(read_table(DATA / "locations.csv")) if "long" in name else None
    return import_results(read_table(DATA / name), None, locations, ImportOptions(**options))


@pytest.mark.parametrize("name", DELIVERIES)
def test_deliveries_give_the_expected_table(name):
    result = delivery(name, min_depth=0, max_depth=0.2)
    expected = list(csv.DictReader((DATA / "expected.csv").read_text().splitlines()))
    layer = dict(zip([name for name, _ in result.fields()], zip(*result.records())))
    cadmium, zinc = (
        read_column(layer[each.field], units=layer[guess_companions(each.field, list(layer)).unit])
        for each in result.analytes
    )
    assert list(zip(layer["location"], layer["x"], layer["y"])) == [
        (row["location"], float(row["x"]), float(row["y"])) for row in expected
    ]
    assert cadmium.values.tolist() == [float(row["cadmium_mg_kg"]) for row in expected]
    assert cadmium.status.tolist() == [Status[row["cadmium_status"].upper()] for row in expected]
    assert zinc.values.tolist() == [float(row["zinc_mg_kg"]) for row in expected]
    assert (cadmium.unit, zinc.unit, cadmium.notes, zinc.notes) == ("mg/kg", "mg/kg", (), ())


def test_every_row_is_accounted_for_once():
    result = delivery("long_flag.csv", min_depth=0, max_depth=0.2)
    notes = [note for note in result.notes if note.text.startswith(("Left out", "Imported"))]
    assert sorted(row for note in notes for row in note.ids) == list(range(1, 90))
    assert topics(result)["quality-control"] == (87, 88)
    assert topics(result)["no-location"] == (89,)
    assert "mixed-depths" not in topics(result)


def test_depths_stay_apart_and_warn_when_not_filtered():
    result = delivery("long_flag.csv")
    assert len(result.points) == 46
    assert len(topics(result)["mixed-depths"]) == 14


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
@pytest.mark.parametrize(
    ("separator", "mark", "end"),
    [(",", ".", "\n"), (";", ",", "\r\n"), ("\t", ",", "\r"), ("|", ".", "\n"), ("  ", ",", "\n")],
)
def test_dialects(encoding, separator, mark, end):
    text = "Report, 2024\n\nWell^X^Y^Pb\nWell^m^m^µg/l\nBrünn^1.5^2^<0.5\nB^3^4^1.234\n"
    text = text.replace("\nWell^m", "\nUnit^m").replace(".", mark).replace("^", separator)
    result = import_results(parse_table(text.replace("\n", end).encode(encoding)))
    assert list(result.records()) == [
        ["Brünn", 1.5, 2, "<0.5", "µg/l"],
        ["B", 3, 4, "1.234", "µg/l"],
    ]


def test_the_encoding_can_be_chosen():
    data = "Well,x,y,Pb\nŁódź,1,2,3".encode("cp1250")
    assert [note.topic for note in parse_table(data).notes] == ["encoding"]
    assert parse_table(data, encoding="cp1250").rows[1][0] == "Łódź"


def test_untidy_spellings_name_one_analyte():
    data = "x,y,Analyte,Result\n0,0,Phénol,1\n0,1,Phe\u0301nol.,2\n0,2,Ｐhénol,3\n".encode()
    result = import_results(parse_table(data + "0,3,PHÉNOL,4".encode("cp1252")))
    assert cells(result) == {"Phénol": ["1", "2", "3", "4"]}
    assert "encoding" in topics(result)


def test_an_unrecognised_column_of_analytes_is_found():
    assert cells(imported("x,y,What,Result\n0,0,Zn,1\n0,0,Pb,2")) == {"Zn": ["1"], "Pb": ["2"]}


def test_gslib():
    text = "Clustered data\n4 1 1\nXlocation\nYlocation\nElevation\nPrimary\n"
    text += " 39.5 18.5 2 .06\n5.5\t1.5 3 -999\n 1 2 4 1.5D+01\n"
    assert topics(imported(text))["no-data-code"] == (8,)
    result = imported(text, no_data=-999)
    assert list(result.records()) == [[39.5, 18.5, 2, "0.06"], [1, 2, 4, "15"]]
    assert "no-data-code" not in topics(result)
    with pytest.raises(SillmarkError, match="Line 10"):
        imported(text + "1 2 3\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "x_ft,y_ft,tcdd,transect_ft,non_detect\n0,0,3,50,1\n0,9,4,50,0",
            {"tcdd": ["<3", "4"], "transect": ["50", "50"]},
        ),
        ("x,y,Cd,Qual,Zn,Qual\n0,0,1,U,2,\n0,1,3,,4,R", {"Cd": ["<1", "3"], "Zn": ["2", "R"]}),
        ("x,y,Prefix,Cd,Prefix,Zn\n0,0,<,1,,2", {"Cd": ["<1"], "Zn": ["2"]}),
        ("x,y,Cd_ND,Cd,Cd_LOD,Zn\n0,0,1,,0.5,2", {"Cd": ["<0.5"], "Zn": ["2"]}),
        (
            "id,x,y,Cd,Zn\nLOD,,,0.5,\nA,0,0,ND,ND\nB,0,1,2,3",
            {"Cd": ["<0.5", "2"], "Zn": ["ND", "3"]},
        ),
        ("Easting,Northing,Y,Nd\n0,0,5,6", {"Y_2": ["5"], "Nd": ["6"]}),
        ("x;y;Cd;Zn\n0;0;0,5;1.022\nx;y;Cd;Zn\n0;1;1;7", {"Cd": ["0.5", "1"], "Zn": ["1022", "7"]}),
        ("x,y,analyte,result\n0,0,Zn,1\n0,0,ZN,2\n0,0,Pb,3", {"Zn": ["1", "2"], "Pb": ["3", ""]}),
        (
            "x,y,analyte,result,unit\n0,0,Zn,1,mg/kg\n0,0,Zn,2,mg/l",
            {"Zn mg_kg": ["1"], "Zn mg_l": ["2"]},
        ),
        (
            "x,y,analyte,fraction,result\n0,0,Zn,T,2\n0,0,Zn,D,1",
            {"Zn T": ["2"], "Zn D": ["1"]},
        ),
        (
            "x,y,analyte,result,detect_flag,validator_qualifiers,reportable_result\n"
            "0,0,Zn,1,N,,Yes\n0,1,Zn,2,Y,R,Yes\n0,2,Zn,3,Y,J,Yes\n0,2,Zn,9,Y,,No",
            {"Zn": ["<1", "R", "3"]},
        ),
        (
            "x,y,sample_type,Zn\n0,0,N,1\n0,0,FD,2\n0,0,Trip Blank,3\n0,0,MSD,4\n0,1,SD,5",
            {"Zn": ["1", "2", "5"]},
        ),
    ],
)
def test_layouts(text, expected):
    assert cells(imported(text)) == expected


def test_a_flag_among_several_analytes_waits_for_its_owner():
    table = parse_table(b"x,y,Cd,Zn,non_detect\n0,0,1,2,1")
    assert cells(import_results(table)) == {"Cd": ["1"], "Zn": ["2"]}
    assert "unused-qualifier" in topics(import_results(table))
    layout = guess_layout(table).with_role(4, Role.QUALIFIER, owner=2)
    assert cells(import_results(table, layout)) == {"Cd": ["<1"], "Zn": ["2"]}


def test_roles_can_be_set():
    table = table_from_rows([["a", "b", "c"], [1, 2.5, 1.234], [3, 4, "<0,5"]])
    with pytest.raises(SillmarkError, match="no coordinates"):
        import_results(table)
    layout = guess_layout(table).with_role(0, Role.X).with_role(1, Role.Y)
    assert list(import_results(table, layout).records()) == [[1, 2.5, "1.234"], [3, 4, "<0.5"]]


def test_joining_locations():
    places = [(7, 0, 0), ("b1", 1, 0), ("B1", 2, 0), ("C", 3, 0), ("C", 4, 0), ("D", 5, 0)]
    locations = Locations(tuple(Location(*place) for place in [*places, ("D", 5, 0)]))
    result = imported("Well,Zn\n007,1\nB1,2\nC,3\nd,4\nE,5", locations)
    assert [point.x for point in result.points] == [0, 2, 5]
    assert (topics(result)["two-locations"], topics(result)["no-location"]) == ((4,), (6,))


def test_depth_filter():
    depths = ["0-0.2 m", "0 – 20 cm", "0.1m", "0.2 to 0.5 m", "0-0.3 m", "deep", "0-6 in"]
    text = "x,y,depth,Zn\n" + "".join(f"0,{i},{d},{i}\n" for i, d in enumerate(depths))
    result = imported(text, min_depth=0, max_depth=0.2)
    assert [point.depth_to for point in result.points] == [0.2, 0.2, 0.1, 0.1524]
    assert result.depth_unit == "m"
    found = topics(result)
    assert (found["other-depth"], found["partly-in-depth"], found["no-depth"]) == ((5,), (6,), (7,))


@pytest.mark.parametrize(
    "written",
    ["2024-02-01", "2024/02/01 13:00:00", "1.2.2024", "01-Feb-24", '"Feb 1, 2024"', "45323"],
)
def test_dates(written):
    assert imported(f"x,y,date,Zn\n0,0,{written},1").points[0].date == "2024-02-01"


def test_the_order_of_day_and_month_is_never_guessed():
    text = "x,y,date,Zn\n0,0,01/02/2024,1\n0,0,02/01/2024,2\n"
    assert {"date-order", "mixed-dates"} <= set(topics(imported(text)))
    february = {"first_date": date(2024, 2, 1), "last_date": date(2024, 2, 1)}
    with pytest.raises(SillmarkError, match="2024-02-01 or 2024-01-02"):
        imported(text, **february)
    assert cells(imported(text, date_order="dmy", **february)) == {"Zn": ["1"]}
    assert cells(imported(text + "0,0,01/13/2024,3", **february)) == {"Zn": ["2"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("x,y,Zn\n", "no rows"),
        ("x,y,Zn\n0,0,1,5", "Row 2"),
        ('x,y,Zn,note\n0,0,1,"a\n0,1,2,b', "quotation"),
        ('x,y,Zn,note\n0,0,1,"\n0,1,2,"\n0,2,3,', "quotation"),
        ('x,y,Zn\n0,0,"1,234"', "Zn: '1,234' may mean"),
        ("x,y,Zn\n1,?,1", "no readable coordinates"),
        ("PK\3\4", "workbook"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(SillmarkError, match=message):
        imported(text)


def test_missing_and_oversized_files(tmp_path, monkeypatch):
    with pytest.raises(SillmarkError, match="Cannot read"):
        read_table(tmp_path / "none.csv")
    monkeypatch.setattr(tables, "MAX_TABLE_BYTES", 100)
    with pytest.raises(SillmarkError, match="limit"):
        read_table(DATA / "long_flag.csv")


def test_any_bytes_give_a_result_or_our_error():
    generator = random.Random(2)
    seeds = [(DATA / name).read_bytes()[:500] for name in DELIVERIES]
    seeds += [b"t\n3\nx\ny\nv\n1 2 3\n4 5 6\n", b"x,y,date,depth,v\n1,2,1/2/24,0-2 cm,3\n"]
    pieces = [bytes([byte]) for byte in b',;\t\n\r" <-.019e\0\xff\xb5'] + [b"", b"mg/l", b"e999"]
    locations = read_locations(read_table(DATA / "locations.csv"))
    results = 0
    for _ in range(400):
        data = bytearray(generator.choice(seeds))
        for _ in range(generator.choice([1, 3, 30])):
            start = generator.randrange(len(data) + 1)
            data[start : start + generator.randrange(4)] = generator.choice(pieces)
        try:
            table = parse_table(bytes(data))
            result = import_results(table, None, locations if b"Chem" in data.title() else None)
        except SillmarkError:
            continue
        results += 1
        assert all(len(record) == len(result.fields()) for record in result.records())
    assert results > 80


def test_a_row_of_means_is_no_sample():
    result = imported("Well,x,y,Cd\nA,0,0,1\nB,2,2,3\nMean,1,1,2\nTotal:,2,2,4")
    assert cells(result) == {"Cd": ["1", "3"]} and topics(result)["summary"] == (4, 5)


def test_a_unit_in_capitals_is_converted():
    result = imported("x,y,Cd,Unit\n0,0,1,MG/KG\n1,0,2,MG/KG\n2,2,300," + "µg/kg".upper())
    assert cells(result) == {"Cd": ["1", "2", "0.3"]}
