"""The preview, the raster, the report and the copied commands give one map, whatever the settings.

The settings are taken from the graph of steps, and their values from their kinds. So a new setting
is tried without being listed here.
"""

import shlex
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRasterLayer

from sillmark.core import SillmarkError
from sillmark.core.workflow.graph import settings_of
from sillmark.core.workflow.settings.options import Kind
from sillmark.core.workflow.state import OPTIONS, State
from sillmark.core.workflow.steps import STEPS
from sillmark.core.workflow.workflow import Workflow
from sillmark.plugin.processing import report
from sillmark.plugin.processing.commands import UNSAVED
from sillmark.ui.panels.map import map_call
from tests.layers import Raster, make_layer, run, save_layer, write_raster

MODEL = "0.2 nugget + 30 spherical(60, 40, 8, azimuth=20)"
FIELDS = "v:string v_qualifier:string w:double top:double end:double hole:string unit:string"
FIELDS += " u:string n:double z:double day:string bed:string"
WITHOUT_EFFECT = {"unit", "excluded_marks", "decimal", "field_holds"}
"""A label, what Sillmark writes itself, and two that only refuse or accept these results."""


def saved(layer, path):
    return save_layer(layer, path).id()


def samples(seed):
    """Twelve holes of three samples, with non-detects of several kinds."""
    rng = np.random.default_rng(seed)
    rows = []
    for hole, (x, y) in enumerate(rng.uniform(0, 100, (12, 2)).tolist()):
        for top in range(3):
            value = rng.uniform(2, 20)
            cell = {3: "<4", 9: "-3", 12: "ND", 18: "ND", 22: "NAPL"}
            cell = cell.get(len(rows), f"{value:.2f}")
            rest = "U" * (len(rows) == 6), value + rng.uniform(), 2.0 * top, 2.0 * top + 3
            unit = "µg/kg" if len(rows) in (12, 15) else "mg/kg"
            rows.append(
                (
                    f"POINTZ({x} {y} {-2 * top})",
                    cell,
                    *rest,
                    f"H{hole // 2}",
                    unit,
                    "mg/kg",
                    rng.uniform(2, 20),
                    (value - 4) ** 4 / 2000 * (value > 4),
                    f"202{top}-03-01",
                    "upper" if hole < 7 else "lower",
                )
            )
    return make_layer("PointZ", rows, fields=FIELDS)


@pytest.fixture
def values(user, tmp_path):
    """What to try for each kind of setting."""
    points = [saved(samples(seed), tmp_path / f"points{seed}.gpkg") for seed in (0, 1)]
    triangle = make_layer("Polygon", [("POLYGON((0 0, 100 10, 40 100, 0 0))", 1.0)])
    rasters = []
    for seed in (0, 1):
        cells = np.random.default_rng(seed).uniform(size=(8, 8))
        path = write_raster(tmp_path / f"raster{seed}.tif", cells, -30, 130, 20, "EPSG:32631")
        rasters.append(QgsProject.instance().addMapLayer(QgsRasterLayer(path, "raster")).id())
    names = [field.partition(":")[0] for field in FIELDS.split()]
    return {
        Kind.POINTS: points,
        Kind.POLYGONS: [saved(triangle, tmp_path / "triangle.gpkg")],
        Kind.RASTERS: [tuple(rasters), tuple(rasters[:1])],
        Kind.FIELD: ["", *names],
        Kind.FIELDS: [("w",), ("n",)],
        Kind.EXTENT: ["10.0,90.0,20.0,80.0 [EPSG:32631]"],
        Kind.NUMBER: [12.0],
        Kind.LENGTH: [30.0, 2.0],
        Kind.COUNT: [2, 8],
        Kind.FLAG: [True, False],
        Kind.IDS: [(2, 8)],
        Kind.TEXT: ["log: 0.1 nugget + 0.4 exponential(50)", "2021-03-01", "lower"],
        Kind.WORDS: [],
    }


