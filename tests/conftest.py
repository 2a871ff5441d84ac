"""What every test folder shares. `make setup` makes `sillmark` and `tools` importable."""

import platform
import sys
from contextlib import suppress
from operator import attrgetter
from pathlib import Path

import pytest

try:
    import sillmark
    from tools.plugin_zip import build_zip
    from tools.qgis_profile import Profile
except ModuleNotFoundError as error:
    raise pytest.UsageError(
        "Run `make test`, or `make setup` and build/venv/bin/pytest."
    ) from error


def pytest_addoption(parser):
    parser.addoption("--without-qgis", action="store_true", help="hide QGIS, Qt and GDAL")


def pytest_configure(config):
    in_qgis = getattr(sys.modules.get("qgis.utils"), "iface", None)  # which tests the zip
    if (
        not in_qgis
        and Path(sillmark.__file__).resolve().parent != Path(__file__).resolve().parents[1]
    ):
        raise pytest.UsageError(f"{sillmark.__file__} is another copy: use build/venv/bin/pytest.")
    if config.getoption("--without-qgis"):
        # Importing a name that maps to None raises ModuleNotFoundError.
        sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "PyQt6", "osgeo"]))


def pytest_terminal_summary(terminalreporter):
    """Say what was really tested."""
    found = [f"Python {platform.python_version()}"]
    for name, module, attribute in (
        ("numpy", "numpy", "__version__"),
        ("scipy", "scipy", "__version__"),
        ("Qt", "qgis.PyQt.QtCore", "QT_VERSION_STR"),
        ("QGIS", "qgis.core", "Qgis.QGIS_VERSION"),
    ):
        with suppress(KeyError, AttributeError):
            found.append(f"{name} {attrgetter(attribute)(sys.modules[module])}")
    terminalreporter.write_line(f"On {', '.join(found)}")


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    """The path of a zip of the checkout as it is now."""
    return build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="session")
def installed(plugin_zip, tmp_path_factory):
    """A clean QGIS profile outside the checkout, with that zip installed and enabled."""
    return Profile.install(plugin_zip, tmp_path_factory.mktemp("clean profile"))
