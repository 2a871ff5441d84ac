import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid

from sillmark.core import empirical_variogram, parse_model
from sillmark.core.planning.experiment import Experiment, run_experiment
from sillmark.core.planning.intervals import diagnose
from sillmark.core.planning.resolution import model_spectrum
from sillmark.ui.plots.experiment import FieldPlot, SideBySidePlot
from sillmark.ui.plots.sampling import SpectrumPlot
from sillmark.ui.plots.variogram import VariogramPlot
from tests.support import meuse_logs


def curves(panel):
    return [item.getData() for item in panel.items if type(item).__name__ == "PlotCurveItem"]


def test_the_shade_ends_at_the_smallest_lag_and_the_band_holds_the_likeliest_curve():
    samples = meuse_logs().take(np.arange(60))
    found = diagnose(samples, "0.05 nugget + 0.6 exponential(900)", locked=["1.range"])
    plot = VariogramPlot()
    plot.limits.seen, plot.limits.found = found.resolution, found
    plot.show_variogram(empirical_variogram(samples, azimuths=[30, 120]), found.best, "v", "m")
    for panel in plot.directions:
        marks = plot.limits.marks[panel]
        assert marks.shade.getRegion() == (0, found.resolution.smallest_lag)
        (lags, lower), (_, upper) = (edge.getData() for edge in marks.edges)
        curve = np.interp(lags, *panel.total.getData())
        assert (lower < curve).all() and (curve < upper).all()
    assert "unseen" in plot.caption.text()


def test_on_the_spectrum_area_is_variance_and_the_shade_starts_at_the_nyquist_limit():
    plot = SpectrumPlot()
    plot.show_spectrum(model_spectrum(parse_model("2 gaussian(30) + 1 matern(200)"), 10), "m")
    areas = [math.log(10) * trapezoid(heights, logs) for logs, heights in curves(plot.panel)]
    assert areas == pytest.approx([2, 1], rel=0.01)
    assert 10 ** plot.shade.getRegion()[0] == pytest.approx(math.pi / 10)


@pytest.mark.parametrize(("kind", "extra"), [(FieldPlot, 1), (SideBySidePlot, 0)])
def test_there_is_a_panel_for_each_spacing(kind, extra):
    plot = kind()
    for spacings in ((10, 20, 25, 40), (40,)):
        plot.show_result(run_experiment(replace(Experiment.preset(), spacings=spacings)), "m")
        assert len(plot.panels) == len(plot.canvas.ci.items) == len(spacings) + extra
        assert not plot.grab().isNull()
