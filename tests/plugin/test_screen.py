"""The algorithms `screen` and `footprint`, and one run over several analytes."""

import json

import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from sillmark.core.workflow.state import State
from sillmark.core.workflow.workflow import Workflow
from sillmark.plugin.read.points import PointLayer
from tests.layers import make_layer, point_layer, run

FIELDS = "location:string depth:double Lead:string unit_Lead:string BaP:string unit_BaP:string"
FIELDS += " cas_BaP:string water_level:double landuse:string"
RESULTS = [
    ("A", 0.5, "100", "<100"),
    ("A", 0.5, "500", "<9000"),
    ("B", 1.0, "200", "45000"),
    ("C", 2.0, "<300", None),
    ("D", 0.5, "20", "5000"),
]


@pytest.fixture
def layer():
    rows = [
        (ord(name) * 10, ord(name) ** 2 % 50, name, depth, lead, "mg/kg", bap, "µg/kg")
        + ("50-32-8", 3.0, "park")
        for name, depth, lead, bap in RESULTS
    ]
    return point_layer(rows, fields=FIELDS)


def table(done, key="OUTPUT"):
    layer = done.context.getMapLayer(done[key])
    return [dict(zip(layer.fields().names(), each.attributes())) for each in layer.getFeatures()]


def limits_as(form, folder):
    if form == "text":
        return "Pb = 200 ppm; Benzo(a)pyrene [50-32-8] = 5 mg/kg; Mercury = 1"
    if form == "layer":
        rows = [(None, "lead", 0.2, "g/kg"), (None, "50-32-8", 5.0, "mg/kg")]
        rows.append((None, "Mercury", 1.0, None))
        return make_layer("None", rows, fields="analyte:string limit:double unit:string")
    path = folder / "limits=own.csv"
    path.write_text(
        "Substance;CAS;Limit (mg/kg)\nLEAD;;200,0\nBenzo(a)pyrene;50-32-8;5\nMercury;;1\n"
    )
    return path if form == "file" else QgsVectorLayer(str(path))


@pytest.mark.parametrize("form", ["text", "file", "layer", "layer of a file"])
def test_results_are_counted_as_reported_against_limits_in_any_form(layer, form, tmp_path):
    limits = limits_as(form, tmp_path)
    done = run("screen", INPUT=layer, LIMITS=limits, OUTPUT="memory:", SAMPLES="memory:")
    assert [list(row.values()) for row in table(done)] == [
        ["BaP", "µg/kg", 4, 2, 45000, "B, depth 1", 5000, 9, 1, 1],
        ["Lead", "mg/kg", 5, 4, 500, "A, depth 0.5", 200, 2.5, 1, 1],
    ]
    assert any("Mercury" in text for text in done.feedback.warnings)
    samples = [(r["ratio"], r["above"], r["limit_too_high"]) for r in table(done, "SAMPLES")]
    assert samples == [(0, 0, 1), (0.5, 0, 0), (1, 0, 0), (2.5, 1, 0), (9, 1, 0)]


def test_limits_are_optional_and_bad_ones_are_refused(layer, tmp_path):
    rows = table(run("screen", INPUT=layer, OUTPUT="memory:"))
    assert [row["analyte"] for row in rows] == ["Lead", "BaP"] and not rows[0]["limit"]
    with pytest.raises(QgsProcessingException, match="Cannot read"):
        run("screen", INPUT=layer, LIMITS=tmp_path / "none.csv", OUTPUT="memory:")


def test_a_footprint_names_its_drivers_and_keeps_rare_detections(tmp_path):
    """Neither analyte can be kriged. Each hot spot is a cone, reaching to the next sample."""
    rows = [
        (x, y, "9" if (x, y) == (20, 20) else "<1", "9" if (x, y) == (60, 60) else "<1")
        for x in range(0, 81, 20)
        for y in range(0, 81, 20)
    ]
    given = {"INPUT": point_layer(rows, fields="lead:string zinc:string"), "CELL_SIZE": 2}
    files = {key: tmp_path / f"{key}.tif" for key in ("PROBABILITY", "DRIVER")}
    done = run("footprint", **given, LIMITS="Pb = 5; Zn = 5", ZONES="memory:", **files)
    driver, chance = done.raster("DRIVER"), done.raster("PROBABILITY")
    names = json.loads(driver.metadata["SILLMARK_CATEGORIES"])
    assert [names[f"{driver.at(at, at):.0f}"] for at in (21, 59)] == ["lead", "zinc"]
    assert chance.at(20, 30) == pytest.approx(0.5, abs=0.08) and chance.at(20, 60) == 0
    assert 0 < done["AREA_P5"] < done["AREA_P50"] < done["AREA_P95"] < 2 * 3.1416 * 20**2
    assert "contaminated" in {row["zone"] for row in table(done, "ZONES")}


def test_several_analytes_are_mapped_from_one_read(layer, monkeypatch):
    source, reads = PointLayer(layer, QgsProject.instance().transformContext()), []
    read = source.points
    monkeypatch.setattr(source, "points", lambda *given: reads.append(given) or read(*given))
    state = State().changed(input="layer", field="Lead", model="1 nugget", duplicates="maximum")
    workflow = Workflow(state, {"input": source}.get)
    lead, other = workflow.for_analyte("Lead", 200), workflow.for_analyte("BaP", 5000)
    assert (lead.state["model"], other.state["model"]) == ("1 nugget", "")
    assert other.state["threshold"] == 5000 and other["site"].samples.unit == "µg/kg"
    assert lead["site"].samples.values.tolist() == [500, 200, 300, 20] and len(reads) == 1
