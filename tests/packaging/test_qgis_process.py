"""The installed zip, from the command line."""

import numpy as np
import pytest

from tests.layers import MEUSE, Raster
from tools.qgis_profile import ProcessError


def test_krige_needs_only_the_layer_the_field_and_its_outputs(installed, tmp_path):
    outputs = {"ESTIMATE": tmp_path / "zinc é.tif", "VARIANCE": tmp_path / "variance.tif"}
    installed.run("sillmark:krige", INPUT=MEUSE, FIELD="zinc", **outputs)
    estimate, variance = map(Raster, outputs.values())
    assert estimate.at(181072, 333611) == pytest.approx(1022, rel=0.25)
    assert 50 < np.nanmin(estimate.cells) < np.nanmax(estimate.cells) < 4000
    assert np.isfinite(estimate.cells).mean() > 0.5 and np.isnan(estimate.at(178700, 333500))
    assert variance.at(181072, 333611) < np.nanmax(variance.cells) / 3


def test_choices_are_static_strings_and_an_error_is_one_sentence(installed):
    options = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": "log: 0.6 spherical(900)"}
    assert installed.run("sillmark:validate", TRANSFORM="log", **options)["RMSE"] < 300
    with pytest.raises(ProcessError, match="but “sqrt” was asked for") as failure:
        installed.run("sillmark:validate", TRANSFORM="sqrt", **options)
    assert "Traceback" not in str(failure.value)
