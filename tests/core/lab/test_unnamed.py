"""Columns whose headings are a database's own, and are known by their endings or their cells."""

import pytest

from sillmark.core.lab import parse_table, read_locations
from sillmark.core.messages import SillmarkError
from tests.core.lab.test_never_wrong import cells, imported, warnings


@pytest.mark.parametrize("name", ["MUNIT", "Eh", "Measured in", ""])
def test_a_column_of_units_is_used_under_any_name(name):
    long = imported(f"x,y,Analyte,{name},Result\n0,0,Cu,mg/kg,2\n1,0,Cu,mg/kg,3\n2,0,Cu,ug/kg,4000")
    assert cells(long) == {"Cu": ["2", "3", "4"]} and long.analytes[0].unit == "mg/kg"
    wide = imported(f"x,y,Cu,{name},Zn,{name}\n0,0,2,mg/kg,5,ug/l\n1,0,4000,ug/kg,6,ug/l")
    assert cells(wide) == {"Cu": ["2", "4"], "Zn": ["5", "6"]}
    assert [each.unit for each in wide.analytes] == ["mg/kg", "ug/l"]


def test_the_unit_of_a_guideline_is_not_that_of_the_results():
    assert imported("x,y,Analyte,Result,Guideline in\n0,0,Cu,2,ug/l").analytes[0].unit == ""


def test_dry_and_wet_weight_never_share_a_field():
    result = imported("x,y,Analyte,Result,Unit,basis\n0,0,Cu,2,mg/kg,Dry\n1,0,Cu,1,mg/kg,Wet")
    assert cells(result) == {"Cu Dry": ["2", ""], "Cu Wet": ["", "1"]}


@pytest.mark.parametrize(
    ("name", "written", "date"),
    [
        ("phenomenonTime", "2020-01-16T11:23:00", "2020-01-16"),
        ("COLLECTION_START", "20200116090000", "2020-01-16"),
        ("Prélevé le", "16/01/2020", "2020-01-16"),
        ("PERIODO", "2020", "2020"),
        ("Received", "2020-01-16", ""),
        ("Order", "20200116", ""),
        ("Jar", "1-2-20", ""),
    ],
)
def test_the_date_of_sampling_is_found_and_no_other(name, written, date):
    result = imported(f"Well,x,y,{name},Analyte,Result\nA,0,0,{written},Cu,2")
    assert result.points[0].date == date


@pytest.mark.parametrize(
    "header",
    [
        "samplingPoint.notation,samplingPoint.easting,samplingPoint.northing,s.depthFrom,s.depthTo",
        "DH_NAME,SURVEYED_EASTING,SURVEYED_NORTHING,DH_DEPTH_FROM,DH_DEPTH_TO",
        "SD_StationName,SD_Longitude,SD_Latitude,Core top depth,Core bottom depth",
    ],
)
def test_a_prefix_does_not_hide_a_role(header):
    result = imported(f"id,{header},Cu\nr1,A,10,20,1,2,5")
    assert result.points[0][:6] == ("A", 10, 20, None, 1, 2) and cells(result) == {"Cu": ["5"]}


def test_a_first_column_names_places_only_if_each_label_has_one():
    groups = imported("Indicator,x,y,Cu\n" + "\n".join(f"Metals,{x},0,1" for x in range(6)))
    assert {point.location for point in groups.points} == {""}
    rows = (f"P{x},{100 * x + again},0,1" for x in range(3) for again in range(4))
    wells = imported("Pegel,x,y,Cu\n" + "\n".join(rows))
    assert {point.location for point in wells.points} == {"P0", "P1", "P2"}


def test_a_method_is_not_credited_with_the_non_detects_that_a_sign_marks():
    result = imported("x,y,Analyte,Way,Letter,Result,MDL\n0,0,TSS,X2,<,1,1\n0,0,pH,X3,,7,0.1")
    assert cells(result) == {"TSS": ["<1"], "pH": ["7"]}
    assert "coded-non-detects" not in warnings(result)


@pytest.mark.parametrize(("value", "cell"), [("0.5", "<0.5"), ("900", "900")])
def test_a_usual_code_marks_non_detects_where_it_goes_with_the_limit(value, cell):
    rows = [f"{x},0,Cu,{value},D,0.5" for x in range(3)] + ["9,0,Cu,7,,0.5"]
    result = imported("\n".join(["x,y,Analyte,Result,Qualifier,LOD", *rows]))
    assert cells(result) == {"Cu": [cell] * 3 + ["7"]}
    assert ("coded-non-detects" in warnings(result)) == (cell != value)


