import csv
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)

from sillmark.core.lab import read_table
from sillmark.plugin.crs import crs_of
from tests.layers import Log, Raster, make_layer, point_layer, run
from tests.workbooks import write_xlsx

DATA = Path(__file__).parents[1] / "data/lab"
EXPECTED = list(csv.DictReader((DATA / "expected.csv").read_text().splitlines()))
PLACES = [(float(row["x"]), float(row["y"]), row["location"]) for row in EXPECTED]
TOPSOIL = {"MIN_DEPTH": 0, "MAX_DEPTH": 0.2}
MODEL = "log: 0.1 nugget + 1 spherical(900)"


@pytest.fixture
def import_text(tmp_path):
    def import_text(text, encoding="utf-8", **parameters):
        (tmp_path / "résultats 1.csv").write_text(text, encoding=encoding)
        parameters = {"OUTPUT": tmp_path / "out.gpkg"} | parameters
        return run("importresults", INPUT=tmp_path / "résultats 1.csv", **parameters)

    return import_text


def places(done):
    return [(*f.geometry().asPoint(), f["location"]) for f in done.layer().getFeatures()]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("name", ["wide_german_excel", "long_flag", "long_prefix"])
def test_deliveries_give_the_expected_table_and_krige(name, form, tmp_path):
    results, locations = DATA / f"{name}.csv", DATA / "locations.csv"
    if form == "xlsx":
        sheets = {"Results": read_table(results).rows, "Places": read_table(locations).rows}
        results = locations = write_xlsx(tmp_path / "Prüf bericht.xlsx", **sheets)
    joined = {"LOCATIONS": locations, **TOPSOIL} if "long" in name else {}
    output = tmp_path / "samples.gpkg"
    done = run("importresults", INPUT=results, CRS="EPSG:28992", OUTPUT=output, **joined)

    assert places(done) == PLACES
    assert done.layer().crs().authid() == "EPSG:28992"
    assert [(cell[0] == "<", float(cell.lstrip("<"))) for cell in done.column("Cadmium")] == [
        (row["cadmium_status"] != "detected", float(row["cadmium_mg_kg"])) for row in EXPECTED
    ]
    zinc = done.column("Zinc" if "long" in name else "Zink")
    assert list(map(float, zinc)) == [float(row["zinc_mg_kg"]) for row in EXPECTED]

    settings = {"MODEL": MODEL, "CELL_SIZE": 200, "ESTIMATE": tmp_path / "map.tif"}
    kriged = run("krige", INPUT=output, FIELD=done["FIELD"], **settings)
    below = [place for place, row in zip(PLACES, EXPECTED) if row["cadmium_status"] != "detected"]
    assert f"{len(below)} non-detects" in kriged.log
    assert kriged.raster().metadata["SILLMARK_UNIT"] == "mg/kg"
    targets = point_layer(below, crs="EPSG:28992", fields="name:string")
    at = run(
        "predict", INPUT=output, FIELD="Cadmium", MODEL=MODEL, TARGETS=targets, OUTPUT="memory:"
    )
    assert all(0 < estimate < 0.99 for estimate in at.column("estimate"))


def test_the_log_accounts_for_every_row():
    files = {"INPUT": DATA / "long_flag.csv", "LOCATIONS": DATA / "locations.csv"}
    done = run("importresults", **files, **TOPSOIL, OUTPUT="memory:")
    for said in (
        "header in row 1",
        "“detect_flag” as qualifier",
        "Imported 78 rows",
        "Cadmium: 39 results in mg/kg, with 11 non-detects",
        "2 rows (87, 88): quality control",
        "Left out 7 rows",
        "Rows concerned: 4, ",
    ):
        assert said in done.log
    assert "M999" in done.warnings


