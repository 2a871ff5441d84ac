from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Grid, Samples, SillmarkError, parse_model
from sillmark.core.planning.micro_scale import compare_nugget
from sillmark.core.planning.nugget import split_nugget
from tests.support import meuse, plain_kriging

MODEL = "log: 0.1 nugget + 0.6 spherical(900)"


def test_replicates_split_the_nugget():
    first, rng = meuse(), np.random.default_rng(0)
    twice = first.take(np.tile(np.arange(len(first)), 2))
    noisy = replace(twice, values=twice.values * rng.lognormal(0, 0.2, len(twice)))
    split = split_nugget(noisy, MODEL)
    assert split.interval[0] < 0.04 < split.interval[1] < 0.06
    assert split.error + split.unresolved == pytest.approx(0.1, rel=1e-3)
    assert (split.model.error, split.model.nugget) == (split.error, split.unresolved)


@pytest.mark.parametrize(
    ("transform", "precision", "relative", "error"),
    [("log: ", 0.1, True, 0.00995), ("", 30, False, 900), ("sqrt: ", 0.02, True, 0.047)],
)
def test_a_stated_precision_is_taken_to_the_models_scale(transform, precision, relative, error):
    model = f"{transform}1000 nugget + 1000 spherical(900)"
    split = split_nugget(meuse(), model, precision, relative=relative)
    assert split.error == pytest.approx(error, rel=0.01)


def test_an_error_above_the_nugget_is_warned_of():
    split = split_nugget(meuse(), MODEL, 0.5, relative=True)
    assert split.unresolved == 0
    assert [note.topic for note in split.notes] == ["error-exceeds-nugget"]


def test_with_neither_replicates_nor_a_precision_it_says_what_to_give():
    with pytest.raises(SillmarkError, match="state the laboratory's precision"):
        split_nugget(meuse(), MODEL)


def test_the_comparison_equals_textbook_kriging_under_both_models():
    points = Grid(0, 100, 20, 5, 5).centres()
    samples, targets = Samples(points, np.arange(25)), np.random.default_rng(0).random((30, 2)) * 99
    explicit = parse_model("0.8 exponential(6) + 1 exponential(120)")
    inflated = parse_model("0.8 nugget + 1 exponential(120)")
    for given, length in ((explicit, None), (inflated, 6)):
        found = compare_nugget(samples, given, targets, micro_range=length)
        for summary, model in ((found.explicit, explicit), (found.inflated, inflated)):
            plain = [plain_kriging(model, points, samples.values, at)[1] for at in targets]
            assert summary.variance == pytest.approx(plain)
            figures = summary.mean, summary.median, summary.percentile_90, summary.maximum
            assert figures == pytest.approx([np.mean(plain), *np.quantile(plain, [0.5, 0.9, 1])])
            assert summary.counts.sum() == len(targets)
        assert found.difference.mean() > 0


def test_a_model_with_nothing_to_compare_is_refused():
    with pytest.raises(SillmarkError, match="no nugget"):
        compare_nugget(meuse(), "1 spherical(900)", meuse().coordinates)
