"""All that follows from the dock's state: the samples, the model, and each stage's result."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from qgis.PyQt.QtCore import QObject

from ..core.kriging.kriging import Kriging
from ..core.messages import Note, SillmarkError
from ..core.model.model import Model
from ..core.model.text import parse_model
from ..core.samples.samples import Samples
from ..core.variogram.directions import Direction
from ..core.variogram.empirical import BinnedPairs, EmpiricalVariogram, make_directions
from ..core.workflow.history import History
from ..core.workflow.state import State
from .host import Site
from .pipeline import Job
from .stages import STAGES
from .text import tr

_COUNTS = {"one": 1, "two": 2, "four": 4}
_MANY_SAMPLES = 2000
_parsed = lru_cache(maxsize=8)(parse_model)


class Results(QObject):
    """The side of a `Session` that is only read."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history: History = History()
        self._draft: State | None = None
        self._variogram = lru_cache(maxsize=4)(BinnedPairs.variogram)
        self.jobs = {name: Job(self, stage.live) for name, stage in STAGES.items()}
        self.refitting = Job(self)

    @property
    def state(self) -> State:
        return self._draft or self.history.state

    @property
    def dragging(self) -> bool:
        return self._draft is not None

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
