import math

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import j0

from sillmark.core import Grid, Matern, Samples, SillmarkError, parse_model
from sillmark.core.model.spectrum import spectral_density, variance_beyond
from sillmark.core.planning.experiment import practical_range
from sillmark.core.planning.resolution import model_spectrum, resolution


def structure(text):
    return parse_model(text).structures[0]


@pytest.mark.parametrize("ranges", ["40", "60, 15, azimuth=30", "40, inf"])
@pytest.mark.parametrize(
    "form", ["spherical({})", "exponential({})", "gaussian({})", "matern({}, nu=1.3)", "hole({})"]
)
def test_each_density_integrates_to_its_sill(form, ranges):
    one = structure("2.5 " + form.format(ranges))
    frequencies = np.geomspace(1e-6, 1e4, 2000)
    tolerance = 1e-3
    if one.family == "hole":  # its density is infinite at π/range, and zero beyond
        frequencies = np.sin(np.linspace(0, np.pi / 2, 2000)[:-1]) * np.pi / min(one.ranges)
        tolerance = 1e-2
    area = trapezoid(spectral_density(one, frequencies), frequencies)
    assert area == pytest.approx(2.5, rel=tolerance)


@pytest.mark.parametrize(
    "text",
    [
        "2 spherical(40)",
        "2 gaussian(60, 20, azimuth=10)",
        "2 matern(40, nu=0.8)",
        "2 power(40, exponent=1.2)",
    ],
)
def test_the_density_gives_back_the_variogram_averaged_over_directions(text):
    one, frequencies = structure(text), np.geomspace(1e-7, 1e3, 3000)
    turns, density = np.linspace(0, np.pi, 90, endpoint=False), spectral_density(one, frequencies)
    for lag in (8, 30):
        direct = one.semivariance(lag * np.column_stack([np.sin(turns), np.cos(turns)])).mean()
        summed = trapezoid(density * (1 - j0(frequencies * lag)), frequencies)
        assert summed == pytest.approx(direct, rel=3e-3)


@pytest.mark.parametrize("nu", [0.5, 1.0, 2.5])
@pytest.mark.parametrize("spacing", [2, 20])
def test_the_matern_tail_beyond_nyquist_has_its_closed_form(nu, spacing):
    kappa, nyquist = math.sqrt(8 * nu) / 4, math.pi / spacing
    one = Matern(0.8, practical_range(4, nu), nu=nu)
    closed = 0.8 * (kappa**2 / (kappa**2 + nyquist**2)) ** nu
    tail = np.geomspace(nyquist, 1e7, 5000)
    assert variance_beyond(one, nyquist) == pytest.approx(closed)
    assert trapezoid(spectral_density(one, tail), tail) == pytest.approx(closed, rel=1e-3)


def test_the_share_beyond_counts_the_nugget_and_not_the_error():
    spectrum = model_spectrum("5 error + 0.2 nugget + 0.8 exponential(30)", 10)
    tail = 0.1 / math.hypot(0.1, math.pi / 10)
    assert spectrum.nyquist == math.pi / 10
    assert spectrum.structures[0].share_beyond == pytest.approx(tail)
    assert spectrum.share_beyond == pytest.approx(0.2 + 0.8 * tail)


def test_a_model_without_a_sill_has_no_share():
    spectrum = model_spectrum("1 power(10, exponent=1)", 5)
    assert math.isnan(spectrum.share_beyond) and spectrum.variance_beyond > 0
    assert [note.topic for note in spectrum.notes] == ["spectrum-unbounded"]


def test_close_pairs_shorten_the_smallest_lag_but_replicates_and_one_pair_do_not():
    grid = Grid(0, 0, 20, 12, 12).centres()

    def seen(extra):
        points = np.vstack([grid, extra])
        found = resolution(Samples(points, np.arange(len(points))))
        return found.smallest_lag, found.spacing

    assert seen(grid[:30]) == (20, 20)
    assert seen(grid[:1] + 0.1)[0] > 19
    assert seen(grid[:12] + np.array([2, 0])) == (2, 20)


def test_samples_in_three_dimensions_are_refused():
    with pytest.raises(SillmarkError, match="2-D only"):
        resolution(Samples(np.eye(3), [1, 2, 3]))