def test_locations_from_a_layer_keep_its_crs_and_find_their_field():
    rows = [(x, y, "meadow", name) for x, y, name in PLACES]
    layer = point_layer(rows, crs="EPSG:28992", fields="site:string code:string")
    given = {"INPUT": DATA / "long_prefix.csv", "LOCATIONS": layer.id(), "OUTPUT": "memory:"}
    done = run("importresults", **given, CRS="EPSG:32631")
    assert places(done) == PLACES and done.layer().crs().authid() == "EPSG:28992"
    assert "by “code”" in done.log and "keep their own CRS" in done.warnings
    with pytest.raises(QgsProcessingException, match="no location for 'M001'"):
        run("importresults", **given, LOCATIONS_FIELD="site")


def test_locations_from_a_table_with_no_geometry_or_a_file_that_qgis_cannot_open(tmp_path):
    table = make_layer("None", [(None, *p) for p in PLACES], fields="x:double y:double id:string")
    gslib = tmp_path / "places.gslib"
    gslib.write_text("Site\n3\nx\ny\nid\n" + "".join("{} {} {}\n".format(*p) for p in PLACES))
    for locations in (table, gslib):
        given = {"INPUT": DATA / "long_prefix.csv", "LOCATIONS": locations}
        assert places(run("importresults", **given, OUTPUT="memory:")) == PLACES


@pytest.mark.parametrize(
    ("header", "unit", "authority"),
    [("lon,lat", "m", "EPSG:4326"), ("x_ft,y_ft", "ft", ""), ("x,y", "map units", "")],
)
def test_no_crs_means_what_the_headings_say(import_text, header, unit, authority, tmp_path):
    done = import_text(f"{header},Cd\n5.70,50.90,1\n5.71,50.90,2\n5.70,50.91,<1\n5.72,50.92,4\n")
    assert crs_of(done.layer()).authid() == authority
    assert done.layer().crs().isGeographic() == bool(authority)
    assert ("CRS" in done.warnings) != bool(authority)
    kriged = run(
        "krige", INPUT=done["OUTPUT"], FIELD="Cd", MODEL=MODEL, ESTIMATE=tmp_path / "a.tif"
    )
    assert f"Distances are in {unit}." in kriged.log


