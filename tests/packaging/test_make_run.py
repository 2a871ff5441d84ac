"""What `make run` and a new user do, with the zip installed outside the checkout."""

import json
from pathlib import Path

import numpy as np
from osgeo import gdal

from tools.qgis_profile import Profile
from tools.run import STARTUP, krige_example

NEW_USER = Path(__file__).with_name("install_from_zip.py")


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


def test_qgis_installs_the_zip_in_a_clean_profile_and_maps_the_example(plugin_zip, tmp_path):
    path, script = tmp_path / "report.json", tmp_path / "startup.py"
    given = {"ZIP": str(plugin_zip), "STARTUP": STARTUP, "REPORT": str(path)}
    script.write_text(f"import runpy; runpy.run_path({str(NEW_USER)!r}, {given!r})")
    profile = Profile.create(tmp_path / "own profile")
    profile.desktop(script, timeout=300)
    report = json.loads(path.read_text())
    assert isinstance(report, dict), report
    assert report["was_there"] is False and report["enabled"] is True
    assert Path(report["folder"]) == profile.plugin
    assert {"meuse.geojson", "meuse_boundary.geojson"} <= set(report["layers"])
    assert any(name.endswith(".tif") for name in report["layers"])
