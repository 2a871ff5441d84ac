import math

import numpy as np
import pytest
from scipy.optimize import lsq_linear, minimize

from sillmark.core import Samples, parse_model
from sillmark.core.fitting import maximise
from sillmark.core.fitting.auto import choose_model
from sillmark.core.fitting.candidates import first_candidate, with_family
from sillmark.core.fitting.climb import Foothold, climb
from sillmark.core.fitting.evidence import gather, gather_all
from sillmark.core.fitting.likelihood import Likelihood
from sillmark.core.fitting.space import ParameterSpace
from sillmark.core.model.families import Spherical
from tests.core.fitting.test_likelihood import field
from tests.core.several import two_variables
from tests.support import meuse


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("misjudged", [0.3, 1, 3])
def test_a_climb_finds_the_top_within_bounds_though_the_information_is_wrong(seed, misjudged):
    rng = np.random.default_rng(seed)
    matrix, goal, ends = rng.normal(size=(8, 5)), 5 * rng.normal(size=8), np.ones(5)

    def visit(vector, _=None):
        miss = goal - matrix @ vector
        return Foothold(
            vector, -miss @ miss / 2, miss @ matrix, misjudged * matrix.T @ matrix, None
        )

    top = climb(visit, visit(ends), -ends, ends, lambda _: 1e-8, 40)
    assert top.value == pytest.approx(-lsq_linear(matrix, goal, (-1, 1), "bvls").cost, abs=1e-4)


def test_a_climb_steps_back_from_where_there_is_no_value():
    def visit(vector, _=None):
        if vector[0] > 1.1:
            raise np.linalg.LinAlgError
        return Foothold(vector, -((vector[0] - 1) ** 2), 2 * (1 - vector), np.eye(1) / 10, None)

    top = climb(visit, visit(np.zeros(1)), np.array([-9]), np.array([9]), lambda _: 1e-8, 40)
    assert top.vector == pytest.approx(1, abs=1e-3)


def censored(samples):
    return Samples(samples.coordinates, samples.values.clip(0), -1 * (samples.values < 0))


@pytest.mark.parametrize(
    "samples, start",
    [
        (field("0.2 nugget + 1 exponential(50)", 80), "3 nugget + 0.1 exponential(5)"),
        (field("1 gaussian(40) + 0.01 nugget", 60), "1 nugget + 1 matern(30, 20, nu=1)"),
        (censored(field("0.2 nugget + 1 exponential(50)", 60)), "1 nugget + 1 exponential(10)"),
        (  # the best nugget is singular
            two_variables(
                "[0.2, 0; 0, 0.001] nugget + [1, 1.9; 1.9, 4] exponential(25)", 40, 40, 30
            ),
            "[1, 0; 0, 1] nugget + [1, 0; 0, 1] exponential(10)",
        ),
    ],
)
def test_a_general_optimiser_gains_nothing_on_the_maximum(samples, start):
    others = ("none",) * (samples.variable_count - 1)
    likelihood = Likelihood(gather_all(samples), secondary_transforms=others).penalised()
    best = maximise.maximise(likelihood, parse_model(start))
    space = ParameterSpace(likelihood, best.model, ())

    def loss(vector):
        model = space.model(vector)
        return -best.likelihood.propagated(model).evaluate(model).value

    limits = list(zip(space.low, space.high))
    found = minimize(loss, space.vector(best.model), method="SLSQP", bounds=limits, tol=1e-4)
    assert -found.fun == pytest.approx(best.log_likelihood, abs=0.05)


def test_a_spherical_structure_reaches_the_highest_of_its_peaks():
    likelihood = Likelihood(gather(meuse()), "log").penalised()
    found = with_family(first_candidate(likelihood), Spherical).maximum
    starts = (found.model.with_parameters({"1.range": length}) for length in range(600, 2400, 100))
    peaks = [maximise.maximise(likelihood, start).log_likelihood for start in starts]
    assert np.ptp(peaks) > 1 and found.log_likelihood > max(peaks) - 0.05


@pytest.mark.parametrize(
    "truth", ["0.1 nugget + 1 spherical(50, 20)", "0.3 spherical(8) + 0.7 spherical(60)"]
)
def test_cutting_hopeless_climbs_short_leaves_the_choice_as_it_is(truth, monkeypatch):
    evidence = gather(field(truth, 150))
    quick = choose_model(evidence)
    monkeypatch.setattr(maximise, "_HOPELESS", math.inf)
    thorough = choose_model(evidence).maximum
    assert quick.maximum.model.parameters() == pytest.approx(thorough.model.parameters(), rel=0.05)
