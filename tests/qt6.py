"""`qgis.PyQt` on PyQt6, as QGIS 4 has it, for a Python that has no QGIS.

A pytest plugin, so that it comes before any conftest.py: `pytest -p tests.qt6 tests/ui`.
"""

import importlib
import sys
from types import ModuleType

import pytest

QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtPrintSupport", "QtTest", "QtXml", "sip")


class _NeedsQgis:
    def __init__(self, *arguments):
        raise NotImplementedError(f"{type(self).__name__} needs QGIS: test it in tests/desktop.")


def _name_only(name):
    """QGIS's classes can be imported, so that the plain widgets beside them can be tested."""
    if not name.startswith("Qg"):
        raise AttributeError(name)
    return type(name, (_NeedsQgis,), {})


def _module(name, **content):
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(content)
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, module)
    return module


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests():
    _module("qgis", __path__=[])
    qt = _module("qgis.PyQt", __path__=[])
    for name in QT_MODULES:
        real = vars(importlib.import_module(f"PyQt6.{name}"))
        _module(f"qgis.PyQt.{name}", **{k: v for k, v in real.items() if not k.startswith("__")})
    # Qt 6 moved these two, and QGIS keeps them in their old place as well.
    qt.QtWidgets.QAction, qt.QtWidgets.QShortcut = qt.QtGui.QAction, qt.QtGui.QShortcut

    class QgsApplication(_NeedsQgis):
        @staticmethod
        def getThemeIcon(name):
            return qt.QtGui.QIcon()

    _module("qgis.core", __getattr__=_name_only, QgsApplication=QgsApplication)
    _module("qgis.gui", __getattr__=_name_only)
