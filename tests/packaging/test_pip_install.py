"""pip gives all of `sillmark.core`, and nothing that needs QGIS."""

import subprocess
import sys

import pytest

from tools import ROOT
from tools.plugin_zip import version

IMPORT_EVERYTHING = """
import importlib, pkgutil, sys
sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "PyQt6", "osgeo"]))
import sillmark.core
for module in pkgutil.walk_packages(sillmark.core.__path__, "sillmark.core."):
    importlib.import_module(module.name)
print(sillmark.core.__file__)
"""


def as_folder(checkout):
    return str(checkout)


def as_git_url(checkout):
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-q", "-m", "Test"]):
        subprocess.run([*git, *command], cwd=checkout, check=True)
    return f"git+{checkout.as_uri()}"


def modules(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*.py")}


@pytest.mark.parametrize("source", [as_folder, as_git_url])
def test_pip_installs_the_whole_core(checkout, tmp_path, source):
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", site]
    subprocess.run([*pip, source(checkout)], check=True)

    expected = {"__init__.py"} | {f"core/{name}" for name in modules(ROOT / "core")}
    assert modules(site) == {f"sillmark/{name}" for name in expected}
    assert (site / f"sillmark-{version()}.dist-info/licenses/LICENSE").is_file()
    found = subprocess.check_output([sys.executable, "-c", IMPORT_EVERYTHING], cwd=site, text=True)
    assert found.strip() == str(site / "sillmark/core/__init__.py")
