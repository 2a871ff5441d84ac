"""Contours and figures, through Processing."""

import re

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsReadWriteContext,
)
from qgis.PyQt.QtCore import QRectF

from sillmark.core.drawing.surface import Surface
from sillmark.core.samples.grid import Grid
from sillmark.core.samples.polygons import Polygon
from sillmark.plugin.style.layers import style
from sillmark.plugin.write.contours import band_table
from tests.layers import (
    MEUSE,
    MEUSE_BOUNDARY,
    MEUSE_MODEL,
    borehole_layer,
    make_layer,
    point_layer,
    run,
)

SITE = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL, "THRESHOLD": 500, "CELL_SIZE": 40}
RING = "POLYGON((3 3, 97 3, 97 97, 3 97, 3 3), (41 41, 59 41, 59 59, 41 59, 41 41))"


@pytest.fixture
def plane():
    """Results that rise by one for each metre east, and the model that reproduces them."""
    rows = [(x, y, 100.0 + x) for x in range(0, 101, 20) for y in range(0, 61, 20)]
    model = "0.01 spherical(30) + linear trend"
    boundary = make_layer("Polygon", [(RING, 1.0)])
    layer = point_layer(rows)
    return {"INPUT": layer, "FIELD": "v", "MODEL": model, "BOUNDARY": boundary, "CELL_SIZE": 5}


@pytest.fixture
def small():
    rng = np.random.default_rng(3)
    places = rng.uniform(0, 100, (14, 2)).tolist()
    rows = [
        (
            x,
            y,
            f"BH{at}",
            "<2" if x < 25 else f"{x * rng.uniform(0.5, 2):.1f}",
            y,
            "<0.5" if at else "9",
        )
        for at, (x, y) in enumerate(places)
    ]
    layer = point_layer(rows, fields="name:string lead:string zinc:double tin:string")
    model = "log: 0.8 nugget + 1 spherical(80)"
    return {"INPUT": layer, "FIELD": "lead", "MODEL": model, "THRESHOLD": 50, "CELL_SIZE": 2}


def vertices(feature):
    return np.array([(v.x(), v.y()) for v in feature.geometry().vertices()])


def figure(folder, **parameters):
    """The outcome, and the layout that it leaves in the project."""
    done = run("figure", FIGURE_LAYERS=folder / "layers.gpkg", **parameters)
    return done, QgsProject.instance().layoutManager().layoutByName(done["LAYOUT"])


