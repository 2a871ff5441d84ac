"""What the samples resolve, the experiment and the plan, as a person reaches them."""

import numpy as np
import pytest
from qgis.PyQt.QtWidgets import QDialog

from tests.layers import borehole_layer
from tests.mouse import click, pause, type_into, wait_until

MODEL = "log: 0.05 nugget + 0.7 exponential(1500)"


def unfold(user, group):
    group.box.setCollapsed(False)
    user.wait()
    return group


@pytest.fixture(autouse=True)
def folded_again(user):
    yield
    variogram, decide = (user.dock.panels[name] for name in ("Variogram", "Decide"))
    for group in (variogram.resolution, variogram.nugget, decide.plan):
        group.box.setCollapsed(True)


def said(owner):
    return " ".join(note.text for note in owner.notes.notes)


def test_intervals_are_found_only_while_they_are_on_show(meuse):
    meuse.use_model(MODEL)
    plot, panel = meuse.view("Variogram").plot, meuse.step("Variogram")
    marks = plot.limits.marks[plot.directions[0]]
    assert marks.shade.isVisible() and not marks.band.isVisible()
    assert meuse.session.jobs["diagnosis"].key is None
    group = unfold(meuse, panel.resolution)
    assert marks.band.isVisible() and "Unresolved. The range of structure 1" in said(group)
    click(group.spectrum)
    meuse.wait()
    assert "Nyquist" in meuse.dock.plots.page.plot.caption.text()
    meuse.step("Map")
    assert meuse.session.jobs["diagnosis"].key is None


def test_a_stated_precision_splits_the_nugget_and_the_difference_is_mapped(meuse):
    meuse.session.set(folder=str(meuse.folder), cell_size=50.0)
    group = unfold(meuse, meuse.step("Variogram").nugget)
    assert "state the laboratory's precision" in said(group) and not group.adopt.isVisible()
    meuse.enter("Variogram", "precision", "10")
    meuse.press(group.adopt)
    assert meuse.model.error == pytest.approx(np.log(1.01), rel=1e-3)
    assert meuse.model.origin == pytest.approx(0.05, rel=1e-3)
    meuse.press(group.compare)
    assert "nugget in its place" in meuse.dock.plots.page.plot.caption.text().replace("&nbsp;", " ")
    assert list(meuse.press(group.add_raster)) == ["Kriging variance that the nugget adds: ln zinc"]


def test_the_button_adds_the_plan_whose_gain_is_plotted(meuse):
    meuse.session.set(folder=str(meuse.folder), threshold=500.0, cell_size=70.0, realizations=20)
    group = unfold(meuse, meuse.step("Decide").plan)
    meuse.enter("Decide", "count", "6")
    meuse.press(group.gain)
    gain = meuse.dock.plots.page.plot.table["gain"]
    previewed = meuse.workbench.overlay.shown.preview.planned
    (layer,) = meuse.press(group.add_plan).values()
    assert [list(f.geometry().asPoint()) for f in layer.getFeatures()] == previewed.tolist()
    assert meuse.workbench.overlay.shown.preview is None  # it would hide the layer
    assert [feature["gain"] for feature in layer.getFeatures()] == pytest.approx(gain[1:])
    assert layer.labelsEnabled() and layer.labeling().settings().fieldName == "rank"
    meuse.enter("Decide", "minimum_distance", "9000")
    assert "shorter minimum distance" in said(group) and not group.add_plan.isEnabled()


def test_the_experiment_opens_with_the_users_model_and_has_the_preset(meuse):
    meuse.menu("Sampling experiment…")
    (window,) = [w for w in meuse.dock.findChildren(QDialog) if "experiment" in w.windowTitle()]

    def turn_to(index):
        window.tabs.setCurrentIndex(index)
        wait_until(lambda: not (window.run.busy or window.spacing.busy))
        pause()
        return window.plots[index].canvas.isVisible()

    assert turn_to(0) and "0.59 spherical(900)" in said(window)
    click(window.preset)
    assert all(turn_to(index) for index in (1, 2, 3)) and "10,201" in window.nuggets.text()
    type_into(window.controls["spacings"].widget, "2.5")
    assert not turn_to(0) and "multiple of the step" in said(window)
    click(window.mine)
    turn_to(4)
    type_into(window.controls["target_error"].widget, "0.4")
    assert turn_to(4) and "within a factor of 1.49" in said(window)
    window.close()


def test_in_three_dimensions_none_of_it_is_offered(user):
    user.pick(borehole_layer(8)[0], "lead")
    user.session.set(z_field="from_m")
    user.wait()
    assert not user.step("Variogram").resolution.box.isVisible()
    assert not user.step("Decide").plan.box.isVisible()
    assert user.dock.plots.chooser.findText("Spectrum") < 0
