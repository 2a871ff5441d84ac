"""Collocated co-kriging, validation with secondaries, and boreholes."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import (
    Kriging,
    Samples,
    Search,
    SillmarkError,
    cross_validate,
    parse_model,
    spatial_blocks,
    validate,
)
from sillmark.core.kriging.validation import whole_holes
from sillmark.core.samples.combine import combine_samples
from tests.core.boreholes import boreholes
from tests.core.several import plain_covariance, two_variables
from tests.support import plain_kriging

INTRINSIC = "[0.1, 0.14; 0.14, 0.4] nugget + [1, 1.4; 1.4, 4] spherical(40)"
ALONE = "0.1 nugget + 1 spherical(40)"


def with_covariate(count):
    both = two_variables(INTRINSIC, count, count, shared=count)
    return replace(both.variable(0), covariates=both.variable(1).values)


@pytest.mark.parametrize("search", [None, Search(99, radii=1e4)])
def test_collocated_is_full_cokriging_under_its_model(search):
    whole = with_covariate(43)
    samples, test = whole.take(np.arange(40)), whole.take(np.arange(40, 43))
    kriging = Kriging(samples, ALONE, collocated=True, search=search)
    ours = kriging.predict(test.coordinates, covariates=test.covariates)
    r, slope = kriging.collocation.correlation, kriging.collocation.slopes[0]
    shape = np.array([[1, r * r / slope], [r * r / slope, (r / slope) ** 2]])
    model = parse_model(ALONE).with_parameters({"nugget": 0.1 * shape, "1.sill": shape})
    for at in range(3):
        known = whole.take(np.append(np.arange(40), 40 + at))
        second = Samples(known.coordinates, known.covariates[:, 0])
        both = combine_samples(Samples(samples.coordinates, samples.values), second)
        full = Kriging(both, model).predict(test.coordinates[[at]])
        assert (ours.estimate[at], ours.variance[at]) == pytest.approx(
            (full.estimate[0], full.variance[0])
        )


def test_collocated_finds_the_correlation_and_validates():
    whole = with_covariate(400)
    samples, test = whole.take(np.arange(200)), whole.take(np.arange(200, 400))
    kriging = Kriging(samples, ALONE, collocated=True)
    factor = np.linalg.cholesky(
        plain_covariance(parse_model(ALONE), samples.coordinates, [0] * 200)
    )
    ones, *pair = np.linalg.solve(factor, np.c_[np.ones(200), samples.values, samples.covariates]).T
    u, v = (each - ones * (ones @ each) / (ones @ ones) for each in pair)
    plain = u @ v / np.sqrt((u @ u) * (v @ v))
    assert kriging.collocation.correlation == pytest.approx(plain, abs=0.005)
    at_samples = kriging.predict(samples.coordinates, covariates=samples.covariates)
    np.testing.assert_allclose(at_samples.estimate, samples.values, atol=1e-8)
    for check in (cross_validate(kriging), validate(kriging, test)):
        assert check.zscore_deviation == pytest.approx(1, abs=0.15)
    assert np.isnan(kriging.predict([(1, 1)], covariates=[np.nan]).estimate[0])

    below = samples.values < np.quantile(samples.values, 0.4)
    limit = samples.values[~below].min()
    censored = replace(samples, values=np.maximum(samples.values, limit), censoring=-1 * below)
    bounded = Kriging(censored, ALONE, collocated=True)
    assert bounded.collocation.correlation == pytest.approx(plain, abs=0.1)
    assert (bounded.completed().values[below] <= limit).all()
    assert validate(bounded, test).rmse < 1.3 * validate(kriging, test).rmse


def test_collocated_needs_a_covariate_that_varies():
    samples = with_covariate(20)
    for covariates in (np.empty((20, 0)), np.ones(20)):
        with pytest.raises(SillmarkError, match="covariate"):
            Kriging(replace(samples, covariates=covariates), ALONE, collocated=True)


@pytest.mark.parametrize("search", [None, Search(99, radii=1e4)])
@pytest.mark.parametrize("too", [False, True])
def test_validation_withholds_secondaries_only_if_asked(search, too):
    samples = two_variables(INTRINSIC, 30, 50, shared=25)
    groups = spatial_blocks(samples, 50)
    kriging = Kriging(samples, INTRINSIC, search=search)
    found = cross_validate(kriging, groups, secondaries_too=too).prediction.estimate
    out = (groups == groups[0]) & (too | (samples.variables == 0))
    plain = Kriging(samples.take(~out), INTRINSIC).predict(samples.coordinates[:1])
    assert found[0] == pytest.approx(plain.estimate[0])


def test_whole_holes_are_withheld():
    model = "0.1 nugget + 1 spherical(60, 60, 15)"
    samples = boreholes(model, holes=8, lean=0.2)
    kriging, own = Kriging(samples, model), samples.holes == 3
    plain = Kriging(samples.take(~own), model).predict(samples.coordinates[own])
    found = cross_validate(kriging, whole_holes(samples))
    np.testing.assert_allclose(found.prediction.estimate[own], plain.estimate)
    with pytest.raises(SillmarkError, match="one borehole"):
        whole_holes(samples.take(own))


@pytest.mark.parametrize("named", [True, False], ids=["by id", "by place"])
def test_a_search_caps_the_samples_from_one_hole(named):
    model = parse_model("0.1 nugget + 1 spherical(90, 90, 15)")
    samples = boreholes("1 spherical(50)", holes=12, lean=0.3 * named)
    given = samples if named else replace(samples, holes=None)
    target = samples.coordinates[44] + (1, 2, 0.3)
    chosen = []
    for row in np.argsort(np.linalg.norm(samples.coordinates - target, axis=1)):
        if len(chosen) < 8 and np.count_nonzero(samples.holes[chosen] == samples.holes[row]) < 2:
            chosen.append(row)
    found = Kriging(given, model, search=Search(8, max_per_hole=2)).predict([target])
    plain = plain_kriging(model, samples.coordinates[chosen], samples.values[chosen], target)
    assert (found.estimate[0], found.variance[0]) == pytest.approx(plain)
