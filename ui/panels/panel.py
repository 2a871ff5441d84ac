"""What every step shares: notes, controls in two columns, and groups that stay folded away."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Callable, ClassVar

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...core.messages import Note
from ...core.workflow.settings.options import Kind
from ..preview import Preview, category_preview, estimate_preview
from ..ratios import RatioMarkers
from ..session import Session
from ..text import titled, tr
from ..widgets.controls import Control
from ..widgets.notes import NoteList

_WIDE = (Kind.EXTENT, Kind.FOLDER, Kind.IDS)


class _Fold(QgsCollapsibleGroupBoxBasic):
    """Folding shows and hides a box's own children, whatever they were, so it has only one."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.content = QWidget()
        QVBoxLayout(self).addWidget(self.content)
        self.layout().setContentsMargins(0, 0, 0, 0)

    def showEvent(self, event: QEvent) -> None:
        """QGIS's own box does not fold or unfold while it is hidden, nor catch up afterwards."""
        super().showEvent(event)
        if self.isCollapsed() != self.content.isHidden():
            self.setCollapsed(self.isCollapsed())


class Panel(QScrollArea):
    """`page` names the plot that goes with this step, and `steps` those that run only while the
    step is open."""

    plot_wanted = pyqtSignal(str)

    title: ClassVar[str]
    page: ClassVar[str] = "variogram"
    steps: ClassVar[tuple[str, ...]] = ()
    share: ClassVar[float] = 0.5
    """Of the height that it divides with the plot."""

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.controls: dict[str, Control] = {}
        self._labels: dict[str, QLabel] = {}
        self.note_list = NoteList()
        self.note_list.followed.connect(session.host.select)
        content = QWidget()
        self.column = QVBoxLayout(content)
        self.column.setContentsMargins(6, 5, 6, 4)
        self.column.setSpacing(5)
        self.build()
        self.column.addStretch(1)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    @classmethod
    def applies(cls, session: Session) -> bool:
        """Whether this step is offered for these data."""
        return not session.categorical

    def build(self) -> None:
        """Add the contents, with `note_list` somewhere near the top."""
        raise NotImplementedError

    def plot(self) -> str:
        return self.page

    def notes(self) -> Iterable[Note]:
        """What this step has to say just now."""
        return ()

    def preview(self) -> Preview | None:
        """What to draw on the map while this step is open."""
        session = self.session
        if (categories := session.value("categories")) and (
            mapped := session.value("categories_preview")
        ):
            return category_preview(mapped, categories)
        samples, model, mapped = session.samples, session.model, session.map_preview
        if not (samples and model and mapped):
            return None
        patterned, date = (
            not session.value("no_pattern"),
            session.site.date_text if session.site else "",
        )
        return estimate_preview(mapped, samples, model.transform, patterned, date)

    def markers(self) -> RatioMarkers | None:
        """The samples by their ratio to a limit, to draw on the map while this step is open."""
        return None

    def show_results(self) -> None:
        """Bring all but the notes and the controls up to date."""

    def refresh(self) -> None:
        self.show_results()
        if self.session.dragging:  # rows that came and went would make the panel jump
            return
        site = self.session.site
        notes = (replace(n, text=site.named(n)) if site else n for n in self.notes())
        self.note_list.show_notes(notes)
        samples = self.session.site.samples if self.session.site else None
        for name, control in self.controls.items():
            control.refresh()
            if control.option.only:
                data = self.session.categorical, self.session.three_d, self.session.in_time
                self.reveal(control.option.suits(*data), name)
            if control.option.kind is Kind.LENGTH:
                unit = samples.distance_unit if samples and len(samples.distance_unit) < 6 else ""
                self._labels[name].setText(titled(tr(control.option.label), unit))

    def relabel(self, name: str, text: str) -> None:
        """Until the next `refresh`, which labels each length as it is declared."""
        self._labels[name].setText(text)

    def add(self, item: QWidget | QLayout, into: QVBoxLayout | None = None) -> Any:
        column = self.column if into is None else into
        (column.addLayout if isinstance(item, QLayout) else column.addWidget)(item)
        return item

    def control(self, name: str, propose: Callable[[Any], None] | None = None) -> QWidget:
        self.controls[name] = Control(self.session, name, propose)
        return self.controls[name].widget

    def form(self, *names: str, **proposers: Callable[[Any], None]) -> QGridLayout:
        """Labelled controls, two to a row. `proposers` take over what a setting's change does."""
        grid, place = QGridLayout(), 0
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)
        for name in names:
            widget = self.control(name, proposers.get(name))
            option = self.controls[name].option
            wide = option.kind in _WIDE or len(option.label) > 28 or len(names) == 1
            place += place % 2 if wide else 0
            line, column = place // 2, 2 * (place % 2)
            if option.kind is Kind.FLAG:
                grid.addWidget(widget, line, column, 1, 4 if wide else 2)
            else:
                label = QLabel(tr(option.label))
                label.setBuddy(widget)
                label.setToolTip(widget.toolTip())
                grid.addWidget(label, line, column)
                grid.addWidget(widget, line, column + 1, 1, 3 if wide else 1)
                self._labels[name] = label
            place += 2 if wide else 1
        return grid

    def group(self, title: str, *items: QWidget | QLayout) -> QgsCollapsibleGroupBoxBasic:
        """A folded group at the end of the panel."""
        box = _Fold(title)
        column = QVBoxLayout(box.content)
        column.setContentsMargins(6, 6, 6, 4)
        for item in items:
            self.add(item, column)
        box.setCollapsed(True)
        return self.add(box)

    def reveal(self, shown: bool, *names: str) -> None:
        """Show or hide controls that apply only to some data."""
        for name in names:
            self.controls[name].widget.setVisible(shown)
            if name in self._labels:
                self._labels[name].setVisible(shown)

    def suggest(self, name: str, text: str) -> None:
        """Say in an empty box what is used in its place."""
        self.controls[name].widget.setPlaceholderText(text or tr(self.controls[name].option.empty))