def of_kind(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


def said(layout, key):
    labels = sorted(of_kind(layout, QgsLayoutItemLabel), key=lambda label: label.page())
    return [" ".join(own.currentText().split()) for own in labels if own.id() == key]


def results_of(layout):
    (layer,) = (own for own in layout.itemById("map").layers() if own.name() == "Samples")
    return layer


def test_contours_of_a_plane_end_at_the_hole_and_are_dashed_beyond_the_samples(plane):
    done = run("krige", **plane, CONTOUR_VALUES="120,150", THRESHOLD=150, CONTOURS="memory:")
    spans = []
    for feature in done.layer("CONTOURS").getFeatures():
        x, y = vertices(feature).T
        assert x == pytest.approx(feature["value"] - 100, abs=0.01)
        assert feature["is_limit"] == (feature["value"] == 150)
        spans.append((feature["value"], y.min(), y.max(), feature["inferred"]))
    far = 60 + np.sqrt(20**2 - 10**2)
    expected = [
        (120, 3, 80, 0),
        (120, 80, 97, 1),
        (150, 3, 41, 0),
        (150, 59, far, 0),
        (150, far, 97, 1),
    ]
    assert np.array(sorted(spans)) == pytest.approx(np.array(expected), abs=0.01)


def test_contours_keep_their_values_in_dxf_and_kml(plane, tmp_path):
    for ending in ("dxf", "kml"):
        run("krige", **plane, CONTOUR_VALUES="120.5", UNIT="ppm", CONTOURS=tmp_path / f"c.{ending}")
    dxf, kml = (ogr.Open(str(tmp_path / name)) for name in ("c.dxf", "c.kml"))
    found = {(own["Layer"], own.GetGeometryRef().GetZ(0)) for own in dxf.GetLayer(0)}
    assert found == {("contour_120.5", 120.5), ("contour_120.5_inferred", 120.5)}
    assert [own["Name"] for own in kml.GetLayer(0)] == ["120.5 ppm"] * 2
    assert (tmp_path / "c.kml").read_text().count('name="value">120.5<') == 2


def test_a_raster_is_classed_at_the_contours(plane, tmp_path):
    done = run(
        "krige", **plane, CONTOUR_VALUES="120 150", CLASSED=True, ESTIMATE=tmp_path / "e.tif"
    )
    style(layer := QgsRasterLayer(done["ESTIMATE"]), "estimate")
    shade = layer.renderer().shader().rasterShaderFunction().shade
    assert shade(101) == shade(119.9) != shade(120.1) == shade(149.9) != shade(150.1) == shade(1e6)


def test_a_map_too_large_to_contour_whole_is_contoured_from_larger_cells(plane, monkeypatch):
    monkeypatch.setattr("sillmark.plugin.processing.krige.MAX_CONTOURED_CELLS", 100)
    done = run("krige", **plane, CONTOUR_VALUES="120", CONTOURS="memory:")
    assert "from cells of 9.5 m" in done.log and done.column("value", "CONTOURS") == [120, 120]


def test_bands_share_out_the_ground_within_a_boundary_that_has_a_hole():
    grid, frame = Grid(0, 100, 5, 20, 20), [(3, 3), (97, 3), (97, 97), (3, 97)]
    boundary = Polygon([[frame, [(41, 41), (59, 41), (59, 59), (41, 59)]]])
    image = np.where(boundary.cells(grid), grid.centres()[:, 0].reshape(grid.shape), np.nan)
    classes = [(words, "#ffffff") for words in "abcd"]
    crs = QgsCoordinateReferenceSystem()
    table = band_table("", Surface.of(image, grid, boundary), [20, 50, 500], classes, crs)
    areas = {words: shape.area() for shape, (words, _) in table.rows}
    assert areas == pytest.approx({"a": 17 * 94, "b": 30 * 94 - 9 * 18, "c": 47 * 94 - 9 * 18})


def test_in_3d_each_level_has_its_contours_and_a_figure_shows_one(tmp_path):
    layer, points, values = borehole_layer(8)
    site = {"INPUT": layer, "FIELD": "lead", "Z_FIELD": "from_m", "Z_END_FIELD": "to_m"}
    site |= {
        "MODEL": "log: 0.05 nugget + 1 spherical(60, 60, 4)",
        "CELL_SIZE": 5,
        "LEVEL_HEIGHT": 1,
    }
    assert set(run("krige", **site, CONTOURS="memory:").column("level", "CONTOURS")) >= {1, 3, 6}
    _, layout = figure(tmp_path, **site, DRAWN_DEPTH=2.2)
    assert said(layout, "depth") == ["2 to 3 m"]
    posted = [feature["value"] for feature in results_of(layout).getFeatures()]
    assert posted == pytest.approx(values[points[:, 2] == -2.5])
    with pytest.raises(QgsProcessingException, match="within the map: depth 0 to 6 m"):
        figure(tmp_path, **site, DRAWN_DEPTH=7)


@pytest.mark.parametrize(
    "changes, any_marked",
    [
        ({}, False),
        ({"HONOUR_SAMPLES": "never"}, True),
        ({"MODEL": "log: 0.8 error + 1 spherical(80)"}, True),
    ],
)
def test_each_result_is_in_its_own_band_or_else_is_marked(small, tmp_path, changes, any_marked):
    _, layout = figure(tmp_path, **small | changes, CONTOUR_VALUES="5,50,100")
    bands = list(layout.itemById("map").layers()[-1].getFeatures())
    marked = []
    for result in results_of(layout).getFeatures():
        (band,) = (own["band"] for own in bands if own.geometry().contains(result.geometry()))
        own = ["≤ 5", "5 – 50", "50 – 100", "> 100"][np.searchsorted([5, 50, 100], result["value"])]
        assert result["wrong_side"] == (band != own) and result["exceeds"] == (result["value"] > 50)
        marked.append(result["wrong_side"])
    assert any(marked) == any_marked and len(marked) == 14


@pytest.mark.parametrize("paper, size", [("auto", (297, 420)), ("Letter", (215.9, 279.4))])
def test_every_result_of_the_example_is_posted_and_nothing_overlaps(tmp_path, paper, size):
    done, layout = figure(tmp_path, **SITE, BOUNDARY=MEUSE_BOUNDARY, PAPER=paper, AUTHOR="x" * 150)
    page, item = layout.pageCollection().page(0).rect(), layout.itemById("map")
    assert (page.width(), page.height()) == pytest.approx(size, abs=0.5)
    assert item.scale() == pytest.approx(round(item.scale(), -3), rel=1e-6)
    assert said(layout, "scale")[0].startswith(f"Scale 1:{item.scale():,.0f} at")
    exporter = QgsLayoutExporter(layout)
    exporter.exportToPdf(str(tmp_path / "f.pdf"), QgsLayoutExporter.PdfExportSettings())
    labels = [
        own for own in exporter.labelingResults()[item.uuid()].allLabels() if not own.isUnplaced
    ]
    posted = [own for own in labels if own.layerID == results_of(layout).id()]
    assert len(posted) == 155 and "no room" not in done.warnings
    assert all(("\n" in own.labelText) == (paper == "auto") for own in posted)
    for at, own in enumerate(labels):
        assert item.extent().contains(own.labelRect)
        assert not any(own.labelGeometry.overlaps(other.labelGeometry) for other in labels[:at])
    kinds = QgsLayoutItemLabel, QgsLayoutItemLegend, QgsLayoutItemMap, QgsLayoutItemScaleBar
    boxes = [
        QRectF(own.pos(), own.rect().size()).adjusted(0.5, 0.5, -0.5, -0.5)
        for own in of_kind(layout, kinds)
    ]
    for at, box in enumerate(boxes):
        assert page.adjusted(9, 9, -9, -9).contains(box) and not any(
            map(box.intersects, boxes[:at])
        )


def test_the_layout_keeps_text_as_text_lies_over_the_users_layers_and_is_saved(small, tmp_path):
    roads = make_layer("LineString", [("LINESTRING(0 0, 90 90)", 1.0)], name="roads")
    geology = make_layer("Polygon", [(RING, 1.0)], name="geology")
    hidden, project = make_layer("Polygon", [(RING, 1.0)], name="hidden"), QgsProject.instance()
    project.layerTreeRoot().findLayer(hidden).setItemVisibilityChecked(False)
    project.layerTreeRoot().setHasCustomLayerOrder(True)
    project.layerTreeRoot().setCustomLayerOrder([roads, hidden, geology])
    text = "<b>[% 1 + 1 %]</b>"
    done, _ = figure(tmp_path, **small, SITE_NAME=text, UNIT="mg/kg", OUTPUT=tmp_path / "f.pdf")
    assert (tmp_path / "f.pdf").read_bytes().startswith(b"%PDF")
    assert project.write(str(tmp_path / "p.qgs")) and project.read(str(tmp_path / "p.qgs"))
    layout = project.layoutManager().layoutByName(done["LAYOUT"])
    assert said(layout, "site") == [text] and said(layout, "limit") == ["50 mg/kg"]
    names = [layer.name().partition(",")[0] for layer in layout.itemById("map").layers()]
    assert names == ["Samples", "Contours (mg/kg)", "roads", "Lead", "geology"]
    assert "<2" in {feature["result"] for feature in results_of(layout).getFeatures()}
    assert results_of(layout).labelsEnabled()


def test_each_analyte_gets_a_page_on_the_users_template(small, tmp_path):
    _, own = figure(tmp_path, **small, PAPER="Letter", ORIENTATION="landscape")
    own.itemById("notes").setId("company")
    own.itemById("company").setText("Our firm")
    assert own.saveAsTemplate(str(tmp_path / "ours.qpt"), QgsReadWriteContext())
    (tmp_path / "limits.csv").write_text("analyte,limit\nlead,70\nzinc,40\ntin,1\n")
    small |= {"THRESHOLD": None, "LIMITS": tmp_path / "limits.csv", "ALL_EXCEEDING": True}
    (folder := tmp_path / "next").mkdir()
    done, layout = figure(
        folder, **small, LAYOUT_TEMPLATE=tmp_path / "ours.qpt", OUTPUT=folder / "f.pdf"
    )
    assert said(layout, "substance") == ["lead", "tin", "zinc"], done.warnings
    assert (
        said(layout, "limit") == ["70", "1", "40"] and said(layout, "company") == ["Our firm"] * 3
    )
    assert "tin: The figure shows the results alone" in done.warnings
    for item in (*of_kind(layout, QgsLayoutItemLegend), *of_kind(layout, QgsLayoutItemScaleBar)):
        assert item.linkedMap().page() == item.page()
    assert len(re.findall(rb"/Type /Page\b", (folder / "f.pdf").read_bytes())) == 3


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"CONTOUR_VALUES": "5 mg/kg"}, "plain numbers"),
        ({"CONTOUR_VALUES": "1,000"}, "plain numbers"),
        ({"CONTOUR_VALUES": ",".join(map(str, range(1, 60)))}, "limit is 50"),
        ({"INFERRED_DISTANCE": 0}, "above zero"),
        ({"LAYOUT_TEMPLATE": "/no/such.qpt"}, "cannot be read"),
        ({"LAYOUT_TEMPLATE": MEUSE}, "not a layout template"),
        ({"MORE_FIELDS": "gold"}, "no field “gold”"),
        ({"ALL_EXCEEDING": True}, "Give LIMITS"),
        ({"SITE_NAME": "word " * 2000}, "no room for the map"),
    ],
)
def test_a_wrong_setting_is_explained_and_leaves_nothing(small, tmp_path, changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        figure(tmp_path, **small | changes, OUTPUT=tmp_path / "f.pdf")
    assert not list(tmp_path.iterdir()) and not QgsProject.instance().layoutManager().layouts()


def test_qgis_process_makes_a_figure(tmp_path, installed):
    words = [f"{key}={value}" for key, value in {**SITE, "OUTPUT": tmp_path / "f.pdf"}.items()]
    installed.qgis_process("run", "sillmark:figure", "--", *words, "POSTED=exceedances")
    assert b"/Font" in (tmp_path / "f.pdf").read_bytes()


def test_unsampled_ground_is_left_blank_and_is_not_put_above_the_limit(tmp_path):
    """Two clusters, with a quarter of the results above the limit, and their mean too."""
    values = np.tile([3.0, 20, 60, 400], 4)
    places = [(x + 20 * (at % 4), 20 * (at // 4)) for x in (0, 600) for at in range(8)]
    layer = point_layer(np.column_stack([places, values]))
    site = {"INPUT": layer, "FIELD": "v", "MODEL": "log: 0.2 nugget + 3 spherical(60)"}
    _, layout = figure(tmp_path, **site, THRESHOLD=100, EXTENT="-50,700,-50,70", CELL_SIZE=5)
    bands = layout.itemById("map").layers()[-1]
    assert "median" in bands.name() and "left blank" in said(layout, "notes")[0]
    drawn = QgsGeometry.unaryUnion([own.geometry() for own in bands.getFeatures()])
    covered = [drawn.contains(QgsPointXY(x, 10)) for x in (30, 70, 130, 330, 590)]
    assert covered == [True, True, False, False, True]
