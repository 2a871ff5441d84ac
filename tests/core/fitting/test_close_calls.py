from sillmark.core import empirical_variogram, fit
from sillmark.core.fitting import auto
from sillmark.core.fitting.least_squares import weighted_error
from tests.support import meuse


def test_a_close_call_goes_to_the_model_that_follows_the_points(monkeypatch):
    samples = meuse()
    chosen = fit(samples, transform="log", trend="constant")
    monkeypatch.setattr(auto, "nearest_the_points", lambda best, rivals: best)
    by_likelihood = fit(samples, transform="log", trend="constant")
    empirical = empirical_variogram(samples, azimuths=[40, 130], transform="log")
    assert weighted_error(empirical, chosen) < weighted_error(empirical, by_likelihood)
    assert 20 < chosen.main_azimuth < 45
