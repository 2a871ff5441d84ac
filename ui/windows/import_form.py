"""The controls of the import window."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLabel, QWidget

from ...core.lab.files import ENDINGS
from ...core.messages import counted
from ...core.workflow.settings.importing import IMPORT_OPTIONS, SEPARATORS, Delivery
from ..text import tr
from ..widgets.buttons import icon_button, row
from ..widgets.controls import Control, shrinkable, tip

_TABLES = " ".join(f"*{ending}" for ending in ENDINGS)
_MOST_CHOICES = 300
_DECLARED = (
    "min_depth max_depth first_date last_date samples_in header_row encoding separator decimal"
    " date_order no_data non_detect_codes negatives_are_limits"
)
_CUES = {"depths": "depths", "dates": "of dates", "locations": "(locations)"}


def file_filter() -> str:
    return f"{tr('Tables')} ({_TABLES});;{tr('All files')} (*)"


def _explain(widget: QWidget, name: str) -> Any:
    option = IMPORT_OPTIONS[name]
    for each in (widget, *widget.findChildren(QWidget)):
        each.setToolTip(tip(tr(option.help)))
    widget.setAccessibleName(tr(option.label))
    widget.setObjectName(name)
    return widget


def _fill(box: QComboBox, entries: Sequence[tuple[str, Any]], current: Any) -> None:
    if [text for text, _ in entries] != [box.itemText(i) for i in range(box.count())]:
        box.clear()
        for text, value in entries:
            box.addItem(text, value)
    values = [value for _, value in entries]
    box.setCurrentIndex(values.index(current) if current in values else -1)


class ImportForm(QWidget):
    """`owner` has the `state`, and can `set` it. A row shows only where the file has use for it,
    and is marked while a warning asks for it."""

    def __init__(self, owner: Any) -> None:
        super().__init__()
        self.owner = owner
        self.controls = {n: Control(owner, n, options=IMPORT_OPTIONS) for n in _DECLARED.split()}
        self.rows: dict[str, tuple[QLabel, QWidget, str]] = {}
        self.boxes: dict[str, QComboBox] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 4, 0)
        self._form.setVerticalSpacing(3)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._add_sources()
        self._add_range("depths", tr("Depths"), "min_depth", "max_depth")
        self._add_range("dates", tr("Dates"), "first_date", "last_date")
        for name in _DECLARED.split()[4:-1]:
            self._add(name, self.controls[name].widget)
        self._form.addRow(self.controls["negatives_are_limits"].widget)

    def _add(self, name: str, *widgets: QWidget, title: str | None = None) -> None:
        title = tr(IMPORT_OPTIONS[name].label) if title is None else title
        holder, label = QWidget(), QLabel(title)
        holder.setLayout(row(*widgets))
        label.setBuddy(widgets[0])
        self._form.addRow(label, holder)
        self.rows[name] = label, holder, title

    def _add_list(self, name: str) -> None:
        box = self.boxes[name] = _explain(shrinkable(QComboBox()), name)
        box.activated.connect(lambda index: self.owner.set(**{name: box.itemData(index)}))
        self._add(name, box)

    def _add_range(self, name: str, title: str, first: str, last: str) -> None:
        box = self.boxes[name] = shrinkable(QComboBox())
        box.setObjectName(name)
        box.setAccessibleName(title)
        box.setToolTip(tip(tr("What the file holds. Pick one, or type a range below.")))
        box.activated.connect(lambda i: self.owner.set(**dict(zip((first, last), box.itemData(i)))))
        self._add(name, box, title=title)
        self._add(first, self.controls[first].widget, self.controls[last].widget, title="")

    def _add_files(self, name: str, empty: str, chosen: Callable[[str], object]) -> QgsFileWidget:
        """A path that is being typed is not read until it is finished."""
        widget = _explain(QgsFileWidget(), name)
        widget.setFilter(file_filter())
        widget.setDialogTitle(tr(IMPORT_OPTIONS[name].label))
        edit = widget.lineEdit()
        edit.setPlaceholderText(empty)
        widget.fileChanged.connect(lambda path: edit.hasFocus() or chosen(path))
        edit.editingFinished.connect(lambda: chosen(widget.filePath()))
        self._add(name, widget)
        return widget

    def _pick_more(self, paths: str) -> None:
        self.owner.set(more_inputs=tuple(filter(None, QgsFileWidget.splitFilePaths(paths))))

    def _show_files(self, delivery: Delivery) -> None:
        state = self.owner.state
        several = " ".join(f'"{path}"' for path in state.more_inputs)
        for widget, text in (
            (self.file, state.input),
            (self.more, several if state.more_inputs[1:] else several.strip('"')),
            (self.samples, state.sample_table),
        ):
            if text != widget.filePath() and not widget.lineEdit().hasFocus():
                widget.blockSignals(True)
                widget.setFilePath(text)
                widget.blockSignals(False)
            _explain(widget, widget.objectName())  # it puts its path there
        found = delivery.sample_table
        self.samples.lineEdit().setPlaceholderText(
            tr("{} (found)").format(found) if found else tr("none")
        )
        places = delivery.locations_table
        empty = tr(IMPORT_OPTIONS["locations"].empty)
        self.places.setAllowEmptyLayer(
            True, tr("{} (found)").format(places.name) if places and not state.locations else empty
        )

    def _add_sources(self) -> None:
        self.file = self._add_files("input", "", self.owner.choose_file)
        self._add_list("sheet")
        self.more = self._add_files("more_inputs", tr("none"), self._pick_more)
        self.more.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        self.samples = self._add_files(
            "sample_table", "", lambda path: self.owner.set(sample_table=path)
        )
        self.places = _explain(shrinkable(QgsMapLayerComboBox()), "locations")
        filters = QgsMapLayerProxyModel.Filter
        wanted = filters.PointLayer | filters.NoGeometry
        # From QGIS 3.34 on, `|` gives a plain number, which is deprecated here.
        self.places.setFilters(getattr(Qgis, "LayerFilters", type(wanted))(wanted))
        self.places.setAllowEmptyLayer(True, tr(IMPORT_OPTIONS["locations"].empty))
        self.places.activated.connect(self._pick_places)
        browse = icon_button("/mActionFileOpen.svg", tr("Open a file of locations."), self._browse)
        self._add("locations", self.places, browse)
        self._add_list("locations_sheet")
        self._add_list("locations_field")
        self.crs = _explain(QgsProjectionSelectionWidget(), "crs")
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("not set"))
        self.crs.setCrs(QgsCoordinateReferenceSystem())
        self.crs.crsChanged.connect(lambda crs: self.owner.set(crs=crs.authid() or crs.toWkt()))
        self._add("crs", self.crs)

    def _pick_places(self, index: int) -> None:
        layer = self.places.currentLayer()
        self.owner.set(
            locations=layer.id() if layer else self.places.currentText() if index else ""
        )

    def _browse(self) -> None:
        title, start = tr("Choose the locations"), self.owner.state.input
        if path := QFileDialog.getOpenFileName(self, title, start, file_filter())[0]:
            self.owner.set(locations=path)

    def refresh(self, delivery: Delivery) -> None:
        state, table = self.owner.state, delivery.table
        for control in self.controls.values():
            control.refresh()
        self._show_files(delivery)
        self._show_places(state.locations)
        _explain(self.crs, "crs")
        self._show_lists(delivery)
        self._show_guesses(delivery)
        contents, is_text = delivery.contents, not (table and table.sheet)
        asked = " ".join([delivery.problem, *(n.text for n in delivery.notes if n.warning)]).lower()
        has_dates = contents.dates or state.first_date or state.last_date
        has_depths = contents.depths or (state.min_depth, state.max_depth) != (None, None)
        shown = {
            **{name: box.count() > 1 for name, box in self.boxes.items()},
            **dict.fromkeys(("depths", "min_depth"), has_depths),
            **dict.fromkeys(("dates", "first_date"), has_dates),
            **dict.fromkeys(("encoding", "separator"), is_text),
            "sample_table": delivery.sample_table or state.sample_table or not delivery.imported,
            "non_detect_codes": state.non_detect_codes or "non-detect codes" in asked,
            "header_row": not (table and table.is_turned),
            "date_order": has_dates or "date order" in asked or state.date_order != "auto",
        }
        for name, (label, holder, title) in self.rows.items():
            label.setVisible(bool(shown.get(name, True)))
            holder.setVisible(bool(shown.get(name, True)))
            cue = _CUES.get(name) or IMPORT_OPTIONS[name].label.lower()
            marked = title and name != "input" and cue in asked
            label.setText(f'<b><font color="#d55e00">⚠</font> {title}</b>' if marked else title)

    def _show_places(self, locations: str) -> None:
        layer = QgsProject.instance().mapLayer(locations)
        files = [locations] if locations and layer is None else []
        if files != self.places.additionalItems():
            self.places.setAdditionalItems(files)
        if files:
            self.places.setCurrentIndex(self.places.count() - 1)
        else:
            self.places.setLayer(layer)

    def _show_lists(self, delivery: Delivery) -> None:
        state, contents, table = self.owner.state, delivery.contents, delivery.table
        lists = {
            "locations_sheet": (delivery.locations_sheets, delivery.locations_sheet),
            "locations_field": (delivery.locations_fields, delivery.locations_field),
        }
        if table or not state.sheet:  # a sheet that is gone must leave the choice of another
            lists["sheet"] = (table.sheets, table.sheet) if table else ((), "")
        for name, (choices, chosen) in lists.items():
            _fill(self.boxes[name], [(each, each) for each in choices], state[name] or chosen)
        depths = [
            (
                f"{top:g}" + f"–{bottom:g}" * (bottom != top) + f" {contents.depth_unit}",
                top,
                bottom,
                n,
            )
            for (top, bottom), n in contents.depths
        ]
        dates = [(day, day, day, count) for day, count in contents.dates]
        for name, found, everything, current in (
            ("depths", depths, [None, None], [state.min_depth, state.max_depth]),
            ("dates", dates, ["", ""], [state.first_date, state.last_date]),
        ):
            entries = [(tr("All ({:,} in the file)").format(len(found)), everything)] + [
                (f"{text.strip()} ({counted(count, 'row')})", [first, last])
                for text, first, last, count in found[:_MOST_CHOICES]
            ]
            _fill(self.boxes[name], entries, current)

    def _show_guesses(self, delivery: Delivery) -> None:
        """An automatic choice shows what it came to."""
        state, table, layout = self.owner.state, delivery.table, delivery.layout
        self.controls["header_row"].widget.setPlaceholderText(
            tr("{} (guessed)").format(layout.header_row) if layout else ""
        )
        names = {mark: name for name, mark in SEPARATORS.items()}
        found = {
            "samples_in": table and f"{table.row_name}s",
            "encoding": table and table.encoding,
            "separator": table and names.get(table.separator),
        }
        for name, value in found.items():
            words = tr(IMPORT_OPTIONS[name].choices.get(value or "auto", value or ""))
            guessed = value and state[name] == "auto"
            text = tr("{} (guessed)").format(words) if guessed else tr("From the file")
            self.controls[name].widget.setItemText(0, text)
