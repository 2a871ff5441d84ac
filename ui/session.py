"""Changes to the dock's state, and keeping its results in step. Panels propose the changes."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.fitting.fit import Fit, fit_model
from ..core.lab.companions import guess_companions
from ..core.model.model import Model
from ..core.workflow.graph import settings_of
from ..core.workflow.history import History
from ..core.workflow.state import NO_MODEL, State
from .host import Host
from .preview import Preview
from .results import Results


class Session(Results):
    """`changed` follows any change of state or result; `settled` only a finished edit."""

    changed = pyqtSignal()
    settled = pyqtSignal()

    def __init__(self, host: Host, parent: QObject | None = None) -> None:
        super().__init__(host, parent)
        self.highlighted: tuple[tuple[int, int], ...] = ()
        self.level = 0
        self.preview: Callable[[], Preview | None] = lambda: None
        """Gives what the open step draws on the map."""
        self._demands: dict[object, Collection[str]] = {}
        self._closed = False
        self._refit_state: State | None = None
        for job in (*self.jobs.values(), self.refitting):
            job.finished.connect(self.refresh)

    # Changes to the state.

    def set(self, dragging: bool = False, **changes: Any) -> None:
        """Change settings. The changes of one drag become one step once it ends."""
        state = self.state.edited(**changes)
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

    def fit_automatically(self) -> None:
        self.set(**NO_MODEL)

    def pick(self, layer: str, field: str, fields: Sequence[str], **changes: Any) -> None:
        """Turn to one of a layer's `fields`. For a new one, fill in the guessed qualifier, limit
        and unit fields, where the user sees them and can clear them."""
        state = self.state.picked(layer, field)
        if state.data.guess_fields and field:
            guessed = vars(guess_companions(field, list(fields)))
            state = state.changed(
                guess_fields=False, **{f"{k}_field": v for k, v in guessed.items()}
            )
        self.history.step(state.edited(**changes))
        self._moved()

    def exclude(self, ids: Iterable[int]) -> None:
        """Leave out more samples."""
        self.set(excluded=tuple(sorted({*self.state.layer.excluded, *ids})))

    def refit(self) -> None:
        """Fit the present structures again by the chosen method, holding what is locked."""
        samples, model, settings = self.samples, self.model, self.state.fit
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
        self.history, self._draft, self._drawn_under = History(state), None, (None, None)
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

    def demand(self, who: object, steps: Collection[str]) -> None:
        """Say which on-demand steps a page or a window needs just now."""
        self._demands[who] = steps
        self.refresh()

    def refresh(self) -> None:
        if self._closed:
            return
        self._adopt_refit()
        demanded = {name for names in self._demands.values() for name in names}
        self.advance(demanded)
        while changes := self._amendments():
            self.history.state = self.history.state.changed(**changes)
            self._draft = self._draft and self._draft.changed(**changes)
            self.settled.emit()
            self.advance(demanded)
        if self.site is None:
            self.highlighted = ()
        self.changed.emit()

    def _amendments(self) -> dict[str, Any]:
        """What results add to the state. These are no steps of the user's, and are not undone."""
        left_out = self.value("left_out")
        changes: dict[str, Any] = {}
        if left_out:
            changes |= {"excluded": left_out.ids, "excluded_marks": left_out.marks}
        if self.needs_fit and (fit := self.value("automatic_fit")):
            changes |= _fit_settings(fit) | {"automatic": True, "fitted_to": self.fit_mark}
        return {name: value for name, value in changes.items() if value != self.state[name]}

    def _adopt_refit(self) -> None:
        asked, job = self._refit_state, self.refitting
        if asked is None:
            return
        superseded = asked.fit != self.state.fit or any(
            asked[name] != self.state[name] for name in settings_of("samples")
        )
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
