"""The Wells step: trends, the plume and water levels, by mouse and keyboard."""

import pytest
from qgis.core import QgsProject

from tests.desktop.groundwater_tutorial import click_well, turn_to
from tests.layers import point_layer
from tests.monitoring import monitored
from tests.mouse import click

FIELDS = "location:string date:string benzene:string water_level:double"


def open_wells(user, field):
    """The water falls by 0.01 towards the east."""
    points, columns = monitored(rounds=5)
    rows = [(x, y, *own, 50 - x / 100) for (x, y), *own in zip(points.tolist(), *columns.values())]
    layer, model = point_layer(rows, fields=FIELDS), "log: 0.04 nugget + 6 exponential(80, 60, 900)"
    settings = {"automatic": False, "cell_size": 10.0, "realizations": 10}
    user.dock.pick_layer(layer.id(), field, model=model, folder=str(user.folder), **settings)
    user.wait()
    user.iface.mapCanvas().setExtent(layer.extent().scaled(1.2))


def test_from_a_click_on_a_well_to_the_plume_and_the_flow(user):
    open_wells(user, "benzene")
    trends = turn_to(user, "Trends")
    click_well(user, "MW-3")
    plot = user.dock.plots.page.plot
    assert plot.caption.text().startswith("MW-3") and "interval" in plot.caption.text()
    assert user.press(trends.add_trends)["benzene trends"].featureCount() == 12

    plume = turn_to(user, "Plume")
    assert not plume.add_plume.isEnabled() and "threshold" in plume.summary.text()
    user.enter("Wells", "threshold", "5")
    plotted, made = user.dock.plots.page.plot.table["area_p50"], user.press(plume.add_plume)
    assert [f["area_p50"] for f in made["benzene plume above 5"].getFeatures()] == list(plotted)
    assert plume.ranking.rowCount() == made["benzene wells, ranked"].featureCount() == 12

    levels = turn_to(user, "Water levels")
    assert "0.01 towards 90°" in levels.summary.text()
    click(levels.use_azimuth)
    user.wait()
    assert user.model.structures[0].azimuth % 90 == pytest.approx(0)
    assert user.session.state.fit.reason and user.model.structures[0].sill != 6


def test_a_field_of_levels_opens_on_them_and_maps_what_it_shows(user):
    open_wells(user, "water_level")
    assert user.dock.panel.title == "Wells" and user.dock.panel.part.title == "Water levels"
    made, tree = user.make_map(), QgsProject.instance().layerTreeRoot()
    assert "Direction of flow" in made
    assert all(tree.findLayer(layer).isVisible() for layer in made.values())


def test_one_field_in_2_d_has_none_of_it(meuse):
    steps, plots = meuse.dock.steps, meuse.dock.plots.chooser
    assert steps.indexOf(meuse.dock.panels["Wells"]) < 0
    assert all(plots.findData(name) < 0 for name in ("series", "plume", "flow"))
