from datetime import date, datetime

import numpy as np
import pytest

from sillmark.core import SillmarkError
from sillmark.core.samples.dates import date_text, day_number, day_numbers, group_rounds


def test_every_form_of_a_date_gives_one_day():
    cells = [
        date(2024, 3, 15),
        datetime(2024, 3, 15, 23, 30),
        np.datetime64("2024-03-15T08:00"),
        "2024-03-15",
        "2024-03-15T10:00:00",
        "15 Mar 2024",
        "15/03/2024",
        20240315,
        45366.0,
    ]
    assert day_numbers(cells).tolist() == [19797] * len(cells)
    assert date_text(19797) == "2024-03-15"
    assert date_text(day_number("1949-06-01")) == "1949-06-01"


def test_what_is_no_date_has_no_day():
    assert np.isnan(day_numbers([None, "", "spring", np.nan, 3, [1], "2024-02-30"])).all()
    with pytest.raises(SillmarkError, match="not a date"):
        day_number("soon")
    with pytest.raises(SillmarkError, match=r"may be 2024-04-03 or 2024-03-04\. Write .*“when”"):
        day_numbers(["03/04/2024"], "when")


@pytest.mark.parametrize(("between", "lasting"), [(1, 1), (7, 2), (30, 5), (91, 21), (365, 60)])
def test_rounds_of_several_days_are_found(between, lasting):
    random = np.random.default_rng(between)
    truth, wells = (each.ravel() for each in np.mgrid[:12, :15])
    days = (truth * between + random.integers(lasting, size=len(truth))).astype(float)
    kept = random.permutation(len(days))[:140]
    rounds = group_rounds(days[kept], wells[kept])
    assert rounds.of(days[kept]).tolist() == truth[kept].tolist()
    assert np.isin(rounds.days, days).all()
    assert ((rounds.first <= rounds.days) & (rounds.days <= rounds.last)).all()


def test_one_campaign_with_a_repeated_sample_is_one_round():
    rounds = group_rounds(np.array([0.0, 1, 1, 2, 9]), np.array([0, 0, 1, 2, 3]))
    assert (rounds.first.tolist(), rounds.days.tolist(), rounds.last.tolist()) == ([0], [1], [9])
