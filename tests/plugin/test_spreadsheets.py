from pathlib import Path

import pytest
from osgeo import gdal, ogr

from sillmark.core.lab import (
    ImportOptions,
    guess_companions,
    import_results,
    parse_table,
    read_column,
    read_locations,
    read_table,
)
from sillmark.core.messages import SillmarkError
from sillmark.plugin.read.workbooks import open_table
from tests.workbooks import write_xlsx

DATA = Path(__file__).parents[1] / "data/lab"


def write_layer(path, driver, fields, records):
    source = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    layer = source.CreateLayer("results", options=["ENCODING=UTF-8"] if "ESRI" in driver else [])
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    for name, kind in fields:
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString if kind is str else ogr.OFTReal))
    gdal.PopErrorHandler()
    for record in records:
        feature = ogr.Feature(layer.GetLayerDefn())
        for index, cell in enumerate(record):
            if cell is not None:
                feature.SetField(index, cell)
        layer.CreateFeature(feature)
    return path


@pytest.mark.parametrize("name", ["wide_german_excel", "long_flag", "long_prefix"])
def test_a_workbook_gives_what_its_csv_gives(name, tmp_path):
    table, places = read_table(DATA / f"{name}.csv"), read_table(DATA / "locations.csv")
    book = write_xlsx(tmp_path / "Prüf bericht.xlsx", Results=table.rows, Places=places.rows)
    expected, found = (
        import_results(
            results, None, read_locations(places) if "long" in name else None, ImportOptions(0, 0.2)
        )
        for results, places in [
            (table, places),
            (open_table(book, sheet="Results"), open_table(book, sheet="Places")),
        ]
    )
    assert (found.points, found.analytes) == (expected.points, expected.analytes)
    assert [n.ids for n in found.notes if n.ids] == [n.ids for n in expected.notes if n.ids]


def test_stored_numbers_keep_their_value_beside_decimal_commas(tmp_path):
    rows = [[], ["x", "y", "Cd"], ["0", "0", "1.125"], ["0", "1", "<0,05"], ["0", "2", "0.00001"]]
    result = import_results(open_table(write_xlsx(tmp_path / "a.xlsx", One=rows)))
    assert result.analytes[0].cells == ("1.125", "<0.05", "1e-05")
    assert result.notes[0].ids == (3, 4, 5)


def test_ods(tmp_path):
    fields = [("x", float), ("y", float), ("Cd", str)]
    path = write_layer(tmp_path / "a.ods", "ODS", fields, [[1.5, 2, "<1"], [3, 4, "2"]])
    assert list(import_results(open_table(path)).records()) == [[1.5, 2, "<1"], [3, 4, "2"]]


def test_choosing_a_sheet(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", Cover=[["Report"]], Data=[["x", "y"], ["1", "2"]])
    assert open_table(path).sheets == ("Cover", "Data")
    assert open_table(path).rows[0] == ("x", "y")
    assert "Cover" in open_table(path).notes[0].text
    with pytest.raises(SillmarkError, match="Cover, Data"):
        open_table(path, sheet="Results")
    assert gdal.GetConfigOption("OGR_XLSX_HEADERS") is None


def test_damaged_workbooks_are_refused(tmp_path):
    (tmp_path / "text.xlsx").write_text("x,y")
    write_xlsx(tmp_path / "cut.xlsx", cut=2000, Data=read_table(DATA / "locations.csv").rows)
    for name in ("text.xlsx", "cut.xlsx", "absent.xlsx"):
        with pytest.raises(SillmarkError, match=name):
            open_table(tmp_path / name)


@pytest.mark.parametrize(("driver", "name"), [("GPKG", "a.gpkg"), ("ESRI Shapefile", "a.shp")])
def test_results_and_units_survive_in_a_layer(driver, name, tmp_path):
    text = (
        "x,y,Benzo(a)pyrene [µg/kg],Benzo(a)pyrene total [mg/kg],pH,Cadmium (ppm),Cd (mg/l),"
        "Kohlenwasserstoffe (%),Phénol (ng/l)\n0,0,<1,1.234,7,>5,2,3,4"
    )
    result = import_results(parse_table(text.encode()))
    source = ogr.Open(str(write_layer(tmp_path / name, driver, result.fields(), result.records())))
    record = source.GetLayer().GetNextFeature().items()
    found = []
    for field in [name for name in list(record)[2:] if not name.startswith("unit_")]:
        companions = guess_companions(field, list(record))
        assert not companions.qualifier and not companions.limit
        column = read_column([record[field]], units=[record.get(companions.unit)])
        found.append((column.values[0], column.status[0], column.unit))
    assert found == [
        (1, 1, "µg/kg"),
        (1.234, 0, "mg/kg"),
        (7, 0, ""),
        (5, 2, "ppm"),
        (2, 0, "mg/l"),
        (3, 0, "%"),
        (4, 0, "ng/l"),
    ]
