"""Each kind of fault that real deliveries have shown, through the algorithm."""

import ast
import json
import random
import re
import shutil
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QDate

from sillmark.core.lab import parse_table
from sillmark.core.workflow.settings.importing import ImportSettings
from sillmark.plugin.crs import Crs
from sillmark.plugin.read.deliveries import DeliveryReader
from tests.deliveries import FORMS, make_site, write_files
from tests.layers import point_layer, run
from tests.workbooks import write_xlsx

DATA = Path(__file__).parents[1] / "data/lab/deliveries"
CASES = json.loads((DATA / "expected.json").read_text())


def results(layer, field, by_name):
    return sorted(
        (f["location"] if by_name else list(f.geometry().asPoint()), f[field])
        for f in layer.getFeatures()
        if f[field]
    )


@pytest.mark.parametrize("with_settings", [True, False], ids=["as set", "by default"])
@pytest.mark.parametrize("name", CASES)
def test_a_delivery_gives_the_expected_cells(name, with_settings, tmp_path):
    case, path = CASES[name], DATA / name
    settings = {
        key: value if key == "COLUMNS" else DATA / value for key, value in case["settings"].items()
    }
    if with_settings:  # away from its companions, so that the settings must do the work
        path = shutil.copy(path, tmp_path)
    done = run("importresults", INPUT=path, OUTPUT="memory:", **(settings if with_settings else {}))
    layer = done.layer()
    for field, cells in case["analytes"].items():
        by_name = isinstance(cells[0][0], str)
        assert results(layer, field, by_name) == sorted(map(tuple, cells))
    for field, unit in case.get("units", {}).items():
        assert set(done.column(f"unit_{field}")) == {unit}
    for cells in case.get("same_point", ()):
        assert any(all(f[key] == cells[key] for key in cells) for f in layer.getFeatures())
    if "must_warn" in case:
        assert "several dates (1998 to 2016)" in done.warnings
    if case.get("only_analytes"):
        assert "with 2 analytes" in done.log


def read(path, **settings):
    return DeliveryReader(ImportSettings(str(path), **settings), Crs())()


def found(imported, has_depths=True):
    return sorted(
        (p.location, round(p.x, 7), round(p.y, 7), has_depths and p.depth, p.date, each.name, cell)
        for each in imported.analytes
        for p, cell in zip(imported.points, each.cells)
        if cell
    )


def known(site, has_depths=True):
    return sorted(
        (r.well, r.x, r.y, has_depths and r.depth, str(r.day), r.analyte, r.cell)
        for r in site.results
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_known_site_is_read_back_from_every_form(form, tmp_path):
    has_depths = form not in ("gwsdat", "geotracker")
    for seed in range(5):
        site = make_site(seed, wells=2 + 2 * seed, analytes=2 + seed)
        delivery = read(write_files(tmp_path, FORMS[form](site)))
        assert delivery.problem == ""
        imported = delivery.imported
        assert found(imported, has_depths) == known(site, has_depths)
        assert len(imported.points) == len(site.samples)
        assert {each.unit.lower() for each in imported.analytes} <= {"mg/kg", "ppm"}
        if form != "gwsdat":
            assert {p.sample_id for p in imported.points} == {s.sample for s in site.samples}
        if form.startswith("ags"):
            assert list(imported.strata) == site.strata
            assert {point.ground_level for point in imported.points} == {21.5}


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_delivery_gives_a_result_or_our_own_error(form, tmp_path):
    rng, files = random.Random(form), FORMS[form](make_site(1, wells=3))
    pieces = [bytes([byte]) for byte in b',;\t\n\r"*<>-.019\0\xff'] + [b"", b"e999", b"\n\n"]
    outcomes = set()
    for _ in range(25):
        name = rng.choice(list(files))
        data = bytearray(files[name] if isinstance(files[name], bytes) else files[name].encode())
        for _ in range(rng.choice([1, 1, 4, 40])):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 1, 3, 60])] = rng.choice(pieces)
        delivery = read(write_files(tmp_path, files | {name: bytes(data)}))
        assert bool(delivery.problem) != bool(delivery.imported)
        if imported := delivery.imported:
            assert {len(record) for record in imported.records()} == {len(imported.fields())}
        outcomes.add(bool(imported))
    assert True in outcomes or form == "equis_zip"  # a zip has checksums


def test_the_sheets_of_one_workbook_are_joined(tmp_path):
    site = make_site(0)
    tables = (parse_table(text.encode()).rows for text in FORMS["equis"](site).values())
    book = write_xlsx(tmp_path / "edd.xlsx", **dict(zip(("TRQC", "Samp", "Loc"), tables)))
    delivery = read(book)
    assert found(delivery.imported) == known(site)
    assert "sheet" not in {note.topic for note in delivery.notes}


def test_a_template_of_equis_gives_its_results_and_not_its_numbered_samples(tmp_path):
    site = make_site(0, analytes=1)
    results, samples, places = (
        [list(row) for row in parse_table(text.encode()).rows]
        for text in FORMS["equis"](site).values()
    )
    samples = [[*row, "4801" if n else "chain_of_custody"] for n, row in enumerate(samples)]
    for rows in (results, samples, places):
        rows.insert(1, ["#Text(40)"] + ["Numeric"] * (len(rows[0]) - 1))
    sheets = {"Sample_v5": samples, "TestResultQC_v5": results, "Location_v5": places}
    delivery = read(write_xlsx(tmp_path / "edd.xlsx", **sheets))
    assert found(delivery.imported) == known(site)
    assert {"sheet", "no-sample", "no-location"}.isdisjoint(note.topic for note in delivery.notes)


