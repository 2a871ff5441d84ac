"""The algorithms, the report, their commands and a script all take the same steps."""

import html
import json
import re
import shlex
from pathlib import PureWindowsPath

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from sillmark.core import Study
from sillmark.plugin.about import EXAMPLE
from sillmark.plugin.processing.commands import program, quoted_for_cmd
from tests.layers import MEUSE, MEUSE_BOUNDARY, MEUSE_MODEL, point_layer, run
from tests.situations import SITE

PARCELS = str(EXAMPLE / "meuse_parcels.geojson")


def geometries(path):
    with open(path, encoding="utf-8") as file:
        features = json.load(file)["features"]
    return [f["geometry"]["coordinates"] for f in features], [f["properties"] for f in features]


def test_a_script_gets_the_plugins_zones_and_verdicts(tmp_path):
    """With a large error, the model alone would call ground clean in which zinc exceeds."""
    (points, rows), model = geometries(MEUSE), "log: 0.6 error + 0.1 spherical(900)"
    settings = {"field": "zinc", "model": model, "threshold": 450.0, "confidence": 70.0}
    columns = {"zinc": [row["zinc"] for row in rows]}
    boundary, units = geometries(MEUSE_BOUNDARY)[0][0], geometries(PARCELS)[0]
    study = Study(points, columns, boundary=boundary, units=units, cell_size=50.0, **settings)
    shared = {"INPUT": MEUSE, **{name.upper(): value for name, value in settings.items()}}
    outputs = {"ZONES": "memory:", "PROBABILITY": tmp_path / "p.tif"}
    decided = run("decide", BOUNDARY=MEUSE_BOUNDARY, CELL_SIZE=50, **shared, **outputs)
    decision = study.decision()
    assert "measured-in-clean" in [note.topic for note in decision.notes]
    assert decided.raster("PROBABILITY").cells == pytest.approx(
        decision.image("probability"), abs=1e-6, nan_ok=True
    )
    sizes = {zone.name.lower(): size for zone, size in decision.zone_sizes.items() if size}
    assert dict(zip(decided.column("zone", "ZONES"), decided.column("area", "ZONES"))) == sizes
    tested, verdicts = (
        run("decisionunits", UNITS=PARCELS, OUTPUT="memory:", **shared),
        study.unit_verdicts(),
    )
    assert tested.column("zone") == verdicts.zone and len(set(verdicts.zone)) > 1
    assert tested.column("ucl95_model_based") == pytest.approx(verdicts.ucl)


def test_layers_of_one_geopackage_do_not_wait_for_each_other(tmp_path):
    path, layers = str(tmp_path / "all.gpkg"), {}
    sources = {
        "INPUT": MEUSE,
        "SECONDARY": MEUSE,
        "BOUNDARY": MEUSE_BOUNDARY,
        "EXCLUSIONS": PARCELS,
    }
    for key, source in sources.items():
        gdal.VectorTranslate(path, source, layerName=key, accessMode="update" if layers else None)
        layers[key] = f"{path}|layername={key}"
    layers = {k: QgsProject.instance().addMapLayer(QgsVectorLayer(v, k)) for k, v in layers.items()}
    errors = []  # their tracebacks keep whatever the failed runs held
    for _ in range(8):
        with pytest.raises(QgsProcessingException, match="at least") as error:
            given = {key: layers[key] for key in ("INPUT", "BOUNDARY")}
            run("krige", FIELD="zinc", CELL_SIZE=0.001, ESTIMATE=tmp_path / "e.tif", **given)
        errors.append(error)
    model = "log, log: [0.05, 0; 0, 0.05] nugget + [0.6, 0.4; 0.4, 0.5] spherical(900)"
    settings = {"FIELD": "zinc", "SECONDARY_FIELDS": "lead", "MODEL": model, "COUNT": 2}
    assert run("plansamples", OUTPUT="memory:", **settings, **layers).column("rank") == [1, 2]


def report_text(tmp_path, **parameters):
    outcome = run("report", OUTPUT=tmp_path / "report.html", REALIZATIONS=10, **parameters)
    return html.unescape(
        re.sub("<[^>]*>", " ", (tmp_path / "report.html").read_text("utf-8"))
    ), outcome


def test_the_report_counts_results_above_the_range_and_follows_the_settings(tmp_path):
    rows = [
        (x, y, ">1000" if at < 16 else f"{v * 20:.1f}")
        for at, (x, y, v) in enumerate(SITE.tolist())
    ]
    text, _ = report_text(
        tmp_path,
        INPUT=point_layer(rows, fields="v:string"),
        FIELD="v",
        MODEL="log: 0.2 nugget + 1 spherical(30)",
        THRESHOLD=1000,
        CELL_SIZE=10,
        WITHHOLD="blocks",
        BLOCK_MEANS=True,
        FLOOR=400,
    )
    assert "is exceeded in 16 of the samples" in text and "run from 400 to" in text
    assert "outside its spatial block" in text and "as means over cells" in text


def test_a_rasters_warnings_are_those_of_the_kriging_that_was_mapped(tmp_path):
    settings = {"INPUT": MEUSE, "FIELD": "zinc", "CELL_SIZE": 200, "ESTIMATE": tmp_path / "e.tif"}
    settings["MODEL"] = "log: 0.05 nugget + 0.59 spherical(300)"
    plain, wrong = (run("krige", **settings, KNOWN_MEAN=mean).raster().metadata for mean in (6, 9))
    assert "90 % intervals cover" in wrong["SILLMARK_WARNINGS"]
    assert "too narrow" in wrong["SILLMARK_WARNINGS"]
    assert "too narrow" not in plain.get("SILLMARK_WARNINGS", "")


def test_the_reports_command_holds_its_rasters(tmp_path, installed):
    paths = []
    for name, field in (("one", "lead"), ("two", "copper")):
        paths.append(str(tmp_path / f"{name}.tif"))
        run("krige", INPUT=MEUSE, FIELD=field, MODEL=MEUSE_MODEL, CELL_SIZE=200, ESTIMATE=paths[-1])
    settings = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL, "CELL_SIZE": 200}
    text, outcome = report_text(tmp_path, COVARIATES=paths, **settings)
    _, _, _, _, *words = shlex.split(re.search(r"\S*qgis_process.*", text)[0])
    assert [word for word in words if word.startswith("COV")] == [f"COVARIATES={p}" for p in paths]
    again = tmp_path / "again.html"
    installed.qgis_process("run", "sillmark:report", "--", *words[:-1], f"OUTPUT={again}")
    findings = re.search(r"estimates over.*?average \d+", text)[0]
    assert findings in again.read_text("utf-8")


def test_a_command_on_windows_names_a_program_that_is_there_and_keeps_text_as_text():
    prefix = PureWindowsPath("C:/Program Files/QGIS 3.44/apps/qgis-ltr")
    assert program(prefix, True) == r"C:\Program Files\QGIS 3.44\bin\qgis_process-qgis-ltr.bat"
    assert quoted_for_cmd('FIELD=%PATH% & "x"') == '"FIELD="^%"PATH"^%" & ""x"""'
