"""Agreement with R gstat 2.1, to 1e-6."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Kriging, Samples, Search, cross_validate, empirical_variogram
from tests.support import GSTAT, meuse_logs, table, xy


def agree(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)


def agree_with_case(prediction, case):
    agree(prediction.estimate, case["estimate"])
    agree(prediction.variance, case["variance"])


@pytest.mark.parametrize(
    "name, estimator", [("variogram_directional", "matheron"), ("variogram_cressie", "cressie")]
)
def test_variogram(name, estimator):
    case = GSTAT[name]
    settings = {key: case[key] for key in ("lag_width", "max_lag", "tolerance")}
    ours = empirical_variogram(meuse_logs(), azimuths=[30, 120], estimator=estimator, **settings)
    assert [c.azimuth for c in ours.curves for _ in c.lag] == case["azimuth"]
    for column in ("lag", "pairs", "semivariance"):
        agree(np.concatenate([getattr(curve, column) for curve in ours.curves]), case[column])


POINT_CASES = "ordinary_nested simple linear_trend nearest_24 gaussian matern hole power"


@pytest.mark.parametrize("name", [*POINT_CASES.split(), "measurement_error"])
@pytest.mark.parametrize("searched", [False, True], ids=["one system", "a system each"])
def test_kriging(name, searched):
    case = GSTAT[name]
    model = case["model"] + (" + linear trend" if "drift" in case else "")
    search = Search(case["max_samples"]) if "max_samples" in case else None
    if searched:
        search = Search(case.get("max_samples", 155), radii=1e5)
    kriging = Kriging(meuse_logs(), model, mean=case.get("mean"), search=search)
    agree_with_case(kriging.predict(case["targets"]), case)


def test_leave_one_out():
    case = GSTAT["leave_one_out"]
    agree_with_case(cross_validate(Kriging(meuse_logs(), case["model"])).prediction, case)


def test_external_drift():
    case = GSTAT["external_drift"]
    samples = replace(meuse_logs(), covariates=np.sqrt(table("meuse.csv")["dist"]))
    drift = np.sqrt(case["target_dist"])
    agree_with_case(
        Kriging(samples, case["model"]).predict(case["targets"], covariates=drift), case
    )


def test_three_dimensions():
    case = GSTAT["three_d"]
    rows = np.array(case["samples"])
    kriging = Kriging(Samples(rows[:, :3], rows[:, 3]), case["model"])
    agree_with_case(kriging.predict(case["targets"]), case)


@pytest.mark.parametrize("search", [None, Search(400, radii=1e5)])
def test_cokriging(search):
    case, train, test = GSTAT["cokriging"], table("jura_train.csv"), table("jura_test.csv")
    samples = Samples(
        np.vstack([xy(train), xy(train), xy(test)]),
        np.concatenate([train["Cd"], train["Ni"], test["Ni"]]),
        variables=np.repeat([0, 1], [len(train), len(train) + len(test)]),
    )
    terms = zip(case["sills_cd_cross_ni"], case["structures"])
    model = " + ".join(f"[{a}, {b}; {b}, {c}] {name}" for (a, b, c), name in terms)
    agree_with_case(Kriging(samples, model, search=search).predict(xy(test)), case)
