"""A field of soil types in the dock."""

import numpy as np
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from tests.categories import LABELS, boreholes, rows_of, surface
from tests.layers import point_layer
from tests.mouse import choose, click


def steps(user):
    return [user.dock.steps.tabText(index) for index in range(user.dock.steps.count())]


def test_names_are_categories_and_results_never_are(user):
    rows = [
        (x, y, name, ["<0.05", "dry", "lost"][at] if at < 3 else str(x), LABELS.index(name))
        for at, (x, y, name) in enumerate(rows_of(surface(50)))
    ]
    layer = point_layer(rows, fields="soil:string lead:string code:integer")
    user.pick(layer, "soil")
    assert steps(user) == ["Data", "Categories", "Map"] and user.dock.panel.title == "Categories"
    assert user.dock.plots.chooser.count() == 1
    assert set(user.dock.plots.page.plot.table["category"]) == set(LABELS)
    assert [name for name, _ in user.workbench.overlay.shown.preview.legend.classes] == list(LABELS)

    user.pick(layer, "lead")
    assert "Categories" not in steps(user) and "Variogram" in steps(user) and user.model
    assert not user.step("Data").controls["field_holds"].widget.isVisible()

    user.pick(layer, "code")
    assert user.model and user.step("Data").controls["field_holds"].widget.isVisible()
    user.enter("Data", "field_holds", "Categories")
    assert user.model is None and user.dock.panel.title == "Data"
    user.session.set(cell_size=5.0)
    layers = user.make_map()
    assert set(layers) == {"Most likely code", *(f"Probability of {code}" for code in range(4))}
    assert layers["Probability of 2"].renderer().usesBands() == [3]
    assert user.workbench.overlay.shown.preview is None


def test_pick_a_rule_and_simulate_boreholes(user):
    layer = point_layer(rows_of(boreholes(6)), fields="z:double soil:string")
    user.dock.pick_layer(layer.id(), "soil", z_field="z", cell_size=10.0, realizations=2)
    user.wait()
    user.enter("Categories", "category_method", "Pluri-Gaussian")
    picker = user.step("Categories").picker
    assert picker.buttons[0].isChecked()
    click(picker.buttons[2])
    user.wait()
    rule = user.session.value("contact_rules")[2].rule
    assert user.session.value("latent").choice.rule == rule

    choose(picker.pair[1], "Silt")
    click(picker.swap)
    user.wait()
    assert user.session.state.categories.contact_rule == str(rule.swapped("Clay", "Silt"))
    picture = picker.picture
    for act, part in ((QTest.mousePress, picture.parts[0]), (QTest.mouseRelease, picture.parts[3])):
        x, y = (
            (part.left + part.right) * picture.width(),
            (part.top + part.bottom) * picture.height(),
        )
        act(picture, Qt.MouseButton.LeftButton, pos=QPoint(int(x / 2), int(y / 2)))
    user.wait()
    assert user.session.state.categories.contact_rule == str(rule)

    likeliest = user.session.preview().image
    user.enter("Categories", "category_preview", "One realisation")
    assert np.mean(user.session.preview().image != likeliest) > 0.1
    assert set(user.view("Section").plot.table["value"]) <= set(LABELS)
    assert user.dock.plots.chooser.count() == 2

    layers = user.make_map()
    user.dock.levels.slider.setValue(4)
    drawn = layers["soil realisations"]
    assert drawn.bandCount() == 60 and drawn.renderer().usesBands() == [5]
    assert [own.label for own in drawn.renderer().classes()] == list(LABELS)
    assert layers["Probability of Gravel"].renderer().usesBands() == [35]

    user.enter("Categories", "proportions", "1, 2")
    assert "Give 4 proportions" in user.says("Categories") and not user.dock.make_map.isEnabled()
