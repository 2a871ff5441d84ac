"""A numpy or scipy that does not import gives one message, wherever the plugin is used."""

import json
from pathlib import Path

import pytest

from tests.layers import MEUSE
from tools.qgis_profile import ProcessError, Profile

MISMATCH = 'raise ValueError("numpy.dtype size changed")'


def profile_with(file, code, plugin_zip, folder):
    """QGIS looks for packages in the profile's own folder first."""
    profile = Profile.install(plugin_zip, folder)
    path = profile.plugin.parents[1] / file
    path.parent.mkdir()
    (path.parent / "__init__.py").touch()
    path.write_text(code)
    return profile


@pytest.mark.parametrize(
    "file, code, message",
    [
        ("scipy/linalg.py", MISMATCH, r"needs scipy, .* cannot be loaded \(numpy.dtype size"),
        ("scipy/__init__.py", "raise ModuleNotFoundError(name='scipy')", "scipy, which this QGIS"),
        ("numpy/__init__.py", "raise ImportError('DLL load failed')", "needs numpy, .*DLL load"),
    ],
)
def test_on_the_command_line(file, code, message, plugin_zip, tmp_path):
    profile = profile_with(file, code, plugin_zip, tmp_path)
    with pytest.raises(ProcessError, match=message) as failure:
        profile.run("sillmark:krige", INPUT=MEUSE, FIELD="zinc", ESTIMATE=tmp_path / "a.tif")
    assert "plugins/sillmark" not in str(failure.value)
    assert "numpy/" in file or "Traceback" not in str(failure.value)  # QGIS's own plugins need it
    assert str(failure.value).count("Sillmark needs") == 1


def test_in_the_menu_and_the_toolbox(plugin_zip, tmp_path, monkeypatch):
    monkeypatch.setenv("SAID", str(tmp_path / "said.json"))
    profile = profile_with("scipy/linalg.py", MISMATCH, plugin_zip, tmp_path)
    assert profile.desktop(Path(__file__).with_name("with_broken_scipy.py"), timeout=120) == 0
    said = json.loads((tmp_path / "said.json").read_text())
    assert said.pop("tracebacks") == []
    for place in ("menu", "toolbox", "script"):
        assert "needs scipy, which is installed but cannot be loaded" in said[place]
