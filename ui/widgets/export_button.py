"""A button that saves a plot, or its numbers."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.PyQt.QtWidgets import QFileDialog, QToolButton, QWidget

from ...core.messages import SillmarkError
from ..host import Host
from ..plots.base import Plot
from ..plots.export import save_image, save_table
from ..text import tr
from .buttons import icon_button, with_menu


def export_button(parent: QWidget, plots: Callable[[], list[Plot]], host: Host) -> QToolButton:
    """`plots` gives those on show. The numbers are the first one's."""

    def ask(ending: str, save: Callable[[Path], None]) -> None:
        filters = f"{ending[1:].upper()} (*{ending})"
        if path := QFileDialog.getSaveFileName(parent, tr("Save the plot"), "", filters)[0]:
            try:
                save(Path(path if path.lower().endswith(ending) else path + ending))
            except SillmarkError as error:
                host.tell(str(error), warning=True)

    entries = {
        tr("Save as an image…"): lambda: ask(".png", lambda to: save_image([*plots()], to)),
        tr("Save the numbers as CSV…"): lambda: ask(
            ".csv", lambda to: save_table(plots()[0].table, to)
        ),
    }
    made = icon_button("/mActionSaveMapAsImage.svg", tr("Save this plot, or its numbers."))
    return with_menu(made, entries)
