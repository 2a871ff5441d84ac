"""Each kind of fault that real deliveries have shown, through the algorithm."""

import json
import shutil
from pathlib import Path

import pytest

from tests.layers import run

DATA = Path(__file__).parents[1] / "data/lab/deliveries"
CASES = json.loads((DATA / "expected.json").read_text())


def results(layer, field, by_name):
    return sorted(
        (f["location"] if by_name else list(f.geometry().asPoint()), f[field])
        for f in layer.getFeatures()
        if f[field]
    )


@pytest.mark.parametrize("with_settings", [True, False], ids=["as set", "by default"])
@pytest.mark.parametrize("name", CASES)
def test_a_delivery_gives_the_expected_cells(name, with_settings, tmp_path):
    case, path = CASES[name], DATA / name
    settings = {
        key: value if key == "COLUMNS" else DATA / value for key, value in case["settings"].items()
    }
    if with_settings:  # away from its companions, so that the settings must do the work
        path = shutil.copy(path, tmp_path)
    done = run("importresults", INPUT=path, OUTPUT="memory:", **(settings if with_settings else {}))
    layer = done.layer()
    for field, cells in case["analytes"].items():
        by_name = isinstance(cells[0][0], str)
        assert results(layer, field, by_name) == sorted(map(tuple, cells))
    for field, unit in case.get("units", {}).items():
        assert set(done.column(f"unit_{field}")) == {unit}
    for cells in case.get("same_point", ()):
        assert any(all(f[key] == cells[key] for key in cells) for f in layer.getFeatures())
    if "must_warn" in case:
        assert "several dates (1998 to 2016)" in done.warnings
    if case.get("only_analytes"):
        assert "with 2 analytes" in done.log
