"""Showing a figure that the dock has made."""

from __future__ import annotations

import html
from pathlib import Path

import qgis.utils
from qgis.core import Qgis, QgsProject

from ...ui.text import tr


def show_figure(name: str, pdf: str) -> None:
    """Open its layout for editing, and offer its PDF in the message bar."""
    iface = qgis.utils.iface
    link = f'<a href="{html.escape(Path(pdf).as_uri())}">{html.escape(Path(pdf).name)}</a>'
    text = tr("The figure is ready: {}").format(link)
    iface.messageBar().pushMessage("Sillmark", text, Qgis.MessageLevel.Success, 0)
    if layout := QgsProject.instance().layoutManager().layoutByName(name):
        iface.openLayoutDesigner(layout)