def test_a_workbook_is_known_by_its_content(tmp_path):
    book = write_xlsx(tmp_path / "a.xlsx", One=[["x", "y", "Cd"], ["1", "2", "<3"]])
    assert read(book.rename(tmp_path / "a.xls")).imported.analytes[0].cells == ("<3",)


def test_another_sites_locations_are_never_used(tmp_path):
    files = {"north_results.csv": "Well,Cd\nA,1", "south_wells.csv": "Well,x,y\nA,9,9"}
    path = write_files(tmp_path, files)
    assert "Give locations (LOCATIONS)" in read(path).problem
    write_files(tmp_path, {"wells.csv": "Well,x,y\nA,5,5", "north_wells.csv": "Well,x,y\nA,1,1"})
    assert read(path).imported.points[0].x == 1
    write_files(tmp_path, {"north_coordinates.csv": "Well,x,y\nA,2,2"})
    assert "Choose the locations (LOCATIONS)" in read(path).problem


def test_the_roles_of_the_locations_can_be_set(tmp_path):
    files = {
        "a.csv": "Well,Depth (m),Cd\nA,1,3",
        "b.csv": "Tag,p,q,RL (ft),Zone\nA,10,20,100,Upper",
    }
    given = {"INPUT": write_files(tmp_path, files), "LOCATIONS": tmp_path / "b.csv"}
    with pytest.raises(QgsProcessingException, match="LOCATIONS_COLUMNS"):
        run("importresults", **given, OUTPUT="memory:")
    roles = "p=x; q=y; RL (ft)=ground_level; Zone=aquifer"
    done = run("importresults", **given, LOCATIONS_COLUMNS=roles, OUTPUT="memory:")
    columns = [done.column(name) for name in ("x", "y", "ground_level", "aquifer")]
    assert columns == [[10], [20], [30.48], ["Upper"]]


def test_a_layer_of_locations_gives_its_ground_levels(tmp_path):
    layer = point_layer([(1, 2, "A", 12.5)], crs="EPSG:27700", fields="name:string GL:double")
    path = write_files(tmp_path, {"a.csv": "Well,Cd\nA,3"})
    done = run("importresults", INPUT=path, LOCATIONS=layer.id(), OUTPUT="memory:")
    assert done.column("ground_level") == [12.5]


def test_rounds_that_overlap_give_each_result_once(tmp_path):
    site = make_site(2)
    half = len(site.results) // 2 + 1  # within a sample
    paths = []
    for form, results in (("long", site.results[: half + 7]), ("portal_3", site.results[half:])):
        paths.append(write_files(tmp_path, FORMS[form](site._replace(results=results))))
    imported = read(paths[0], more_inputs=(str(paths[1]),)).imported
    assert found(imported) == known(site) and len(imported.points) == len(site.samples)
    done = run("importresults", INPUT=paths[0], MORE_INPUTS=[str(paths[1])], OUTPUT="memory:")
    assert "Counted once 7 results" in done.log


def test_dates_are_real_and_still_compare_with_text(tmp_path):
    path = write_files(tmp_path, {"a.csv": "x,y,Date,Cd\n0,0,1.2.2024,1\n0,1,spring,2"})
    done = run("importresults", INPUT=path, OUTPUT=tmp_path / "a.gpkg")
    first, second = done.layer().getFeatures()
    assert first["date"] == QDate(2024, 2, 1) and not first["date_text"]
    assert not second["date"] and second["date_text"] == "spring"
    for expression in ("date = '2024-02-01'", "date > '2024-01-31'", "left(date, 4) = '2024'"):
        assert [f["Cd"] for f in done.layer().getFeatures(expression)] == ["1"]
    done = run("importresults", INPUT=path, DATES_AS_TEXT=True, OUTPUT="memory:")
    assert done.column("date") == ["2024-02-01", "spring"]


def test_every_setting_that_a_message_names_exists():
    root = Path(__file__).parents[2]
    sources = [*root.glob("core/lab/**/*.py"), root / "plugin/read/deliveries.py"]
    strings = [
        node.value
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    named = {name for text in strings for name in re.findall(r"\(([A-Z_]{5,})\)", text)}
    algorithm = QgsApplication.processingRegistry().algorithmById("sillmark:importresults")
    assert len(named) > 8 and named <= {each.name() for each in algorithm.parameterDefinitions()}


def test_the_saved_example_of_the_layer_still_opens_and_is_still_what_we_write(tmp_path):
    saved = DATA.parents[1] / "formats"
    path = DATA.parent / "monitoring_results.csv"
    outputs = {"OUTPUT": tmp_path / "a.gpkg", "STRATA": tmp_path / "b.gpkg"}
    run("importresults", INPUT=path, CRS="EPSG:27700", **outputs)
    for name, written in zip(("imported_v2.gpkg", "strata_v2.gpkg"), outputs.values()):
        old, new = QgsVectorLayer(shutil.copy(saved / name, tmp_path)), QgsVectorLayer(str(written))
        names = old.fields().names()
        assert len(names) > 5 and old.featureCount() > 5
        assert [[f[n] for n in names] for f in old.getFeatures()] == [
            [f[n] for n in names] for f in new.getFeatures()
        ]
    settings = {"MODEL": "1 spherical(90)", "CELL_SIZE": 20, "ESTIMATE": tmp_path / "map.tif"}
    kriged = run("krige", INPUT=tmp_path / "imported_v2.gpkg", FIELD="Benzene", **settings)
    assert kriged.raster().metadata["SILLMARK_UNIT"] == "ug/l"
