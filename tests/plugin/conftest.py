"""Real QGIS without its window: the Processing framework, with our provider in it."""

import pytest
from qgis.core import QgsApplication, QgsProject


@pytest.fixture(scope="session", autouse=True)
def application(tmp_path_factory):
    from sillmark.plugin.processing.provider import Provider

    app = QgsApplication([], True, str(tmp_path_factory.mktemp("profile")))
    app.initQgis()
    provider = Provider()
    app.processingRegistry().addProvider(provider)
    yield app
    app.processingRegistry().removeProvider(provider)


@pytest.fixture(autouse=True)
def empty_project(application):
    yield
    QgsProject.instance().clear()
