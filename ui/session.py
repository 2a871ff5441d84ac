"""The dock's state and all that follows from it. Panels show it, and propose changes."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from functools import lru_cache, partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.fitting.fit import Fit, fit_model
from ..core.kriging.kriging import Kriging
from ..core.messages import Note, SillmarkError
from ..core.model.model import Model
from ..core.model.text import parse_model
from ..core.samples.samples import Samples
from ..core.variogram.directions import Direction
from ..core.variogram.empirical import BinnedPairs, EmpiricalVariogram, make_directions
from .host import Host, Site
from .pipeline import Job
from .preview import Preview
from .stages import STAGES
from .state import State
from .state.history import History
from .text import tr

_COUNTS = {"one": 1, "two": 2, "four": 4}
_MANY_SAMPLES = 2000
_parsed = lru_cache(maxsize=8)(parse_model)


class Session(QObject):
    """`changed` follows any change of state or result; `settled` only a finished edit."""

    changed = pyqtSignal()
    settled = pyqtSignal()

    def __init__(self, host: Host, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.host = host
        self.history: History = History()
        self.revision: int = 0
        self.highlighted: tuple[tuple[int, int], ...] = ()
        self.level = 0
        self.preview: Callable[[], Preview | None] = lambda: None
        """Gives what the open step draws on the map."""
        self.fitted_model: Model | None = None
        self._draft: State | None = None
        self._demands: dict[object, Collection[str]] = {}
        self._closed = False
        self._variogram = lru_cache(maxsize=4)(BinnedPairs.variogram)
        self.jobs = {name: Job(self, stage.live) for name, stage in STAGES.items()}
        self.refitting = Job(self)
        self._refit_state: State | None = None
        for job in (*self.jobs.values(), self.refitting):
            job.finished.connect(self.refresh)

    # The state, and changes to it.

    @property
    def state(self) -> State:
        return self._draft or self.history.state

    @property
    def dragging(self) -> bool:
        return self._draft is not None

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

    # What follows from it.

    def value(self, stage: str) -> Any:
        """A stage's result for the present state, or None."""
        return self.jobs[stage].value

    def shown(self, stage: str) -> Any:
        """The same; but during a drag, the newest result that there is."""
        return self.jobs[stage].latest if self.dragging else self.value(stage)

    def problems(self, *stages: str) -> tuple[Note, ...]:
        """Why these stages have no result, as notes."""
        errors = dict.fromkeys(
            self._direction_error() if stage == "directions" else self.jobs[stage].error
            for stage in stages
        )
        return tuple(Note("error", text) for text in errors if text)

    @property
    def doing(self) -> str:
        """What is being worked on, or nothing."""
        if self.refitting.busy:
            return tr("Fitting")
        return next((tr(STAGES[name].doing) for name, job in self.jobs.items() if job.busy), "")

    @property
    def site(self) -> Site | None:
        return self.value("site")

    @property
    def categorical(self) -> bool:
        """Whether the field holds categories. While the layer is read again, as it last did."""
        holds, job = self.state.categories.field_holds, self.jobs["site"]
        found = job.key is not None and getattr(job.latest, "categories", None) is not None
        return found if holds == "auto" else holds == "categories"

    @property
    def samples(self) -> Samples | None:
        """The results. Categories are none, so no stage for results runs on them."""
        return self.site.samples if self.site and not self.site.categories else None

    @property
    def fitted_samples(self) -> Samples | None:
        """The samples that a model describes: without a collocated raster."""
        return self.site.drift_samples if self.site and self.samples else None

    @property
    def three_d(self) -> bool:
        return self.state.depth.three_d

    @property
    def plotted_samples(self) -> Samples | None:
        """The samples, with a plausible value drawn for each non-detect."""
        samples = self.fitted_samples
        return self.value("completed") if samples and samples.censored.any() else samples

    @property
    def kriging(self) -> Kriging | None:
        return self.shown("kriging")

    def _fit_mark(self) -> str:
        samples, settings = self.fitted_samples, self.state.fit
        return f"{samples and samples.fingerprint} {settings.transform} {settings.trend}"

    @property
    def needs_fit(self) -> bool:
        settings = self.state.fit
        if self.samples is None or not settings.automatic:
            return False
        return settings.fitted_to != self._fit_mark()

    @property
    def model(self) -> Model | None:
        """The model; or, while the automatic one is awaited, a quick stand-in."""
        if self.needs_fit:
            quick = self.value("quick_fit")
            return quick.model if quick and not self.jobs["fit"].error else None
        try:
            return _parsed(self.state.fit.model) if self.samples is not None else None
        except SillmarkError:  # none yet, or damaged in a stored project
            return None

    @property
    def settled_model(self) -> Model | None:
        """The model, unless it is a stand-in or is being dragged: for work that takes long."""
        changing = self.needs_fit or self.state.fit.model != self.history.state.fit.model
        return None if changing else self.model

    @property
    def kriged_model(self) -> Model | None:
        """The model. With many samples, kriging a stand-in would only hold up the real fit."""
        many = self.samples is not None and len(self.samples) > _MANY_SAMPLES
        return None if many and self.needs_fit else self.model

    @property
    def steady_model(self) -> Model | None:
        """The model as it was before any drag that is under way."""
        before = self.history.state.fit.model
        return _parsed(before) if self.dragging and self.model and before else self.model

    @property
    def azimuth(self) -> float:
        """The first direction to plot: the user's, or that of the main anisotropic structure."""
        if self.state.variogram.azimuth is not None:
            return self.state.variogram.azimuth
        return self.model.main_azimuth if self.model else 0.0

    def directions(self, count: int) -> tuple[Direction, ...]:
        """One direction for all, or two or four at equal angles. The second is across the first.
        In 3-D, any count but one gives three axes, and the holes."""
        if self.three_d and count > 1:
            return self.value("axes") or (Direction(),)
        settings = self.state.variogram
        azimuths = [(self.azimuth + turn) % 180 for turn in (0, 90, 45, 135)[:count]]
        if count == 1 or self._direction_error():
            return (Direction(),)
        return make_directions(azimuths, settings.tolerance, settings.bandwidth)

    def _direction_error(self) -> str:
        settings = self.state.variogram
        try:
            make_directions([settings.azimuth or 0], settings.tolerance, settings.bandwidth)
        except SillmarkError as error:
            return str(error)
        return ""

    def empirical(self, count: int | None = None) -> EmpiricalVariogram | None:
        """The variogram in `count` directions, by default those on show."""
        settings = self.state.variogram
        count = count or (4 if self.three_d else _COUNTS[settings.directions])
        pairs = self.value("pairs" if settings.bandwidth is None or self.three_d else "banded")
        return pairs and self._variogram(pairs, self.directions(count))

    def empirical_to_fit(self) -> EmpiricalVariogram | None:
        """Four directions for an anisotropic model, and all as one otherwise."""
        return self.empirical(4 if self.three_d or (self.model and self.model.anisotropic) else 1)

    # Keeping the two in step.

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
