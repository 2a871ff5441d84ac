import numpy as np
import pytest

from sillmark.core import Samples, parse_model
from sillmark.core.planning.intervals import diagnose_parameters
from tests.support import gaussian_field

TRUTH = parse_model("0.3 nugget + 1 exponential(30)")


def diagnosed(count):
    rng = np.random.default_rng(3)
    points = rng.uniform(0, 100, (count, 2))
    return diagnose_parameters(Samples(points, gaussian_field(TRUTH, points, rng)), TRUTH)


def test_the_semivariance_at_the_spacing_is_better_known_than_the_range():
    diagnosis = diagnosed(70)
    found, length = diagnosis.at_spacing, diagnosis.interval("1.range")
    truth = TRUTH.semivariance((diagnosis.resolution.spacing, 0))[0]
    assert found.lower < truth < found.upper and found.value == pytest.approx(truth)
    assert found.upper * length.lower < length.upper * found.lower
    assert found.resolved and "there it is resolved" in found.text


def test_ten_samples_do_not_resolve_it():
    assert "there it is not resolved" in diagnosed(10).at_spacing.text
