"""What `make run` does, with the zip installed outside the checkout."""

import json

import numpy as np
import pytest
from osgeo import gdal

from tools.qgis_profile import ProcessError, Profile
from tools.run import STARTUP, krige_example

REPORT_AND_QUIT = """
import json, os, traceback
from qgis.core import QgsProject
try:
    exec({startup!r})
    report = [os.path.basename(x.source()) for x in QgsProject.instance().mapLayers().values()]
except BaseException:
    report = traceback.format_exc()
with open({path!r}, "w") as file:
    json.dump(report, file)
os._exit(0)
"""


def test_with_no_display_the_example_is_kriged(installed, tmp_path, capsys):
    krige_example(installed, tmp_path)
    paths = [line.split(": ", 1)[1] for line in capsys.readouterr().out.splitlines()]
    assert len(paths) == 2
    for path in paths:
        raster = gdal.Open(path)
        band = raster.GetRasterBand(1)
        inside = band.GetMaskBand().ReadAsArray() > 0
        assert raster.GetSpatialRef().GetAuthorityCode(None) == "28992"
        assert 0.2 < inside.mean() < 0.6  # The boundary covers about 0.4 of its extent.
        assert np.ptp(band.ReadAsArray()[inside]) > 0


def test_a_failed_run_raises_what_qgis_printed(installed):
    with pytest.raises(ProcessError, match="not found"):
        installed.run("sillmark:nothing")


def test_with_a_display_qgis_opens_the_example(plugin_zip, tmp_path):
    report, script = tmp_path / "report.json", tmp_path / "startup.py"
    script.write_text(REPORT_AND_QUIT.format(startup=STARTUP, path=str(report)))
    Profile.install(plugin_zip, tmp_path / "own profile").desktop(script, timeout=120)
    layers = json.loads(report.read_text())
    assert isinstance(layers, list), layers
    assert {"meuse.geojson", "meuse_boundary.geojson"} <= {name.split("|")[0] for name in layers}
