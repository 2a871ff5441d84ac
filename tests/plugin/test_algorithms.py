"""The algorithms' results, against gstat and against the core."""

import json

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterFileWriter,
)
from scipy.stats import norm

from sillmark.core import Kriging, Search, load_model, parse_model
from tests.interface import algorithm_names, broken_promises
from tests.layers import MEUSE, MEUSE_BOUNDARY, MEUSE_MODEL, Log, Raster, point_layer, run
from tests.support import GSTAT, meuse

ZINC = {"INPUT": MEUSE, "FIELD": "zinc"}


@pytest.mark.parametrize("output", ["memory:", "table.csv", "table.gpkg"])
def test_variogram(output, tmp_path):
    case = GSTAT["variogram_directional"]
    done = run(
        "variogram",
        **ZINC,
        TRANSFORM="log",
        LAG_WIDTH=100.5,
        MAX_LAG=1507.5,
        AZIMUTHS="30,120",
        TOLERANCE=22.5,
        OUTPUT=output if ":" in output else tmp_path / output,
    )
    for name in ("azimuth", "lag", "pairs", "semivariance"):
        assert np.array(done.column(name), dtype=float) == pytest.approx(case[name], abs=1e-6)
    assert set(done.column("scale")) == {"ln zinc"}


def test_predict_keeps_the_targets_in_order_with_every_quantity():
    case = GSTAT["nearest_24"]
    rows = [(x, y, float(i)) for i, (x, y) in enumerate(case["targets"])]
    targets = point_layer(rows, crs="EPSG:28992", fields="Estimate:double")
    options = {"MODEL": case["model"], "TRANSFORM": "log", "MAX_SAMPLES": 24, "THRESHOLD": 500}
    done = run("predict", **ZINC, TARGETS=targets, OUTPUT="memory:", **options)
    mean, deviation = np.array(case["estimate"]), np.sqrt(np.maximum(case["variance"], 1e-30))
    expected = {
        "Estimate_input": range(len(rows)),
        "variance": case["variance"],
        "median": np.exp(mean),
        "lower": np.exp(norm.ppf(0.05, mean, deviation)),
        "upper": np.exp(norm.ppf(0.95, mean, deviation)),
        "probability": norm.sf(np.log(500), mean, deviation),
    }
    for name, values in expected.items():
        assert done.column(name) == pytest.approx(values, rel=1e-6, abs=1e-6), name
    assert done.column("estimate") == pytest.approx(np.exp(mean + deviation**2 / 2), rel=0.1)


def test_validate(tmp_path):
    case = GSTAT["leave_one_out"]
    done = run("validate", **ZINC, MODEL="log: " + case["model"], OUTPUT=tmp_path / "r.shp")
    zscores = (np.log(meuse().values) - case["estimate"]) / np.sqrt(case["variance"])
    assert done.column("zscore") == pytest.approx(zscores, abs=1e-6)
    residuals = meuse().values - done.column("estimate")
    assert done.column("residual") == pytest.approx(residuals)
    assert done["RMSE"] == pytest.approx(np.sqrt(np.mean(residuals**2)))
    assert not [path for path in tmp_path.iterdir() if path.stem != "r"]


def test_validate_on_a_test_layer():
    points, values = [(179300, 330400), (181000, 333300), (180000, 331500)], [500, 300, 200.0]
    test = point_layer([(*p, v) for p, v in zip(points, values)], crs="EPSG:28992")
    done = run("validate", **ZINC, MODEL=MEUSE_MODEL, TEST=test, TEST_FIELD="v", OUTPUT="memory:")
    expected = values - Kriging(meuse(), MEUSE_MODEL).predict(points).estimate
    assert done.column("residual") == pytest.approx(expected)


def test_fit_holds_what_is_locked_and_its_file_serves_as_a_model(tmp_path):
    path = tmp_path / "mön dossier" / "modèle.json"
    structures = "log: 0.07 nugget + 1 spherical(1)"
    done = run("fit", **ZINC, METHOD="wls", STRUCTURES=structures, LOCKED="nugget", OUTPUT=path)
    model = parse_model(done["MODEL_TEXT"])
    assert model == load_model(path) and model.nugget == 0.07
    assert json.loads(path.read_text())["fitted"]["method"] == "wls"
    assert run("validate", **ZINC, MODEL=path)["MODEL_TEXT"] == done["MODEL_TEXT"]
    with pytest.raises(QgsProcessingException, match="“log”, but “sqrt”"):
        run("validate", **ZINC, MODEL=path, TRANSFORM="sqrt")


