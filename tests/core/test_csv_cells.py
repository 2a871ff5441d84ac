import pytest

from sillmark.core.files import csv_cell


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-A1", "-2+3", "-2*SUM(A1)", "@SUM(A1)", "\t1", "\r=1", " =1", "-1/2"]
)
def test_a_formula_is_marked_as_text(text):
    assert csv_cell(text) == f"'{text}"


@pytest.mark.parametrize(
    "value",
    [-2, -0.5, None, "", "-2", "+2", "-1,5", "-1e-3", "<0.05", "-2 µg/l", "-2J", "-", "a=b"],
)
def test_numbers_results_and_plain_text_are_unchanged(value):
    assert csv_cell(value) == value
