import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, parse_model
from sillmark.core.kriging.indicator import IndicatorKriging, indicators, order_corrected
from tests.support import GSTAT, meuse, plain_kriging

MODEL = "0.05 nugget + 0.2 spherical(700)"
TARGETS = np.array(GSTAT["block"]["targets"], dtype=float)


def test_one_cutoff_is_the_textbook_kriging_of_zeros_and_ones():
    samples = meuse()
    coded = (samples.values > 500) * 1.0
    wanted = [plain_kriging(parse_model(MODEL), samples.coordinates, coded, t)[0] for t in TARGETS]
    found = IndicatorKriging(samples, [500], [MODEL]).predict(TARGETS).probability(500)
    np.testing.assert_allclose(found, np.clip(wanted, 0, 1), atol=1e-9)


def test_order_relations_worked_by_hand():
    corrected = order_corrected(np.array([[1.1], [0.4], [0.6], [-0.1]]))
    np.testing.assert_allclose(corrected[:, 0], [1, 0.5, 0.5, 0])


def test_quantiles_invert_probabilities_and_gaps_stay_empty():
    models = [MODEL, "0.2 spherical(300)", "0.2 nugget + 0.1 spherical(2000)"]
    targets = np.vstack([TARGETS, [np.nan, 0]])
    prediction = IndicatorKriging(meuse(), [200, 400, 800], models).predict(targets)
    assert (np.diff(prediction.exceedance[:, :-1], axis=0) <= 0).all()
    for at, upper in enumerate(prediction.upper[:-1]):
        assert prediction.probability(upper)[at] == pytest.approx(0.05)
    assert np.isnan([prediction.median[-1], prediction.probability(1e9)[-1]]).all()


def test_a_limit_above_the_cutoff_gets_the_share_that_the_distribution_implies():
    points = np.indices((40, 40)).reshape(2, -1).T
    values = np.random.default_rng(0).uniform(0, 10, len(points))
    limits = np.resize([8.0, 1.0, 1.0], len(points))
    samples = Samples(points, np.maximum(values, limits), -1 * (values < limits))
    coded = indicators(samples, 6).values
    np.testing.assert_allclose(coded[samples.values == 8], 0.25, atol=0.04)
    assert not coded[samples.values == 1].any()
    assert coded.mean() == pytest.approx(0.4, abs=0.03)


def test_cutoffs_must_rise():
    with pytest.raises(SillmarkError, match="rising"):
        IndicatorKriging(meuse(), [500, 200], [MODEL, MODEL])
