"""Plots and widgets, with Qt but with no project, layer or map. They run on Qt 5 and on Qt 6."""

import sys

import pytest
from qgis.PyQt.QtWidgets import QApplication


@pytest.fixture(scope="session", autouse=True)
def application():
    yield QApplication.instance() or QApplication([])


@pytest.fixture(autouse=True)
def no_traceback(monkeypatch):
    """An error in a slot or in painting fails the test. Left to PyQt, it would end the process."""
    faults = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: faults.append(error))
    yield
    if faults:
        raise faults[0]
