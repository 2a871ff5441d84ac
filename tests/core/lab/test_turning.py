import random
from pathlib import Path

import pytest

from sillmark.core.lab import (
    Location,
    Locations,
    import_results,
    orient,
    parse_table,
    read_table,
    table_from_rows,
)
from sillmark.core.lab.names import phrases
from sillmark.core.messages import SillmarkError

DATA = Path(__file__).parents[2] / "data/lab"
PLACES = Locations(tuple(Location(name, x, 0) for x, name in enumerate(["B1", "B2", "B3"])))


def imported(text):
    return import_results(parse_table(text.encode()), locations=PLACES)


def test_a_delivery_gives_the_same_either_way_round():
    table = read_table(DATA / "wide_german_excel.csv")
    across = table_from_rows(
        [["Prüfbericht"], [], *zip(*(row for row in table.rows[3:] if any(row)))]
    )
    plain, turned = import_results(table), import_results(across)
    assert (turned.points, turned.analytes) == (plain.points, plain.analytes)
    assert turned.notes[0].text.startswith("Imported 39 columns")
    assert turned.notes[0].ids == tuple(range(3, 42))


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,Unit,LOR,B1,B2,B3\nMetals\nCd,mg/kg,0.5,1.2,ND,<1\nZn,µg/l,2,30,40,50",
        "Sample,B1,B2,B3\nCd (mg/kg),1.2,<0.5,<1\nZn (µg/l),30,40,50",
        "Sample,,B1,B2,B3\nDate,,2024-01-31,2024-01-31,2024-01-31\nCd,mg/kg,1.2,<0.5,<1\n"
        "Zn,µg/l,30,40,50",
        "Analyte,B1,B2,B3,Units,MDL,RL\nCd,1.2,ND,<1,mg/kg,0.1,0.5\nZn,30,40,50,µg/l,1,2",
        "Client:,Acme\nOrder:,1234\n,,,Sample ID,B1,B2,B3\n,,,Lab ID,7001,7002,7003\n"
        "Analyte,CAS,Unit,LOR,Result,Result,Result\nCd,7440-43-9,mg/kg,0.5,1.2,<0.5,<1\n"
        "Zn,7440-66-6,µg/l,2,30,40,50",
        "Location,,B1,,B2,,B3,\nAnalyte,Unit,Result,Q,Result,Q,Result,Q\n"
        "Cd,mg/kg,1.2,J,0.5,U,1,<\nZn,µg/l,30,,40,,50,",
        "Analyte,Unit,B1,,B2,,B3,\nCd,mg/kg,1.2,J,0.5,U,1,UJ\nZn,µg/l,30,,40,,50,",
        "Parameter;Einheit;B1;B2;B3\nCd;mg/kg;1,2;< 0,5;<1\nZn;µg/l;30;40;50",
    ],
)
def test_the_usual_forms_are_recognised(text):
    result = imported(text)
    assert [point.location for point in result.points] == ["B1", "B2", "B3"]
    assert [(each.name, each.unit, each.cells) for each in result.analytes] == [
        ("Cd", "mg/kg", ("1.2", "<0.5", "<1")),
        ("Zn", "µg/l", ("30", "40", "50")),
    ]
    assert [note.text for note in result.notes if note.warning] == []


def test_a_sample_with_no_detection_is_no_column_of_flags():
    result = imported("Analyte,Unit,B1,B2,B3\nCd,mg/kg,1,ND,n.n.\nZn,mg/kg,3,ND,n.n.")
    assert result.analytes[0].cells == ("1", "ND", "ND")


def test_a_column_of_guideline_values_is_left_out_with_a_warning():
    result = imported("Analyte,Unit,Guideline,B1,B2\nCd,mg/kg,12,1,2\nZn,mg/kg,700,3,4")
    assert result.analytes[0].cells == ("1", "2")
    assert [note.ids for note in result.notes if note.warning] == [(3,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Analyte,Unit,B1,,B2\nCd,mg/kg,1,<,2\nZn,mg/kg,3,,4", "flags in column 4"),
        ("Analyte,B1,Detected,B2,Detected\nCd,1,Y,2,N\nZn,3,Y,4,Y", "flags in column 3"),
        ("Analyte,Qual,B1,Qual,B2\nCd,U,1,,2\nZn,,3,U,4", "flags in column 2"),
        ("Analyte,B1,RL,B2,RL\nCd,ND,1,ND,2\nZn,3,1,4,1", "several columns of limits"),
    ],
)
def test_what_could_be_mismatched_is_refused(text, message):
    with pytest.raises(SillmarkError, match=message):
        imported(text)


@pytest.mark.parametrize(
    "text",
    [
        *(path.read_bytes() for path in sorted(DATA.glob("lo*.csv"))),
        b"Project,A\nSite,B\nDate,C\nLaboratory,D\nSample,Cd,Zn,Pb\nB1,1,2,3\nB2,1,2,3",
        b"Spot,Analyte,Result,Unit\nB1,Cd,1,mg/kg\nB1,Zn,2,mg/kg\nB1,Pb,2,mg/kg",
        b"Well,Analyte,Result\nB1,Depth,1\nB1,Elevation,2\nB1,Zn (mg/kg),2\nB1,Y (mg/kg),2",
    ],
    ids=lambda text: text[:12].decode(),
)
def test_tables_with_samples_in_rows_stay_as_they_are(text):
    assert not orient(parse_table(text)).is_turned


def test_any_table_is_turned_or_refused_clearly():
    pieces = phrases("Analyte Unit LOR Q Sample x y Cd mg/kg B1 B2 B1 1 2.5 <1 ND U < Result")
    rng, imports = random.Random(4), 0
    for _ in range(400):
        rows = [rng.choices([*pieces, "", "", 1.5], k=rng.randrange(6)) for _ in range(5)]
        try:
            table = orient(table_from_rows(rows), rng.choice(["auto", "columns"]))
            imports += bool(import_results(table, locations=PLACES).points)
        except SillmarkError:
            continue
    assert imports > 0
