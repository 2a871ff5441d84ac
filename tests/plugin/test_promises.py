"""What release 0.1.0 offered and stored still works."""

import pytest

from tests.interface import IMPORTED, promised, table_fields, words_of
from tests.layers import run

TABLES = promised(r"sillmark:\w+>\w+")


def test_the_import_paths_that_need_qgis():
    for name, words in promised(r"sillmark\.plugin.+").items():
        assert not words - words_of(name)


@pytest.mark.parametrize("algorithm", sorted({name.partition(">")[0] for name in TABLES}))
def test_every_promised_output_field_is_still_there(algorithm):
    present = dict(table_fields(algorithm.removeprefix("sillmark:")))
    for name, fields in promised(rf"{algorithm}>\w+").items():
        assert not fields - present[name], name


def test_a_layer_imported_by_0_1_0_is_kriged_with_its_units_and_non_detects(tmp_path):
    options = {"MODEL": "log: 0.3 nugget + 1.3 spherical(900)", "CELL_SIZE": 200}
    done = run("krige", INPUT=IMPORTED, FIELD="Cadmium", MEDIAN=tmp_path / "m.tif", **options)
    median = done.raster("MEDIAN")
    assert "39 samples used, 7 below a limit" in done.log
    assert median.metadata["SILLMARK_UNIT"] == "mg/kg"
    as_in_0_1_0 = {
        (181072, 333611): 8.1594,
        (180000, 331000): 0.60747,
        (179400, 330400): 1.1015,
        (180600, 332400): 4.0012,
        (179800, 332000): 1.7220,
    }
    for place, value in as_in_0_1_0.items():
        assert median.at(*place) == pytest.approx(value, rel=0.01)
