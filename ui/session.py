"""Changes to the dock's state, and keeping its results in step. Panels propose the changes."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.fitting.fit import Fit, fit_model
from ..core.model.model import Model
from ..core.workflow.history import History
from ..core.workflow.state import State
from .host import Host
from .preview import Preview
from .results import Results
from .stages import STAGES


class Session(Results):
    """`changed` follows any change of state or result; `settled` only a finished edit."""

    changed = pyqtSignal()
    settled = pyqtSignal()

    def __init__(self, host: Host, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.host = host
        self.revision: int = 0
        self.highlighted: tuple[tuple[int, int], ...] = ()
        self.level = 0
        self.preview: Callable[[], Preview | None] = lambda: None
        """Gives what the open step draws on the map."""
        self.fitted_model: Model | None = None
        self._demands: dict[object, Collection[str]] = {}
        self._closed = False
        self._refit_state: State | None = None
        for job in (*self.jobs.values(), self.refitting):
            job.finished.connect(self.refresh)

    # Changes to the state.

    def set(self, dragging: bool = False, **changes: Any) -> None:
        """Change settings. The changes of one drag become one step once it ends."""
        state = self.state.changed(**changes)
        self._draft = state if dragging else None
        if not dragging:
            self.history.step(state)
            self.settled.emit()
        self.refresh()

    def edit_model(self, model: Model, dragging: bool = False, **changes: Any) -> None:
        """Take a model from the user. It stays until they ask for another fit."""
        kept = tuple(name for name in self.state.fit.locked if name in model.parameters())
        by_hand = {"reason": "", "warnings": (), "record": json.dumps({"method": "manual"})}
        before = self.model
        if before is None or (before.transform, before.trend) != (model.transform, model.trend):
            by_hand |= {"transform": model.transform, "trend": model.trend}
        settings = {"model": str(model), "automatic": False, "locked": kept, **by_hand, **changes}
        self.set(dragging, **settings)

    def adopt_model(self, model: Model, **changes: Any) -> None:
        """Take a model that was fitted to the mapped variable alone. With secondary variables, its
        structures are fitted again to all."""
        self.edit_model(model, **changes)
        if self.samples and self.samples.variable_count > model.variable_count:
            self.refit()

    def fit_automatically(self, **changes: Any) -> None:
        """Change settings that the model cannot outlive, and choose a new one."""
        self.set(automatic=True, fitted_to="", model="", locked=(), **changes)

    def exclude(self, ids: Iterable[int]) -> None:
        """Leave out more samples."""
        self.set(excluded=tuple(sorted({*self.state.data.excluded, *ids})))

    def refit(self) -> None:
        """Fit the present structures again by the chosen method, holding what is locked."""
        samples, model, settings = self.fitted_samples, self.model, self.state.fit
        if samples is None or model is None:
            return
        # The three axes that are plotted in 3-D could not fix an ellipsoid's angles.
        by_eye = settings.method == "wls" and not self.three_d
        empirical = self.empirical_to_fit() if by_eye else None
        work = partial(
            fit_model,
            samples,
            model,
            transform=model.transform,
            method=settings.method,
            locked=settings.locked,
            empirical=empirical,
        )
        self._refit_state = self.state
        self.refitting.request(object(), lambda: lambda progress: work(progress=progress))
        self.changed.emit()

    def undo(self) -> None:
        self.history.undo()
        self._moved()

    def redo(self) -> None:
        self.history.redo()
        self._moved()

    def _moved(self) -> None:
        self._draft = None
        self.settled.emit()
        self.refresh()

    def load(self, state: State) -> None:
        """Start afresh from a stored state."""
        self.history, self._draft, self.fitted_model, self.highlighted = (
            History(state),
            None,
            None,
            (),
        )
        self.layers_changed()

    def layers_changed(self) -> None:
        self.revision += 1
        self.refresh()

    def highlight(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Show pairs of samples on the map, by their rows."""
        self.highlighted = tuple(pairs)
        self.changed.emit()

    def show_level(self, level: int) -> None:
        """In 3-D, turn the preview and our layers on the map to a level."""
        self.level = level
        if area := self.value("area"):
            self.host.show_level(float(area.grid.heights[level]))
        self.changed.emit()

    # Keeping the results in step.

    def demand(self, who: object, stages: Collection[str]) -> None:
        """Say which on-demand stages a view or a window needs just now."""
        self._demands[who] = stages
        self.refresh()

    def refresh(self) -> None:
        if self._closed:
            return
        self._adopt_refit()
        wanted = {name for names in self._demands.values() for name in names}
        for name, stage in STAGES.items():
            inputs = stage.inputs(self) if name in wanted or not stage.on_demand else None
            prepare = partial(stage.prepare, self.host, *(inputs or ()))
            self.jobs[name].request(inputs, prepare, patient=self.dragging)
            if name == "site" and self.jobs[name].busy:
                self.highlighted = ()
            elif name == "fit":
                self._adopt_automatic_fit()
        self.changed.emit()

    def _adopt_automatic_fit(self) -> None:
        """It is no step of the user's, so it amends the present state."""
        if self.needs_fit and (fit := self.value("fit")):
            changes = _fit_settings(fit) | {"fitted_to": self._fit_mark()}
            self.history.state = self.history.state.changed(**changes)
            self._draft = self._draft and self._draft.changed(**changes)
            self.settled.emit()
        model, known = self.model, self.fitted_model
        if model and (
            self.state.fit.reason
            or self.needs_fit
            or not known
            or known.transform != model.transform
        ):
            self.fitted_model = model

    def _adopt_refit(self) -> None:
        asked, job = self._refit_state, self.refitting
        if asked is None:
            return
        superseded = (asked.source, asked.fit) != (self.state.source, self.state.fit)
        if job.busy and not superseded:
            return
        if job.error:
            self.host.tell(job.error, warning=True)
        elif job.value and not superseded:
            self.history.step(self.state.changed(automatic=False, **_fit_settings(job.value)))
            self.settled.emit()
        self._refit_state = None
        job.cancel()

    def close(self) -> None:
        self._closed = True
        for job in (*self.jobs.values(), self.refitting):
            job.stop()


def _fit_settings(fit: Fit) -> dict[str, Any]:
    return {
        "model": str(fit.model),
        "reason": fit.reason,
        "warnings": tuple(note.text for note in fit.notes if note.warning),
        "record": json.dumps(fit.record),
    }
