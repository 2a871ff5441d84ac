"""The manual, read offline from the plugin's own folder."""

from __future__ import annotations

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from ...ui.text import tr
from ...ui.widgets.buttons import button, row
from ..about import MANUAL


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Sillmark manual"))
        self.browser = QTextBrowser()
        self.browser.setOpenExternalLinks(True)
        self.browser.setSource(QUrl.fromLocalFile(str(MANUAL / "README.md")))
        back = button(tr("Back"), tr("The page before."), self.browser.backward)
        contents = button(tr("Contents"), tr("The list of pages."), self.browser.home)
        layout = QVBoxLayout(self)
        layout.addLayout(row(back, contents, None))
        layout.addWidget(self.browser)
        self.resize(58 * self.fontMetrics().height(), 38 * self.fontMetrics().height())


def open_manual(parent: QWidget) -> ManualWindow:
    window = parent.findChild(ManualWindow) or ManualWindow(parent)
    window.show()
    window.raise_()
    return window
