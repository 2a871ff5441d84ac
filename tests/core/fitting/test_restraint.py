"""The price on a sill that the values never show."""

import numpy as np
import pytest

from sillmark.core import fit, parse_model
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.likelihood import Likelihood
from tests.support import meuse


def test_auto_keeps_the_sill_near_the_variance_where_reml_lets_it_run():
    variance = np.log(meuse().values).var()
    free, held = (fit(meuse(), "log: 1 exponential(1)", method=m) for m in ("reml", "auto"))
    assert held.total_sill < 2.5 * variance < 4 * variance < free.total_sill
    assert fit(meuse()).transform == "log"


def test_the_gradient_includes_the_price():
    likelihood = Likelihood(gather(meuse()), "log").penalised()
    model, names = parse_model("log: 0.1 nugget + 2 spherical(3000)"), ["1.sill", "1.range"]
    result = likelihood.evaluate(model, names)
    for name, slope in zip(names, result.gradient):
        step = 1e-6 * model.parameters()[name]
        moved = model.with_parameters({name: model.parameters()[name] + step})
        assert (likelihood.evaluate(moved).value - result.value) / step == pytest.approx(
            slope, 1e-3
        )
