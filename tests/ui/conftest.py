"""Plots and widgets, with Qt but with no project, layer or map."""

import pytest
from qgis.PyQt.QtWidgets import QApplication


@pytest.fixture(scope="session", autouse=True)
def application():
    yield QApplication.instance() or QApplication([])
