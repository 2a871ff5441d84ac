"""Linear models of co-regionalisation, against plain formulas and known truths."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import (
    Kriging,
    Samples,
    SillmarkError,
    empirical_variogram,
    fit,
    fit_model,
    load_model,
    parse_model,
    save_model,
)
from sillmark.core.fitting.advice import advise
from sillmark.core.fitting.benefit import secondary_benefit
from sillmark.core.fitting.coregionalisation import secondary_scales
from sillmark.core.fitting.evidence import gather_all
from sillmark.core.fitting.likelihood import Likelihood
from sillmark.core.fitting.space import ParameterSpace
from sillmark.core.fitting.stages import fit_stages
from sillmark.core.fitting.trend import trend_hint
from sillmark.core.samples.combine import combine_samples
from tests.core.several import plain_covariance, two_variables
from tests.support import table, xy

TRUTH = "[0.1, 0; 0, 0.2] nugget + [1, -1.6; -1.6, 4] exponential(25)"
TEMPLATE = "[1, 0; 0, 1] nugget + [1, 0; 0, 1] exponential(1)"


def correlation(sill):
    return sill[0][1] / (sill[0][0] * sill[1][1]) ** 0.5


def test_the_likelihood_is_the_normal_density():
    samples, model = two_variables(TRUTH, 40, 60, shared=20), parse_model(TRUTH)
    inverse = np.linalg.inv(plain_covariance(model, samples.coordinates, samples.variables))
    columns = np.eye(2)[samples.variables]
    means = np.linalg.solve(columns.T @ inverse @ columns, columns.T @ inverse @ samples.values)
    left = samples.values - columns @ means
    plain = (np.linalg.slogdet(inverse / (2 * np.pi))[1] - left @ inverse @ left) / 2
    likelihood = Likelihood(gather_all(samples), "none", "constant", False, ("none",))
    assert likelihood.evaluate(model).value == pytest.approx(plain, abs=1e-5)


@pytest.mark.parametrize("exact_up_to", [1000, 0], ids=["exact", "in blocks"])
def test_the_gradient_is_that_of_the_likelihood(exact_up_to):
    samples = two_variables(TRUTH, 60, 120, shared=40)
    samples = samples.take(np.append(np.arange(180), [0, 1, 2]))
    samples = replace(samples, values=samples.values + 0.1 * (np.arange(183) >= 180))
    model = parse_model(
        "[.1, 0; 0, 0] error + [.2, .1; .1, .3] nugget + [3, -1; -1, 9] matern(30, 20, azimuth=40)"
    )
    evidence = gather_all(samples, exact_up_to=exact_up_to)
    likelihood = Likelihood(evidence, secondary_transforms=("none",)).penalised()
    space = ParameterSpace(likelihood, model, ["1.nu"], {})
    vector = space.vector(model)
    result = likelihood.evaluate(space.model(vector), space.names)
    slope = space.derivatives(vector, result.gradient, result.information)[0]
    ends = [
        [likelihood.evaluate(space.model(vector + sign * step)).value for sign in (-1, 1)]
        for step in 1e-5 * np.eye(len(vector))
    ]
    np.testing.assert_allclose(slope, np.diff(ends)[:, 0] / 2e-5, rtol=2e-3, atol=2e-3)


@pytest.mark.parametrize("method, shared", [("ml", 120), ("reml", 0), ("wls", 120), ("wls", 0)])
def test_a_known_model_is_found(method, shared, tmp_path):
    model = fit(two_variables(TRUTH, 120, 200, shared), TEMPLATE, method=method)
    assert correlation(model.structures[0].sill) == pytest.approx(-0.8, abs=0.2)
    assert 12 < model.structures[0].ranges[0] < 50
    save_model(tmp_path / "model.json", model)
    assert load_model(tmp_path / "model.json") == parse_model(str(model)) == model


def test_auto_gives_each_variable_its_scale_whatever_the_units():
    samples = two_variables(TRUTH, 60, 100, shared=60)
    first = samples.variables == 0
    skewed = replace(samples, values=np.where(first, samples.values, np.exp(samples.values)))
    found = fit_model(skewed)
    assert found.model.transforms == ("none", "log") and "ln second" in found.reason
    near = [[found.model.cross_semivariance((8, 0), (i, j))[0] for j in (0, 1)] for i in (0, 1)]
    assert correlation(near) == pytest.approx(-0.7, abs=0.2)
    tiny = replace(skewed, values=skewed.values * np.where(first, 1e-8, 1e7))
    estimates = [
        Kriging(given, model).predict([(50, 50), (20, 70)]).estimate
        for given, model in ((skewed, found.model), (tiny, fit(tiny)))
    ]
    np.testing.assert_allclose(1e8 * estimates[1], estimates[0], atol=0.02)


@pytest.mark.parametrize("method", ["reml", "wls"])
def test_locks_hold(method):
    samples = two_variables(TRUTH, 50, 70, shared=50)
    template = parse_model("[0.3, 0.1; 0.1, 0.4] nugget + [1, 0; 0, 1] spherical(33)")
    model = fit(samples, template, method=method, locked=["nugget", "1.range"])
    assert (model.nugget, model.structures[0].ranges) == (template.nugget, (33,))
    assert correlation(model.structures[0].sill) < -0.5
    plain = fit(samples, "1 spherical(33)", method=method, locked=["nugget"])
    assert plain.variable_count == 2 and not np.any(plain.nugget)


@pytest.mark.parametrize("method", ["auto", "wls"])
def test_a_copy_as_secondary_changes_nothing_much(method):
    one = two_variables(TRUTH, 50, 50, shared=50).variable(0)
    both = combine_samples(one, replace(one, values=3 * one.values + 1))
    targets = np.random.default_rng(0).uniform(0, 100, (30, 2))
    alone, together = (
        Kriging(given, fit(given, "1 nugget + 1 exponential(1)", method=method)).predict(targets)
        for given in (one, both)
    )
    np.testing.assert_allclose(together.estimate, alone.estimate, atol=0.3)


def test_non_detects_in_both_variables():
    samples = two_variables(TRUTH, 70, 90, shared=70)
    limits = np.where(samples.variables == 0, -0.5, -1.0)
    below = samples.values < limits
    censored = replace(samples, values=np.maximum(samples.values, limits), censoring=-1 * below)
    whole, bounded = (sum(fit(s, TEMPLATE).sills().values()) for s in (samples, censored))
    assert below.mean() > 0.2
    np.testing.assert_allclose(bounded, whole, rtol=0.3)


def test_a_secondary_gets_the_mild_transform_that_suits_it():
    rows = table("jura_train.csv")
    cobalt, nickel = (Samples(xy(rows), rows[name], name=name) for name in ("Co", "Ni"))
    assert secondary_scales(combine_samples(cobalt, nickel)) == ("sqrt",)


def test_a_sparse_variable_is_kept_in_a_subset():
    rng = np.random.default_rng(0)
    few, many = (Samples(rng.uniform(0, 99, (n, 2)), rng.normal(size=n)) for n in (30, 5000))
    used = gather_all(combine_samples(few, many), 300, 0).samples
    assert np.bincount(used.variables).tolist() == [30, 270]
    gaps = np.linalg.norm(few.coordinates[:, None] - used.variable(1).coordinates, axis=-1)
    assert gaps.min(axis=1).max() < 2.5


def test_what_cannot_be_fitted_is_refused():
    samples = two_variables(TRUTH, 30, 30, shared=30)
    for given, template, locked, words in (
        (samples.variable(0), TEMPLATE, (), "plain sills"),
        (samples, "1 nugget + 1 spherical(9)", ["nugget"], "needs a matrix"),
        (samples.take(np.arange(35)), None, (), "“second” is measured at 5 places"),
    ):
        with pytest.raises(SillmarkError, match=words):
            fit(given, template, locked=locked)


def test_tools_for_one_variable_take_the_first():
    samples, model = two_variables(TRUTH, 60, 60, shared=30), parse_model(TRUTH)
    first, empirical = samples.variable(0), empirical_variogram(samples)
    assert fit_stages(empirical, model) == fit_stages(empirical, model.variable(0))
    assert advise(model, empirical, samples) == advise(model.variable(0), empirical, first)
    assert trend_hint(samples) == trend_hint(first)


def test_whether_a_secondary_helps():
    dense = secondary_benefit(Kriging(two_variables(TRUTH, 50, 300, shared=0), TRUTH))
    assert dense.helps and dense.elsewhere is None and not dense.note.warning
    unrelated = TRUTH.replace("-1.6", "0")
    useless = secondary_benefit(Kriging(two_variables(unrelated, 50, 100, shared=0), unrelated))
    assert not useless.helps and "not clearly better with “second”" in useless.note.text
    paired = secondary_benefit(Kriging(two_variables(TRUTH, 80, 80, shared=80), TRUTH))
    assert paired.helps and paired.note.warning and "measured at more places" in paired.note.text
    assert secondary_benefit(Kriging(paired.alone.samples, "1 spherical(9)")) is None


@pytest.mark.parametrize("collocated", [False, True])
def test_whether_a_covariate_helps(collocated):
    both = two_variables(TRUTH, 80, 80, shared=80)
    noise = np.random.default_rng(0).normal(size=80)
    for covariate, helps in ((both.variable(1).values, True), (noise, False)):
        samples = replace(both.variable(0), covariates=covariate)
        kriging = Kriging(samples, parse_model(TRUTH).variable(0), collocated=collocated)
        assert secondary_benefit(kriging).helps == helps
