from types import SimpleNamespace

import numpy as np
import pytest

from sillmark.core import Samples, parse_model
from sillmark.ui.exchange import Exchange


@pytest.mark.parametrize(
    "dimension, ranges, messages", [(3, "150, 80, 4", 0), (2, "150, 80", 1), (0, "150, 80, 4", 0)]
)
def test_a_pasted_gslib_block_suits_the_samples(dimension, ranges, messages):
    adopted, told = [], []
    session = SimpleNamespace(
        samples=Samples(np.eye(3)[:, :dimension], [1.0, 2.0, 4.0]) if dimension else None,
        model=parse_model("log: 1 nugget"),
        edit_model=adopted.append,
        host=SimpleNamespace(tell=lambda text, warning: told.append(text)),
    )
    Exchange(session, None).take_text("1 0.1\n1 0.9 30 0 0\n150 80 4")
    assert adopted == [parse_model(f"log: 0.1 nugget + 0.9 spherical({ranges}, azimuth=30)")]
    assert len(told) == messages
