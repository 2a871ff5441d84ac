import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sillmark.core import SillmarkError
from sillmark.core.categories.contacts import candidate_rules
from sillmark.core.categories.rules import ContactRule
from sillmark.core.categories.truncation import ANGLES, pair_probabilities, thresholds, truncate
from tests.categories import LABELS, RULE, SHARES, boreholes, soils, surface


def test_truncation_follows_the_rule():
    rule, latent = ContactRule.parse(RULE), np.random.default_rng(0).standard_normal((2, 5000))
    codes = truncate(latent, thresholds(rule.rectangles(LABELS, SHARES)))
    assert (np.array(LABELS)[codes] == soils(*latent)).all()
    assert rule.forbidden(LABELS, SHARES) == (("Clay", "Gravel"),)


def test_any_label_survives_the_text():
    rule = ContactRule(("a|b", ContactRule(('say "x"', "sand (fine)/silt", "ü\n\\"), 1)))
    assert ContactRule.parse(str(rule)) == rule


def test_labels_can_change_places():
    swapped = ContactRule.parse(RULE).swapped("Clay", "Silt")
    assert str(swapped) == "Silt | (Sand / Clay) | Gravel"


@pytest.mark.parametrize(
    "text", ["", "a", "a | a", "a | b / c", "(a | b", "a |", '"a | b', "(" * 999]
)
def test_bad_rules_are_refused(text):
    with pytest.raises(SillmarkError, match="contact rule"):
        ContactRule.parse(text)


def test_a_rule_must_name_the_categories():
    assert ContactRule.parse(RULE.upper()).forbidden(LABELS, SHARES) == (("Clay", "Gravel"),)
    with pytest.raises(SillmarkError, match="Clay, Gravel, Sand, Silt"):
        ContactRule.parse("Clay | Peat").rectangles(LABELS, SHARES)


@pytest.mark.parametrize("at", [5, 20, 48])
def test_pair_probabilities_match_scipy(at):
    correlation = np.cos(ANGLES[at])
    normal = multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    table = pair_probabilities(np.array([[-np.inf, -0.4], [-0.4, 0.9], [0.9, np.inf]]))
    expected = normal.cdf([-0.4, 0.9]) - normal.cdf([-0.4, -0.4])
    assert table[0, 1, at] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("make", [boreholes, lambda: surface(600, "1 matern(40, nu=1.5)")])
def test_the_true_rule_is_offered_and_the_first_forbids_the_same(make):
    choices = candidate_rules(make())
    assert RULE in [str(choice.rule) for choice in choices]
    assert choices[0].forbidden == (("Clay", "Gravel"),)
    assert len({choice.rule for choice in choices}) == 6
    assert any(choice.rule.fields == (0,) for choice in choices)
