"""The graph of steps as the dock runs it: each result is kept until its inputs change."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache, partial
from typing import Any

from qgis.PyQt.QtCore import QObject

from ..core.messages import Note
from ..core.model.model import Model
from ..core.samples.samples import Samples
from ..core.variogram.curves import EmpiricalVariogram
from ..core.variogram.directions import Direction
from ..core.variogram.empirical import BinnedPairs
from ..core.workflow.graph import upstream
from ..core.workflow.history import History
from ..core.workflow.site import Site
from ..core.workflow.state import State
from ..core.workflow.steps import STEPS
from .host import Host
from .pipeline import Job
from .shelf import Shelf
from .text import tr

_COUNTS = {"one": 1, "two": 2, "four": 4}
_MANY_SAMPLES = 2000
_ORDER = upstream("samples", "provisional_fit", *STEPS)
_FIRST_LOOK = {"provisional_fit", *upstream("map_preview", "plotted")} - {"automatic_fit"}
"""The steps to a first variogram and preview. While they run, no other work slows them down."""


class Results(QObject):
    """The side of a `Session` that is only read."""

    def __init__(self, host: Host, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.host = host
        self.history: History = History()
        self._draft: State | None = None
        self._variogram = lru_cache(maxsize=8)(BinnedPairs.variogram)
        self._values: dict[str, Any] = {}
        self._drawn_under: tuple[object, Model | None] = (None, None)
        self.jobs = {
            name: Job(self, STEPS[name].in_drag == "follow", not STEPS[name].doing)
            for name in _ORDER
        }
        self.refitting = Job(self)
        self._shelf = Shelf(self.jobs)
        self._looked_at: Samples | None = None
        self._first_preview: tuple[Samples | None, Any] = (None, None)

    @property
    def state(self) -> State:
        return self._draft or self.history.state

    @property
    def state_to_run(self) -> State:
        """The state, without an automatic model that was fitted to other samples."""
        return self.state.changed(model="") if self.needs_fit else self.state

    @property
    def dragging(self) -> bool:
        return self._draft is not None

    def advance(self, demanded: Collection[str]) -> None:
        """Take each result that is ready, and start each step whose inputs are.

        A step that is awaited has no entry among the values. One that does not apply has None.
        """
        wanted = upstream(*sorted({*demanded, *(n for n in STEPS if not STEPS[n].on_demand)}))
        self._shelf.turn_to(self.state.layer.input, self.state.data.field, len(self.samples or ()))
        state, self._values = self.state, {}
        for name, job in self.jobs.items():
            step = STEPS[name]
            if name not in wanted or not step.applies(state):
                job.cancel()
                self._values[name] = None
            elif self._must_wait(name):
                job.cancel()
            else:
                self._request(name, state)
            self._take_over(name)
            if name == "samples":
                state = self.state_to_run
        if self._at_first_look and not any(self.jobs[name].busy for name in _FIRST_LOOK):
            self._looked_at = self.samples
            self.advance(demanded)

    @property
    def _at_first_look(self) -> bool:
        samples = self.samples
        few = samples is not None and len(samples) <= _MANY_SAMPLES
        return few and samples is not self._looked_at and self.needs_fit

    def _must_wait(self, name: str) -> bool:
        """Slow work is not spent on a provisional model. With many samples, nor is any kriging."""
        step, samples = STEPS[name], self.samples
        if any(needed not in self._values for needed in step.inputs):
            return True
        if step.doing and not step.on_demand and name not in _FIRST_LOOK and self._at_first_look:
            return True
        if not (samples and self.needs_fit and "used_model" in upstream(*step.inputs)):
            return False
        slow = step.on_demand and step.doing and step.in_drag != "follow"
        return bool(slow) or (name == "whole_predictor" and len(samples) > _MANY_SAMPLES)

    def _request(self, name: str, state: State) -> None:
        step, job = STEPS[name], self.jobs[name]
        try:
            arguments = step.arguments(state, self.host.open, self._values)
        except Exception as error:  # a layer cannot be opened
            job.fail(error)
            return
        if self.dragging and arguments is not None and arguments != job.key:
            if step.in_drag == "hold":
                arguments = job.key
            elif step.doing and step.in_drag == "wait":
                job.cancel()
                return
        job.request(arguments, lambda: partial(step.run, arguments or {}), patient=self.dragging)
        if not (job.busy or job.error):
            self._values[name] = job.value
        elif self.dragging and job.live and job.latest is not None:
            self._values[name] = job.latest

    def _take_over(self, name: str) -> None:
        """The few results that the dock sets itself, since a person is at work on the model."""
        state, model = self.state, self.model
        if name == "used_model" and (self.jobs["automatic_fit"].busy or self._at_first_look):
            if provisional := self.value("provisional_fit"):
                self._values[name] = provisional.model
        elif name == "hurried":
            moving = any(state[n] != self.history.state[n] for n in ("model", "date"))
            self._values[name] = moving or self.needs_fit
        elif name == "map_preview" and self.value(name):
            self._first_preview = (
                (self.samples, self.value(name)) if self.needs_fit else (None, None)
            )
        elif name == "drawing_model" and model and self.value(name):
            # Non-detects are drawn under the model as last fitted, so the points stay put in edits.
            subject = state.layer.input, state.data.field, model.transforms
            if state.fit.reason or self.needs_fit or subject != self._drawn_under[0]:
                self._drawn_under = subject, model
            self._values[name] = self._drawn_under[1]

    def value(self, step: str) -> Any:
        """A step's result for the present state, or None. In a drag it may lag behind the mouse."""
        return self._values.get(step)

    def shown(self, step: str) -> Any:
        """The same; but during a drag, the newest result that there is."""
        return self.jobs[step].latest if self.dragging else self.value(step)

    @property
    def map_preview(self) -> Any:
        """That of the provisional model stays until the automatic model's is ready."""
        samples, first = self._first_preview
        awaited = samples is self.samples and self.state.fit.automatic and self.doing
        return self.shown("map_preview") or (first if awaited else None)

    def problems(self, *steps: str) -> tuple[Note, ...]:
        """Why these steps have no result, as notes."""
        errors = dict.fromkeys(self.jobs[name].error for name in steps)
        return tuple(Note("error", text) for text in errors if text)

    @property
    def doing(self) -> str:
        """What is being worked on, or nothing."""
        if self.refitting.busy:
            return tr("Fitting")
        return next((tr(STEPS[name].doing) for name, job in self.jobs.items() if job.busy), "")

    @property
    def site(self) -> Site | None:
        return self.value("site")

    @property
    def categorical(self) -> bool:
        """Whether the field holds categories. While the layer is read again, as it last did."""
        holds, last = self.state.categories.field_holds, self.jobs["survey"].latest
        found = self.state.data.field and last and last.categories is not None
        return bool(found) if holds == "auto" else holds == "categories"

    @property
    def samples(self) -> Samples | None:
        return self.value("samples")

    @property
    def has_analytes(self) -> bool:
        """Whether the layer has several fields of results, so that there is something to screen."""
        return self.host.glance(self.state.layer.input).possible > 1

    @property
    def three_d(self) -> bool:
        return self.state.depth.three_d

    @property
    def in_time(self) -> bool:
        return bool(self.state.time.time_field)

    @property
    def three_axes(self) -> bool:
        """Whether the model has a third axis, of depth or of time."""
        return self.three_d or self.in_time

    @property
    def fit_mark(self) -> str:
        """What an automatic model is fitted to."""
        samples, settings = self.samples, self.state.fit
        return f"{samples and samples.fingerprint} {settings.transform} {settings.trend}"

    @property
    def needs_fit(self) -> bool:
        settings = self.state.fit
        outdated = settings.automatic and settings.fitted_to != self.fit_mark
        return self.samples is not None and (outdated or not settings.model)

    @property
    def model(self) -> Model | None:
        """The model; or, while the automatic one is awaited, a provisional one."""
        return self.value("used_model")

    @property
    def azimuth(self) -> float:
        """The first direction that is plotted."""
        return self.directions(2)[0].azimuth or 0.0

    def directions(self, count: int) -> tuple[Direction, ...]:
        """One direction for all, or two or four. In 3-D, any count but one gives all the axes."""
        plotted = self.value("plotted") if count > 1 else None
        return plotted[: None if self.three_axes else count] if plotted else (Direction(),)

    def empirical(self, count: int | None = None) -> EmpiricalVariogram | None:
        """The variogram in `count` directions, by default those on show."""
        settings = self.state.variogram
        count = count or self.direction_count
        pairs = self.value(
            "pairs" if settings.bandwidth is None or self.three_axes else "banded_pairs"
        )
        return pairs and self._variogram(pairs, self.directions(count))

    @property
    def direction_count(self) -> int:
        """How many are on show. Left to choose, few samples get all directions together."""
        settings, continuity = self.state.variogram, self.value("continuity")
        if self.three_axes or settings.directions != "auto":
            return 4 if self.three_axes else _COUNTS[settings.directions]
        aimed = (settings.azimuth, settings.tolerance, settings.bandwidth) != (None, None, None)
        return 2 if aimed or (continuity and continuity.directional) else 1

    def empirical_to_fit(self) -> EmpiricalVariogram | None:
        """Four directions for an anisotropic model, and all as one otherwise."""
        return self.empirical(
            4 if self.three_axes or (self.model and self.model.anisotropic) else 1
        )