def test_an_extraction_from_ices():
    result = imported(
        "STATN,Latitude,Longitude,DEPHU,DEPHL,PARAM,MATRX,MUNIT,Value,QFLAG,VFLAG\n"
        "A,56,11,0,0.01,CU,SED63,mg/kg,15,,A\nB,57,11,0,0.01,CU,SED63,ug/kg,500,D,\n"
        "C,58,11,0,0.01,CU,SED63,mg/kg,1,<~Q,C\nD,59,11,0,0.01,CU,SED63,mg/kg,99,,S\n"
        "A,56,11,0,0.01,CU,SEDTOT,mg/kg,4,,"
    )
    assert cells(result) == {"CU SED63": ["15", "<0.5", "<1", "R"], "CU SEDTOT": ["4", "", "", ""]}
    assert (result.points[0].depth_to, result.depth_unit) == (0.01, "m")


@pytest.mark.parametrize("name", ["B{}", "P-{}", "U {}", "BH{}"])
def test_names_that_start_like_a_qualifier_are_no_results(name):
    result = imported(f"Forage,x,y,Cu\n{name.format(1)},0,0,5\n{name.format(2)},1,0,6 B")
    assert cells(result) == {"Cu": ["5", "6"]} and result.points[0].location == name.format(1)


def test_eastings_of_several_utm_zones_never_share_a_layer():
    text = "Name,Easting,Northing,UTM zone,{}Cu\nA,790000,7e6,52,{}1\nB,210000,7e6,53,{}2"
    result = imported(text.format("Lon,Lat,", "131.9,-27,", "132.1,-27,"))
    assert [point.x for point in result.points] == [131.9, 132.1] and list(cells(result)) == ["Cu"]
    text = text.replace("{}", "")
    for read in (imported, lambda text: read_locations(parse_table(text.encode()))):
        with pytest.raises(SillmarkError, match=r"several UTM zones \(52, 53\)"):
            read(text)
    assert len(imported(text, "UTM zone=ignore").points) == 2
    assert len(imported(text.replace("210000", "790100")).points) == 2  # the zones of one site


def test_negative_depths_draw_a_warning():
    assert "negative-depth" in warnings(imported("x,y,Depth,Cu\n0,0,-12,1\n1,0,14,2"))
    assert "negative-depth" not in warnings(imported("x,y,Depth,Cu\n0,0,0,1\n1,0,14,2"))


@pytest.mark.parametrize("labels", [("Total", "Dissolved"), ("T", "D"), ("Unfiltered", "Filtered")])
def test_total_and_dissolved_never_share_a_field(labels):
    result = imported("x,y,Analyte,Prep,Result\n0,0,Pb,{},5\n1,0,Pb,{},1".format(*labels))
    assert list(cells(result).values()) == [["5", ""], ["", "1"]]


def test_a_prefix_on_every_heading_of_a_long_table():
    names = [
        "WELL_ID",
        "X",
        "Y",
        "CHEMICAL_NAME",
        "RESULT_MODIFIER",
        "RESULT",
        "RESULT_UNITS",
        "REPORTING_LIMIT",
    ]
    header = ",".join(f"GM_{name}" if len(name) > 1 else name for name in names)
    result = imported(f"{header}\nA,0,0,As,=,5,UG/L,2\nB,1,0,As,ND,0,UG/L,2\nB,1,0,Pb,<,1,UG/L,1")
    assert cells(result) == {"As": ["5", "<2"], "Pb": ["", "<1"]} and not warnings(result)


def test_dates_among_times_and_years_among_results():
    assert imported("x,y,Time,Pb\n0,0,5/17/2022 12:25,1").points[0].date == "2022-05-17"
    result = imported("x,y,Campagne,Pb (ppm),Zn (ppm)\n0,0,2019,2001,6\n1,0,2020,2002,8")
    assert [point.date for point in result.points] == ["2019", "2020"]
    assert list(cells(result)) == ["Pb", "Zn"] and "corrected-role" in warnings(result)


def test_n_is_a_northing_only_beside_e():
    assert imported("ID,E,N,Cu\nA,10,20,5").points[0][1:3] == (10, 20)
    assert cells(imported("ID,x,y,N,Cu\nA,10,20,3,5")) == {"N": ["3"], "Cu": ["5"]}
