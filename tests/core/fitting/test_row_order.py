import pytest

from sillmark.core import parse_model
from sillmark.core.fitting.row_order import in_order_of


@pytest.mark.parametrize(
    "before, fitted, order",
    [
        ("1 spherical(900) + 1 spherical(200)", "2 spherical(40) + 3 spherical(100)", [1, 0]),
        ("1 spherical(50) + 1 gaussian(900)", "2 gaussian(40) + 3 spherical(800)", [1, 0]),
        ("1 spherical(50) + 1 spherical(inf, 90)", "2 spherical(inf, 9) + 3 spherical(80)", [1, 0]),
        ("1 spherical(50) + 1 spherical(900)", "2 spherical(700) + 3 spherical(4000)", [0, 1]),
    ],
)
def test_structures_keep_their_rows(before, fitted, order):
    fitted = parse_model(fitted)
    kept = in_order_of(fitted, parse_model(before))
    assert kept.structures == tuple(fitted.structures[at] for at in order)
