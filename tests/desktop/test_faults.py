"""Awkward layers and interrupted work, as the dock meets them."""

import numpy as np
import pytest
from qgis.core import QgsProject

from tests.layers import Raster, point_layer
from tests.mouse import click, wait_until
from tests.situations import REFUSED, SITE, WARNED


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_mapped_says_why(user, name):
    make, message = REFUSED[name]
    user.pick(make(), "v")
    assert message in user.dock.plots.message.text() and not user.dock.make_map.isEnabled()


@pytest.mark.parametrize("name", WARNED)
def test_what_needs_a_warning_gets_it_before_the_map_is_made(user, name):
    make, model, message = WARNED[name]
    user.pick(make(), "v")
    if model:
        user.use_model(model)
    said = " ".join(map(user.says, user.dock.panels))
    flat = name in ("a pure nugget", "twelve points")  # those twelve lie about a range apart
    assert message in said and ("no spatial pattern" in said) == flat
    assert np.isfinite(user.workbench.overlay.shown.preview.image).any() != flat


def test_a_note_selects_its_features(user):
    rows = [(x, y, f"{v:.2f}") for x, y, v in SITE.tolist()]
    rows[3], rows[7] = (*rows[3][:2], "see note"), (*rows[7][:2], "<4")
    layer = point_layer(rows, fields="v:string")
    user.pick(layer, "v")
    notes = user.step("Data").note_list
    for topic, ids in (("unreadable", [4]), ("non-detects", [8])):
        notes.linkActivated.emit(str([note.topic for note in notes.notes].index(topic)))
        assert layer.selectedFeatureIds() == ids


def test_a_guessed_qualifier_is_shown_and_can_be_cleared(user):
    rows = [(x, y, v, int(v < 9)) for x, y, v in SITE.tolist()]
    user.pick(point_layer(rows, fields="lead:double lead_nd:integer"), "lead")
    box = user.step("Data").controls["qualifier_field"].widget
    assert box.currentField() == "lead_nd" and box.isVisible()
    assert user.session.samples.censored.sum() == (SITE[:, 2] < 9).sum() > 0
    user.enter("Data", "qualifier_field", "")
    assert not user.session.samples.censored.any()


@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_no_widget_overflows_or_rounds_to_zero(user, factor):
    user.pick(point_layer(SITE * [1, 1, factor]), "v")
    user.enter("Data", "transform", "None")
    sill = user.model.structures[0].sill
    edit = user.step("Variogram").table.edits["1.sill"]
    assert float(edit.text()) == pytest.approx(sill, rel=0.05, abs=0)
    edit.activateWindow()
    edit.setFocus()
    wait_until(edit.hasFocus, 5)
    assert float(edit.text()) == sill > 0


def test_an_edit_shows_before_it_is_saved_and_goes_with_a_rollback(user):
    layer = point_layer(SITE)
    user.pick(layer, "v")
    layer.startEditing()
    layer.changeAttributeValue(1, 0, 12.345)
    user.wait()
    assert user.session.samples.values[0] == 12.345
    layer.rollBack()
    user.wait()
    assert user.session.samples.values[0] == SITE[0, 2]


def start_a_long_map(user):
    user.session.set(folder=str(user.folder), cell_size=2.5)
    click(user.dock.make_map)
    assert user.workbench.tasks


def test_a_layer_removed_during_a_run(meuse):
    start_a_long_map(meuse)
    project = QgsProject.instance()
    project.removeMapLayers(list(project.mapLayers()))
    meuse.wait()
    assert "no longer in the project" in meuse.dock.plots.message.text()
    assert Raster(meuse.folder / "zinc_estimate.tif").at(179300, 330400) > 100


def test_a_project_closed_during_a_run(meuse):
    start_a_long_map(meuse)
    QgsProject.instance().clear()
    meuse.wait()
    assert "was cancelled" in meuse.told()
    assert not QgsProject.instance().count() and not list(meuse.folder.iterdir())


def test_a_cancelled_map_leaves_no_file(meuse):
    start_a_long_map(meuse)
    meuse.workbench.tasks[0].cancel()
    meuse.wait()
    assert "Nothing was written" in meuse.told() and not list(meuse.folder.iterdir())


def test_a_folder_that_cannot_be_written(meuse):
    (meuse.folder / "file").touch()
    meuse.session.set(folder=str(meuse.folder / "file" / "maps"))
    assert not meuse.press(meuse.dock.make_map) and "cannot be written" in meuse.told()


def test_settings_from_a_newer_version_are_kept(user):
    newer, project = '{"version": 99, "settings": {}}', QgsProject.instance()
    project.writeEntry("sillmark", "state", newer)
    project.write(str(user.folder / "p.qgs"))
    project.read(str(user.folder / "p.qgs"))
    user.wait()
    assert "newer version" in user.told() and project.readEntry("sillmark", "state")[0] == newer