def test_krige_writes_each_raster_with_its_record(tmp_path):
    names = ["ESTIMATE", "VARIANCE", "MEDIAN", "LOWER", "UPPER", "PROBABILITY"]
    settings = {"MAX_SAMPLES": 16, "SEARCH_RADIUS": 900, "SEARCH_MINOR_RADIUS": 500, "SECTORS": 4}
    done = run(
        "krige",
        **ZINC,
        **settings,
        **{name: tmp_path / f"{name}.tif" for name in names},
        MODEL=MEUSE_MODEL,
        SEARCH_AZIMUTH=30,
        BOUNDARY=MEUSE_BOUNDARY,
        CELL_SIZE=40,
        THRESHOLD=500,
    )
    search = Search(16, radii=(900, 500), azimuth=30, sectors=4)
    expected = Kriging(meuse(), MEUSE_MODEL, search=search).predict([(179300, 330420)])
    for name in names:
        raster, value = done.raster(name), getattr(expected, name.lower())
        assert raster.at(179300, 330420) == pytest.approx(value(500) if callable(value) else value)
        assert np.isfinite(raster.cells).sum() == 3103  # the cells of the published grid
        assert raster.metadata["SILLMARK_MODEL"] == MEUSE_MODEL
        assert settings.items() <= json.loads(raster.metadata["SILLMARK_SETTINGS"]).items()
    assert done.raster("VARIANCE").metadata["SILLMARK_TITLE"] == "ln zinc kriging variance"


def test_a_large_grid_is_written_in_windows_with_overviews(tmp_path):
    layer = point_layer([(0, 0, 0), (2500, 0, 2500), (0, 20, 200), (1200, 9, 1290)])
    options = {"MODEL": "1 spherical(50) + linear trend", "EXTENT": "0,2500,0,20", "CELL_SIZE": 1}
    done = run("krige", INPUT=layer, FIELD="v", ESTIMATE=tmp_path / "e.tif", **options)
    plane = np.arange(0.5, 2500) + 10 * np.arange(19.5, 0, -1)[:, None]
    np.testing.assert_allclose(done.raster().cells, plane, rtol=1e-6)
    dataset = gdal.Open(done["ESTIMATE"])
    assert dataset.GetRasterBand(1).GetOverviewCount() > 0


def test_blanking_far_from_samples(tmp_path):
    done = run("krige", **ZINC, MODEL=MEUSE_MODEL, MAX_DISTANCE=100, ESTIMATE=tmp_path / "e.tif")
    x, y = meuse().coordinates[0]
    assert done.raster().at(x - 60, y + 40) > 0 and np.isnan(done.raster().at(x - 120, y + 80))


def test_the_toolbox_names_and_styles_what_it_loads(tmp_path):
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "v.tif"), QgsProject.instance())
    done = run("krige", **ZINC, MODEL=MEUSE_MODEL, CELL_SIZE=100, VARIANCE=output)
    details, layer = (
        done.context.layerToLoadOnCompletionDetails(done["VARIANCE"]),
        done.layer("VARIANCE"),
    )
    details.postProcessor().postProcessLayer(layer, done.context, Log())
    assert details.name == "ln zinc kriging variance"
    assert layer.renderer().classificationMax() == pytest.approx(
        np.nanmax(done.raster("VARIANCE").cells)
    )


def test_the_modeler_chains_fit_into_krige(tmp_path):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
    steps = {
        "fit": {"METHOD": "wls", "TRANSFORM": "sqrt"},
        "krige": {"CELL_SIZE": 100, "ESTIMATE": str(tmp_path / "e.tif")},
    }
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"sillmark:{name}")
        child.setChildId(name)
        for key, value in {**ZINC, **values}.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
        if name == "krige":
            child.addParameterSources("MODEL", [source.fromChildOutput("fit", "MODEL_TEXT")])
            wanted = QgsProcessingModelOutput("map")
            wanted.setChildId(name)
            wanted.setChildOutputName("ESTIMATE")
            child.setModelOutputs({"map": wanted})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (output,) = model.destinationParameterDefinitions()
    model.run({output.name(): str(tmp_path / "e.tif")}, QgsProcessingContext(), Log(), {}, False)
    assert Raster(tmp_path / "e.tif").metadata["SILLMARK_MODEL"].startswith("sqrt: ")


def test_every_algorithm_and_input_has_help():
    for algorithm in QgsApplication.processingRegistry().providerById("sillmark").algorithms():
        assert len(algorithm.shortHelpString()) > 100
        for parameter in algorithm.parameterDefinitions():
            assert parameter.isDestination() or parameter.help(), parameter.name()


@pytest.mark.parametrize("boundary, warned", [(None, True), (MEUSE_BOUNDARY, False)])
def test_a_map_that_lies_largely_beyond_the_samples_says_so(boundary, warned, tmp_path):
    options = {"MODEL": "log: 0.05 nugget + 0.59 spherical(600)", "CELL_SIZE": 80, "EXTENT": MEUSE}
    done = run("krige", **ZINC, **options, BOUNDARY=boundary, ESTIMATE=tmp_path / "e.tif")
    assert ("beyond the samples' reach" in done.warnings) == warned


def test_every_promised_algorithm_parameter_and_output_is_still_there():
    provider = QgsApplication.processingRegistry().providerById("sillmark")
    assert not broken_promises(algorithm_names(provider), algorithms=True)


def test_qgis_3_and_qgis_4_are_offered_the_same_raster_formats():
    provider = QgsApplication.processingRegistry().providerById("sillmark")
    pairs = provider.supportedOutputRasterLayerFormatAndExtensions()
    assert [ending for _, ending in pairs] == provider.supportedOutputRasterLayerExtensions()
    assert pairs[0] == (provider.defaultRasterFileFormat(), provider.defaultRasterFileExtension())
    assert all(QgsRasterFileWriter.driverForExtension(ending) == name for name, ending in pairs)
