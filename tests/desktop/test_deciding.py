"""The Decide step, by mouse and keyboard."""

import pytest

from tests.mouse import drag_handle


def test_moving_the_threshold_needs_no_new_realisations(meuse):
    panel = meuse.step("Decide")
    meuse.wait()
    assert "Type the threshold" in meuse.dock.plots.message.text()
    meuse.enter("Decide", "threshold", "500")
    simulated, before = (meuse.session.value(stage) for stage in ("simulated", "decision"))
    assert "Area (ha)" in panel.figures.text()
    assert meuse.workbench.overlay.shown.preview.title == "Probability of zinc > 500 mg/kg"

    plot = meuse.dock.plots.page.plot
    drag_handle(plot, plot.panels[0], plot.handle, (900, 50))
    meuse.wait()
    after = meuse.session.value("decision")
    assert after.threshold == pytest.approx(900, rel=0.03)
    assert after.amounts.area.p95 < before.amounts.area.p5
    assert meuse.session.value("simulated") is simulated

    meuse.session.set(folder=str(meuse.folder))
    zones = meuse.press(panel.add_zones)["zinc zones at 90 %"]
    areas = [feature["area"] for feature in zones.getFeatures()]
    assert areas == pytest.approx(list(after.zone_sizes.values()))
    assert len(meuse.view("Realisations").plot.table["lag"]) > 10
