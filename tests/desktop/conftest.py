"""These tests run inside the real QGIS window, on the installed zip: see tools/in_qgis.py."""

import sys

import pytest
import qgis.utils
from qgis.core import QgsApplication, QgsProject

from tests.desktop.user import User

if qgis.utils.iface is None:
    raise pytest.UsageError("Run these with: xvfb-run python -m tools.in_qgis pytest tests/desktop")


@pytest.fixture
def user(monkeypatch, tmp_path):
    """Someone with the dock open on an empty project. Any traceback fails the test."""
    faults = []

    def logged(message, tag, level):
        if tag == "Sillmark":
            faults.append(message)

    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: faults.append(error))
    QgsApplication.messageLog().messageReceived.connect(logged)
    person = User(tmp_path)
    yield person
    QgsProject.instance().clear()
    person.wait()
    qgis.utils.iface.messageBar().clearWidgets()
    QgsApplication.messageLog().messageReceived.disconnect(logged)
    if faults:
        raise faults[0] if isinstance(faults[0], BaseException) else AssertionError(faults[0])


@pytest.fixture
def meuse(user):
    """The same, with the example open and a known model."""
    user.menu("Open the example")
    user.use_model("log: 0.05 nugget + 0.59 spherical(900)")
    return user
