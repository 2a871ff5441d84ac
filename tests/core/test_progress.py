import numpy as np
import pytest

from sillmark.core import Cancelled, Kriging, Samples
from sillmark.core.progress import report, split


def predict(progress):
    samples = Samples([(0, 0), (10, 0), (0, 10)], [1.0, 2.0, 4.0])
    return Kriging(samples, "1 spherical(30)").predict([(10, 0)], progress=progress).estimate


@pytest.mark.parametrize("answer", [True, np.float64(1) > 0, np.ones(3).all()])
def test_a_true_answer_cancels(answer):
    with pytest.raises(Cancelled):
        predict(lambda share: answer)


@pytest.mark.parametrize("answer", [None, False, np.False_, 1, 12, np.int64(1), "yes", np.ones(2)])
def test_no_other_answer_cancels(answer):
    assert predict(lambda share: answer) == pytest.approx([2.0])


def test_stages_share_the_whole_by_their_costs():
    seen = []
    for stage in split(seen.append, 1, 0, 3):
        report(stage, 0.5)
    assert seen == [0.125, 0.25, 0.625]
