"""Models in and out of the dock: as text, as files, and in the forms of gstat and GSLIB."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QWidget

from ..core.messages import Note, SillmarkError
from ..core.model.file import check_distance_unit, read_model, save_model
from ..core.model.gslib import read_gslib, to_gslib
from ..core.model.gstat import to_gstat
from ..core.model.model import Model
from ..core.samples.transforms import scale_label
from .session import Session
from .text import tr


class Exchange:
    def __init__(self, session: Session, parent: QWidget) -> None:
        self.session, self.parent = session, parent

    def entries(self) -> dict[str, Callable[[], Any]]:
        """For a menu."""
        return {
            tr("Open a model file…"): self._open,
            tr("Save the model file…"): partial(self._with_model, self._save),
            tr("Paste model text or a GSLIB block"): lambda: self.take_text(
                QApplication.clipboard().text()
            ),
            tr("Copy as model text"): partial(self._with_model, self._copy),
            tr("Copy as a gstat vgm call"): partial(
                self._with_model, partial(self._copy, write=to_gstat)
            ),
            tr("Copy as a GSLIB block"): partial(
                self._with_model, partial(self._copy, write=to_gslib)
            ),
        }

    def take_text(self, text: str) -> None:
        """Adopt model text, a file's path or a GSLIB block. No text at all asks for a new fit."""
        session = self.session
        if not text.strip():
            session.fit_automatically()
            return
        try:
            model, notes = self._read(text)
            session.edit_model(model)
            for note in notes:
                session.host.tell(note.text, warning=note.warning)
        except SillmarkError as error:
            session.host.tell(str(error), warning=True)

    def _read(self, text: str) -> tuple[Model, list[Note]]:
        if len(text.strip().splitlines()) < 3 or re.search(r"[a-z] ?\(\s*[0-9.]", text):
            model = read_model(text)
            check_distance_unit(text, self._distance_unit())
            asked = self.session.state.fit.transform
            unmarked = ":" not in text and not text.strip('" ').endswith(".json")
            return read_model(text, asked) if unmarked else model, []
        samples = self.session.samples
        block, notes = read_gslib(text, samples.dimension if samples else 3)
        if present := self.session.model:  # a block does not name its scale, so the plot's is kept
            block = replace(block, transform=present.transform, trend=present.trend)
        return block, notes

    def _distance_unit(self) -> str:
        return self.session.samples.distance_unit if self.session.samples else ""

    def _with_model(self, action: Callable[[Model], None]) -> None:
        try:
            if self.session.model is None:
                raise SillmarkError(tr("There is no model yet. Pick a layer and a field."))
            action(self.session.model)
        except SillmarkError as error:
            self.session.host.tell(str(error), warning=True)

    def _copy(self, model: Model, write: Callable[[Model], str] = str) -> None:
        QApplication.clipboard().setText(write(model))
        words = [tr("The model is on the clipboard.")]
        if write is not str and (model.transformed or model.trend != "constant"):
            scale = scale_label(model.transform, self.session.state.data.field)
            trend = tr(", with a linear trend") if model.trend == "linear" else ""
            words.append(tr("It is for {}{}.").format(scale, trend))
        if write is to_gslib and model.error:
            words.append(tr("GSLIB has no measurement error, so it is added to the nugget."))
        if write is to_gslib and any(len(s.ranges) == 2 for s in model.structures):
            words.append(
                tr("An ellipse has no vertical range, so its minor range is written in that place.")
            )
        self.session.host.tell(" ".join(words))

    def _open(self) -> None:
        filters = tr("Sillmark model (*.json)")
        if path := QFileDialog.getOpenFileName(self.parent, tr("Open a model"), "", filters)[0]:
            self.take_text(path)

    def _save(self, model: Model) -> None:
        filters = tr("Sillmark model (*.json)")
        if path := QFileDialog.getSaveFileName(
            self.parent, tr("Save the model"), "model.json", filters
        )[0]:
            record = {
                **json.loads(self.session.state.fit.record),
                "field": self.session.state.data.field,
                "distance_unit": self._distance_unit(),
            }
            save_model(path if path.lower().endswith(".json") else f"{path}.json", model, record)
