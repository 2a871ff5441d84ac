import sys
import threading

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget

from tests.layers import MEUSE, MEUSE_MODEL
from tests.mouse import click, pause, wait_until


def traces(iface):
    """Everything of ours that QGIS can see."""
    window = iface.mainWindow()
    return {
        "docks": [d for d in window.findChildren(QDockWidget) if "Sillmark" in d.objectName()],
        "menus": [a for a in iface.pluginMenu().actions() if "Sillmark" in a.text()],
        "actions": [a for a in window.findChildren(QAction) if "Sillmark:" in a.toolTip()],
        "overlay": [i for i in iface.mapCanvas().scene().items() if type(i).__name__ == "Overlay"],
        "widgets": [w for w in QApplication.allWidgets() if "sillmark" in type(w).__module__],
        "provider": QgsApplication.processingRegistry().providerById("sillmark"),
        "modules": [name for name in sys.modules if name.startswith("sillmark")],
        "threads": [thread for thread in threading.enumerate() if thread.name == "sillmark"],
    }


def test_unloading_in_mid_work_leaves_nothing_and_a_reload_finds_the_state(meuse):
    state = meuse.session.state
    meuse.wait()
    meuse.session.set(folder=str(meuse.folder), cell_size=2.5)
    click(meuse.dock.make_map)
    meuse.session.demand(None, ["comparison"])
    assert all(traces(meuse.iface).values())

    assert qgis.utils.unloadPlugin("sillmark")
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    pause(0.1)
    assert not any(traces(meuse.iface).values()), traces(meuse.iface)
    assert QgsProject.instance().count() == 2 and not list(meuse.folder.iterdir())

    assert qgis.utils.loadPlugin("sillmark") and qgis.utils.startPlugin("sillmark")
    meuse.menu("Variogram and kriging")
    meuse.wait()
    assert str(meuse.model) == state.fit.model
    assert [len(traces(meuse.iface)[key]) for key in ("docks", "menus", "overlay")] == [1, 1, 1]


def test_loading_imports_no_mathematics_and_the_toolbox_still_works(user, capsys):
    import processing

    assert qgis.utils.unloadPlugin("sillmark")
    assert qgis.utils.loadPlugin("sillmark") and qgis.utils.startPlugin("sillmark")
    pause(0.1)
    assert not [name for name in sys.modules if name.startswith(("sillmark.core", "sillmark.ui"))]
    processing.algorithmHelp("sillmark:krige")
    assert "CELL_SIZE" in capsys.readouterr().out
    options = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL}
    assert 100 < processing.run("sillmark:validate", options)["RMSE"] < 300
    user.menu("Variogram and kriging")
