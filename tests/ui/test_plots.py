import csv
import math

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QWidget

from sillmark.core import empirical_variogram, parse_model
from sillmark.ui.plots.export import save_table
from sillmark.ui.plots.variogram import VariogramPlot
from sillmark.ui.widgets.number_edit import NumberEdit
from tests.mouse import drag_handle, type_into
from tests.support import meuse_logs

EMPIRICAL = empirical_variogram(meuse_logs(), azimuths=[30, 120])


@pytest.fixture
def plot():
    plot = VariogramPlot()
    plot.resize(700, 350)
    plot.show()
    plot.edits = []
    plot.edited.connect(lambda model, going: plot.edits.append((model, going)))
    yield plot
    plot.close()


def show(plot, text, scale="v"):
    plot.show_variogram(EMPIRICAL, parse_model(text), scale, "m")


def test_the_bold_curve_is_the_nugget_plus_the_dashed_ones(plot):
    show(plot, "0.1 nugget + 0.2 spherical(300) + 0.4 exponential(1400, 700, azimuth=30)")
    for panel, long_range in zip(plot.directions, (1400, 700)):
        parts = sum(curve.getData()[1] for curve in panel.curves)
        np.testing.assert_allclose(panel.total.getData()[1], 0.1 + parts)
        assert tuple(panel.handles[1].pos()) == pytest.approx((long_range, 0.4))
        assert panel.variance.value() == pytest.approx(meuse_logs().values.var(ddof=1))


def test_a_range_beyond_the_plot_still_has_a_handle(plot):
    show(plot, "0.5 spherical(40000)")
    panel = plot.directions[0]
    drag_handle(plot, panel.item, panel.handles[0], (panel.handles[0].pos().x() / 2, 0.5))
    assert plot.edits[-1][0].structures[0].ranges[0] == pytest.approx(20000, rel=0.02)
    assert [going for _, going in plot.edits][-2:] == [True, False]


def test_a_drag_cannot_make_an_invalid_model(plot):
    show(plot, "0.5 spherical(900)")
    panel = plot.directions[0]
    drag_handle(plot, panel.item, panel.handles[0], (-300, -0.3))
    assert not plot.edits[-1][1] and plot.edits[-1][0].total_sill > 0


def test_a_zonal_structure_has_no_handle_along_its_endless_axis(plot):
    show(plot, "0.5 spherical(inf, 500, azimuth=30)")
    assert [panel.handles[0].isVisible() for panel in plot.directions[:2]] == [False, True]


def test_users_text_stays_text(plot, tmp_path):
    show(plot, "1 nugget", scale="<b>Zn")
    assert "<b>Zn" in plot.panels[0].getAxis("left").label.toPlainText()
    save_table({"scale": ["=1+1", "a,b"], "share": [-0.5, math.nan]}, tmp_path / "t.csv")
    with open(tmp_path / "t.csv", encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1:] == [["'=1+1", "-0.5"], ["a,b", ""]]


@pytest.mark.parametrize(
    "typed, entered",
    [
        ("1e-9", [1e-9]),
        ("0,05", [0.05]),
        ("inf", [math.inf]),
        ("", [None]),
        ("1,200", []),
        ("x", []),
    ],
)
def test_numbers_as_people_type_them(typed, entered):
    edit, seen = NumberEdit(), []
    edit.entered.connect(seen.append)
    edit.show_value(7)
    type_into(edit, typed)
    assert seen == entered and (entered or edit.text() == "7")


def turn_wheel(widget, notches):
    where, still = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    turn = QPoint(), QPoint(0, round(120 * notches)), *still, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(widget, QWheelEvent(where, where, *turn))


def test_the_arrow_keys_and_the_wheel_step_a_value_to_round_numbers():
    form, seen = QWidget(), []
    edit, other = NumberEdit(form), NumberEdit(form)
    edit.entered.connect(seen.append)
    edit.entered.connect(edit.show_value)
    edit.show_value(1195)
    other.setFocus()
    turn_wheel(edit, 1)
    assert not seen
    edit.setFocus()
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Down):
        QTest.keyClick(edit, key)
    for notches in (-0.5, -0.5, 2):
        turn_wheel(edit, notches)
    assert seen == [1200, 1250, 1200, 1150, 1250]

    edit.least_step, edit.lowest = 0.004, 0
    edit.show_value(0.003)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Up):
        QTest.keyClick(edit, key)
    assert seen[-3:] == [0, 0, 0.005]


def test_between_the_axes_a_handle_follows_the_mouse(plot):
    model = parse_model("0.5 spherical(1200, 500, azimuth=75)")
    plot.show_variogram(EMPIRICAL, model, "v", "m")
    panel = plot.directions[0]
    drag_handle(plot, panel.item, panel.handles[0], (1000, 0.5))
    (structure,) = plot.edits[-1][0].structures
    assert structure.range_along(panel.curve.direction.vector(2)) == pytest.approx(1000, rel=0.03)
