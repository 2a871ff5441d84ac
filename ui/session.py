"""Changes to the dock's state, and keeping its results in step. Panels propose the changes."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.fitting.fit import Fit, fit_model
from ..core.fitting.row_order import in_order_of
from ..core.lab.companions import guess_companions
from ..core.model.model import Model
from ..core.progress import Progress
from ..core.samples.samples import Samples
from ..core.variogram.curves import EmpiricalVariogram
from ..core.workflow.graph import settings_of, upstream
from ..core.workflow.history import History
from ..core.workflow.settings.variography import ModelSettings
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
        self._closed = self._picks_worst = False
        self._limits_before: dict[str, float | None] | None = None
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

    def pick(self, layer: str, field: str, worst: bool = False, **changes: Any) -> None:
        """Turn to a field of a layer; and then to the `worst` analyte, once that is known."""
        if layer != self.state.layer.input:
            self._forget_screening()
        self._picks_worst = worst
        self.history.step(self._picked(self.state, layer, field).edited(**changes))
        self._moved()

    def _picked(self, state: State, layer: str, field: str) -> State:
        """For a new field, fill in the guessed qualifier, limit and unit fields, where the user
        sees them and can clear them."""
        state = state.picked(layer, field)
        if state.data.guess_fields and field:
            guessed = vars(guess_companions(field, self.host.fields(layer)))
            state = state.changed(
                guess_fields=False, **{f"{k}_field": v for k, v in guessed.items()}
            )
        return state

    def pick_analyte(self, field: str) -> None:
        """Map an analyte of the screening table, with its limit as the threshold."""
        screening = self.value("screening")
        row = screening and screening.row(field)
        changes = {"threshold": row.limit} if row and row.limit else {}
        self.pick(self.state.layer.input, field, **changes)

    def set_limits(self, text: str, source: str, pick_worst: bool = False) -> None:
        """Each analyte whose limit changes gets that as its threshold, once they are matched."""
        screening = self.value("screening")
        if self._limits_before is None:
            self._limits_before = {r.analyte: r.limit for r in screening.rows} if screening else {}
        self._picks_worst = pick_worst
        self.set(limits=text, limits_source=source)

    def exclude(self, ids: Iterable[int]) -> None:
        """Leave out more samples."""
        self.set(excluded=tuple(sorted({*self.state.layer.excluded, *ids})))

    def refit(self) -> None:
        """Fit the present structures again by the chosen method, holding what is locked."""
        samples, model, settings = self.samples, self.model, self.state.fit
        if samples is None or model is None:
            return
        # The three axes that are plotted in 3-D could not fix an ellipsoid's angles.
        by_eye = settings.method == "wls" and not self.three_axes
        empirical = self.empirical_to_fit() if by_eye else None
        work = partial(_refitted, samples, model, settings, empirical)
        self._refit_state = self.state
        self.refitting.request(object(), lambda: work)
        self.changed.emit()

    def undo(self) -> None:
        self._forget_screening()
        self.history.undo()
        self._moved()

    def redo(self) -> None:
        self._forget_screening()
        self.history.redo()
        self._moved()

    def _forget_screening(self) -> None:
        self._picks_worst, self._limits_before = False, None

    def _moved(self) -> None:
        self._draft = None
        self.settled.emit()
        self.refresh()

    def load(self, state: State) -> None:
        """Start afresh from a stored state."""
        self._forget_screening()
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
        if self._picks_worst or self._limits_before is not None:
            demanded.add("screening")
        self.advance(demanded)
        if (screened := self._after_screening()) != self.history.state:
            self.history.state = screened
            self.settled.emit()
            self.advance(demanded)
        while changes := self._amendments():
            self.history.state = self.history.state.changed(**changes)
            self._draft = self._draft and self._draft.changed(**changes)
            self.settled.emit()
            self.advance(demanded)
        if self.site is None:
            self.highlighted = ()
        self.changed.emit()

    def _after_screening(self) -> State:
        """The state with what was left to do until the screening table was known."""
        state, screening = self.history.state, self.value("screening")
        if self.dragging or not (screening or self.problems(*upstream("screening"))):
            return state
        before, self._limits_before = self._limits_before, None
        picks_worst, self._picks_worst = self._picks_worst, False
        rows = screening.rows if screening else ()
        if before is not None:
            changed = (row for row in rows if row.limit != before.get(row.analyte))
            state = state.with_thresholds({row.analyte: row.limit for row in changed})
        if picks_worst and rows:
            state = self._picked(state, state.layer.input, screening.to_map.analyte)
            state = state.changed(threshold=screening.to_map.limit or state["threshold"])
        return state

    def _amendments(self) -> dict[str, Any]:
        """What results add to the state. The user did not make these changes, so undo skips
        them."""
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


def _refitted(
    samples: Samples,
    model: Model,
    settings: ModelSettings,
    empirical: EmpiricalVariogram | None,
    progress: Progress,
) -> Fit:
    """Structures keep their rows, and so their colours. With a lock on one, no fit moves them."""
    found = fit_model(
        samples,
        model,
        transform=model.transform,
        method=settings.method,
        locked=settings.locked,
        empirical=empirical,
        progress=progress,
    )
    pinned = any("." in name for name in settings.locked)
    return found if pinned else replace(found, model=in_order_of(found.model, model))


def _fit_settings(fit: Fit) -> dict[str, Any]:
    return {
        "model": str(fit.model),
        "reason": fit.reason,
        "warnings": tuple(note.text for note in fit.notes if note.warning),
        "record": json.dumps(fit.record),
    }