def starting_points(values):
    """Many settings act only together with another."""
    flat = (
        State()
        .changed(
            input=values[Kind.POINTS][0], field="v", model=MODEL, automatic=False, cell_size=20.0
        )
        .changed(draw_contours=False)
    )
    deep = flat.changed(z_field="top", z_direction="down", level_height=3.0)
    pair = "[0.2, 0; 0, 0.2] nugget + [30, 20; 20, 30] spherical(60)"
    return [
        flat,
        flat.changed(search_radius=50.0, search_minor_radius=20.0),
        flat.changed(covariates=values[Kind.RASTERS][1]),
        flat.changed(model=pair, secondary_fields=("w",)),
        deep,
        deep.changed(field="z"),
        deep.changed(guess_fields=False, limit_field="w", unit_field="unit"),
        deep.changed(search_radius=80.0, max_per_hole=2),
        deep.changed(z_direction="up", level_height=1.0),
        deep.changed(depth_view="maximum"),
        flat.changed(aquifer_field="bed"),
        flat.changed(time_field="day", model="0.2 nugget + 30 spherical(60, 40, 900)"),
    ]


def preview_of(user, state):
    """None if these settings are refused."""
    user.session.load(state)
    user.wait()
    return user.session.value("map_preview")


def changes_that_matter(user, name, values, starts):
    """The first state in which this setting changes the map; for a choice, one for each."""
    found, option = {}, OPTIONS[name]
    for start, before in starts:
        for value in (v for v in option.choices or values[option.kind] if v != start[name]):
            after = quick_map(user, state := start.changed(**{name: value}))
            if after is not None and not np.array_equal(after, before, equal_nan=True):
                found[value if option.choices else None] = state
        if found:
            break
    return list(found.values())


def quick_map(user, state):
    """Without the dock, which would also pair and cross-validate the samples."""
    user.session.history.state = state
    try:
        mapped = Workflow(state, user.workbench.open, ["map_preview"])["map_preview"]
    except SillmarkError:
        return None
    return mapped and mapped.images["estimate"]


def run_command(line):
    """As qgis_process reads it: every value is text, and a repeated parameter is a list."""
    _, _, algorithm, _, *words = shlex.split(line)
    parameters = defaultdict(list)
    for key, _, value in (word.partition("=") for word in words):
        parameters[key].append(value)
    given = {key: own if len(own) > 1 else own[0] for key, own in parameters.items()}
    return run(algorithm.partition(":")[2], **given)


def test_every_setting_of_a_map_gives_one_map(user, values, monkeypatch, tmp_path):
    reports = []

    class Document:
        def __init__(self, found):
            reports.append(found)

        def as_html(self):
            return ""

        def as_pdf(self):
            return b""

    monkeypatch.setattr(report, "write_report", Document)
    monkeypatch.setattr(report, "draw_maps", lambda found, printer: ({}, []))
    for slow in ("comparison", "examined_briefly", "benefit", "envelopes"):  # none feeds the map
        monkeypatch.setitem(STEPS, slow, replace(STEPS[slow], when=lambda: False))
    monkeypatch.chdir(tmp_path)
    QgsProject.instance().mapLayer(values[Kind.POINTS][0]).selectByIds(list(range(1, 25)))
    starts = [(start, quick_map(user, start)) for start in starting_points(values)]
    without_effect = set()
    for name in settings_of("mapper"):
        states = changes_that_matter(user, name, values, starts) if name in OPTIONS else []
        without_effect |= set() if states else {name}
        for state in states:
            state = state.changed(folder=str(tmp_path / "maps"))
            preview = preview_of(user, state).images["estimate"]
            preview = pytest.approx(preview.ravel(), rel=1e-6, abs=1e-6, nan_ok=True)
            layers = user.press(user.dock.make_map)
            (path,) = (layer.source() for title, layer in layers.items() if "estimate" in title)
            assert Raster(path).bands.ravel() == preview, name
            QgsProject.instance().removeMapLayers([layer.id() for layer in layers.values()])
            user.workbench.run("report", ["OUTPUT", "PDF"])
            user.wait()
            found = reports.pop()
            assert found.map.images["estimate"].ravel() == preview, name
            command = user.workbench.command(*map_call(user.session))
            if name == "selected_only":
                assert UNSAVED in command and UNSAVED in found.command
                continue
            assert run_command(command).raster().bands.ravel() == preview, name
            run_command(found.command)
            assert reports.pop().map.images["estimate"].ravel() == preview, name
            user.iface.messageBar().clearWidgets()
    assert without_effect <= WITHOUT_EFFECT