def test_coordinates_too_large_for_a_local_grid_get_no_crs(import_text):
    done = import_text("x_m,y_m,Cd\n500100,5700100,1")
    assert not crs_of(done.layer()).isValid() and "have no CRS" in done.warnings


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("x,y,Cd\n181072,333611,1", {"CRS": "EPSG:4326"}, "is in degrees, but coordinates"),
        ("lon,lat,Cd\n5,50,1", {"CRS": "EPSG:28992"}, "“lon” is in degrees"),
        ("x_ft,y_ft,Cd\n5,50,1", {"CRS": "EPSG:28992"}, "is in ft, but"),
        ("x,y,Cd\n5,50,1", {"CRS": "Dutch"}, "CRS"),
        ("x,y,Cd\n5,50,1", {"FIRST_DATE": "1/2/24"}, "Write it as 2024-01-31"),
        ("x,y,Cd\n5,50,1", {"COLUMNS": "Zn=result"}, "no column 'Zn'"),
        ("x,y,Cd\n5,50,1", {"LOCATIONS": "absent.csv"}, "names the locations"),
        ("Well,Cd\nA,1", {"LOCATIONS": "absent.csv"}, "Cannot read absent.csv"),
        ("Well,Cd\nA,1", {}, "Give locations"),
        ('x,y,Cd\n5,50,"1,234"', {}, "Set the decimal mark"),
        ("x,y,date,Cd\n5,50,01/02/2024,1", {"LAST_DATE": "2024-01-31"}, "set the date order"),
    ],
)
def test_refusals_name_the_cure_and_write_nothing(import_text, text, parameters, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        import_text(text, **parameters)
    assert not (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize(
    ("text", "parameters", "cells"),
    [
        ("x_ft,y_ft,Cd\n5,50,1", {"CRS": "EPSG:2263"}, ["1"]),
        ('x,y,Cd\n5,50,"1,234"', {"DECIMAL": "comma"}, ["1.234"]),
        ('x,y,Cd\n5,50,"1,234"', {"DECIMAL": "point"}, ["1234"]),
        ("x,y,Cd\n5,50,-2\n6,50,-9", {"NEGATIVES_ARE_LIMITS": True, "NO_DATA": -9}, ["<2"]),
        ("x,y,Zn\nx,y,Cd\n5,50,3", {"HEADER_ROW": 2}, ["3"]),
        ("a,A\nb,5\nc,50\nCd,3", {"SAMPLES_IN": "columns", "COLUMNS": "b=x; c=y"}, ["3"]),
        ("Well,A,B\nx,5,6\ny,50,50\nCd,3,<1", {}, ["3", "<1"]),
        ("x|y|Cd\n5|50|3", {"SEPARATOR": "bar"}, ["3"]),
        ("a,b,Cd,Zn,k\n5,50,1,2,U", {"COLUMNS": "a=x; #2=y; k=qualifier:Cd"}, ["<1"]),
        (
            "x,y,date,Cd\n5,50,01/02/2024,1\n5,50,02/01/2024,2",
            {"FIRST_DATE": "2024-02-01", "DATE_ORDER": "mdy"},
            ["2"],
        ),
    ],
)
def test_options_settle_a_file(import_text, text, parameters, cells):
    assert import_text(text, **parameters).column("Cd") == cells


def test_an_encoding_can_be_named(import_text):
    done = import_text("x,y,Цинк\n5,50,1", "cp1251", ENCODING="windows-1251")
    assert done["FIELD"] == "Цинк"


def test_the_output_never_replaces_the_input(import_text, tmp_path):
    with pytest.raises(QgsProcessingException, match="would replace"):
        import_text("x,y,Cd\n5,50,1", OUTPUT=tmp_path / "résultats 1.csv")
    assert (tmp_path / "résultats 1.csv").read_text() == "x,y,Cd\n5,50,1"


def test_a_cancelled_import_writes_nothing(import_text, tmp_path):
    log = Log()
    log.cancel()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        import_text("x,y,Cd\n5,50,1", feedback=log)
    assert not (tmp_path / "out.gpkg").exists()


def test_a_model_imports_and_kriges(tmp_path):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("map", "tests")
    first, second = (
        QgsProcessingModelChildAlgorithm(f"sillmark:{name}") for name in ("importresults", "krige")
    )
    first.setChildId("import")
    first.addParameterSources(
        "INPUT", [source.fromStaticValue(str(DATA / "wide_german_excel.csv"))]
    )
    second.setChildId("krige")
    second.addParameterSources("INPUT", [source.fromChildOutput("import", "OUTPUT")])
    second.addParameterSources("FIELD", [source.fromChildOutput("import", "FIELD")])
    second.addParameterSources("MODEL", [source.fromStaticValue(MODEL)])
    second.addParameterSources("CELL_SIZE", [source.fromStaticValue(200)])
    output = QgsProcessingModelOutput("map")
    output.setChildId("krige")
    output.setChildOutputName("ESTIMATE")
    second.setModelOutputs({"map": output})
    for child in (first, second):
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    context, path = QgsProcessingContext(), tmp_path / "map.tif"
    context.setProject(QgsProject.instance())
    (destination,) = model.destinationParameterDefinitions()
    model.run({destination.name(): str(path)}, context, Log(), {}, False)
    assert Raster(path).metadata["SILLMARK_FIELD"] == "Cadmium"


def test_qgis_process_needs_only_a_file_and_an_output(installed, tmp_path):
    files = {"INPUT": DATA / "wide_german_excel.csv", "OUTPUT": tmp_path / "samples.gpkg"}
    results = installed.run("sillmark:importresults", **files)
    assert QgsVectorLayer(results["OUTPUT"]).featureCount() == len(EXPECTED)


def test_every_parameter_has_help():
    algorithm = QgsApplication.processingRegistry().algorithmById("sillmark:importresults")
    assert [p.name() for p in algorithm.parameterDefinitions() if not p.help()] == ["OUTPUT"]
