"""What a person does with the dock, in few words."""

import qgis.utils
from qgis.core import QgsApplication, QgsProject

from tests.mouse import choose, click, pause, type_into, wait_until


class User:
    def __init__(self, folder):
        self.folder, self.iface = folder, qgis.utils.iface
        self.menu("Variogram and kriging")
        self.step("Variogram")
        self.dock.plots.choose("variogram")

    @property
    def workbench(self):
        return qgis.utils.plugins["sillmark"].workbench

    @property
    def session(self):
        return self.workbench.session

    @property
    def dock(self):
        return self.workbench.dock

    @property
    def model(self):
        return self.session.model

    def menu(self, text):
        (ours,) = [a.menu() for a in self.iface.pluginMenu().actions() if "Sillmark" in a.text()]
        (action,) = [a for a in ours.actions() if a.text() == text]
        action.trigger()

    def wait(self):
        """Until nothing is under way."""
        pause()
        workbench, tasks = self.workbench, QgsApplication.taskManager()
        importer = qgis.utils.plugins["sillmark"].importer  # whose task ends before it is reported
        wait_until(lambda: not (importer and importer.task))
        wait_until(lambda: not (workbench.busy or tasks.countActiveTasks()))

    def step(self, title):
        self.dock.steps.setCurrentWidget(self.dock.panels[title])
        return self.dock.panels[title]

    def view(self, title):
        choose(self.dock.plots.chooser, title)
        self.wait()
        assert self.dock.plots.page.isVisible(), self.dock.plots.message.text()
        return self.dock.plots.page

    def pick(self, layer, field):
        choose(self.dock.layer.widget, layer.name())
        choose(self.dock.field.widget, field)
        self.wait()

    def enter(self, step, name, text):
        """Type a setting, or pick it from its list."""
        widget = self.step(step).controls[name].widget
        (choose if hasattr(widget, "findText") else type_into)(widget, text)
        self.wait()

    def use_model(self, text):
        self.enter("Variogram", "model", text)

    def says(self, step):
        """All the notes of a step."""
        return " ".join(note.text for note in self.step(step).note_list.notes)

    def told(self):
        """All that the message bar holds."""
        return " ".join(item.text() for item in self.iface.messageBar().items())

    def press(self, button):
        """Press a button, and give the layers that it adds, by name."""
        before = set(QgsProject.instance().mapLayers())
        click(button)
        self.wait()
        layers = QgsProject.instance().mapLayers()
        return {layers[key].name(): layers[key] for key in layers.keys() - before}

    def make_map(self):
        self.session.set(folder=str(self.folder))
        return self.press(self.dock.make_map)
