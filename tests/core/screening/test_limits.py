"""Reading the user's limits, matching them with analytes, and counting against them."""

import numpy as np
import pytest

from sillmark.core import SillmarkError, Study
from sillmark.core.screening.limits import Limit, Limits, parse_limits, pasted_limits

PLACES = [(0, 0), (10, 0), (0, 10), (10, 10)]


def screened(columns, limits, **settings):
    return Study(PLACES, columns, limits=limits, **settings).screening()


@pytest.mark.parametrize(
    "text",
    [
        "analyte,limit,unit\nLead,200,mg/kg\nZinc,0.5,mg/kg",
        "Site limits\n\nUnits;Determinand;GAC\nmg/kg;Lead;200\nmg/kg;Zinc;0,5\n;;",
        "Substance,Residential (mg/kg)\nLead,200\nZinc,5E-1",
        "Lead\t200\tmg/kg\nZinc\t0.5\tmg/kg",
        "Lead\t200 mg/kg\nZinc\t≤ 0.5 mg/kg",
        "Lead (mg/kg)\tZinc (mg/kg)\n200\t0.5",
        "Lead = 200 mg/kg\nZinc = 0.5 mg/kg",
    ],
)
def test_every_form_gives_the_same_limits(text):
    assert str(pasted_limits(text)) == "Lead = 200 mg/kg; Zinc = 0.5 mg/kg"


@pytest.mark.parametrize(
    "text, message",
    [
        ('analyte,limit\nLead,"1,200"', "may mean 1.200 or 1200"),
        ("analyte,residential,industrial\nLead,200,2300", "several columns of numbers"),
        ("analyte,limit\nLead,none", "no limit that is a number"),
    ],
)
def test_doubtful_limits_are_refused(text, message):
    with pytest.raises(SillmarkError, match=message):
        pasted_limits(text)


def test_a_row_without_a_number_is_named():
    limits = pasted_limits("analyte,limit\nLead,200\npH,6-9\nZinc,0")
    (note,) = limits.notes
    assert str(limits) == "Lead = 200" and "pH (“6-9”)" in note.text and "Zinc (“0”)" in note.text


def test_the_stored_text_reads_back():
    limits = Limits((Limit("1,2-DCA", 1.234, "µg/l", "107-06-2"), Limit("Zinc", 1e-7)))
    assert parse_limits(str(limits)) == limits


@pytest.mark.parametrize(
    "field, limit, expected",
    [
        ("Lead (mg/kg)", "Pb = 0.2 g/kg", 200),
        ("Benzo (a) pyrene (ug/kg)", "BENZO[A]PYRENE = 2 mg/kg", 2000),
        ("Dibenzo (ah) anthracene", "Dibenz(a,h)anthracene = 3", 3),
        ("Hexavalent Chromium", "Chromium (VI) = 6", 6),
        ("Cr6+", "Chromium, hexavalent = 6", 6),
        ("Total Cyanide", "Cyanide (total) = 20", 20),
        ("Chromium", "Chromium VI = 6", None),
        ("Cyanide", "Free cyanide = 6", None),
        ("Benzo(b)fluoranthene", "Benzo(k)fluoranthene = 6", None),
        ("CO", "Cobalt = 6", None),
        ("Lead (mg/kg)", "Lead = 10 ug/l", None),
        ("Lead leachate (mg/kg)", "Lead = 200 mg/kg", None),
    ],
)
def test_a_limit_goes_to_its_own_substance_or_is_listed(field, limit, expected):
    found = screened({field: [1, 2, 3, 4]}, limit)
    assert found.rows[0].limit == expected
    assert len(found.unmatched) == (expected is None) == any(n.warning for n in found.notes)


@pytest.mark.parametrize("seed", range(5))
def test_counts_equal_a_plain_count(seed):
    rng = np.random.default_rng(seed)
    numbers, signs = rng.integers(1, 9, (3, 40)), rng.choice(["", "", "<"], (3, 40))
    cells = np.char.add(signs, numbers.astype(str)).tolist()
    columns = dict(zip(("lead", "zinc", "copper"), cells))
    study = Study(rng.integers(0, 5, (40, 2)), columns, limits="lead = 6; zinc = 2; copper = 4")
    rows = study.screening().rows
    for name, limit, values, own in zip(columns, (6, 2, 4), numbers, signs):
        row, found = study.screening().row(name), values[own == ""]
        assert (row.count, row.detections, row.maximum) == (40, len(found), found.max())
        assert row.above == sum(found > limit)
        assert row.limit_too_high == sum(values[own == "<"] > limit)
    assert [row.analyte for row in rows] == ["zinc", "copper", "lead"]


def test_only_the_chosen_depth_interval_is_screened():
    columns = {"depth": [0.2, 0.4, 1, 2], "lead": [300, 10, 900, 500]}
    depths = {"z_field": "depth", "depth_view": "maximum", "interval_bottom": 0.5}
    (row,) = screened(columns, "lead = 200", **depths).rows
    assert (row.count, row.maximum, row.above) == (2, 300, 1)
