"""From the samples and the model to what they resolve, and to the next samples. All in 2-D."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core.planning.intervals import diagnose
from ...core.planning.resolution import model_spectrum, resolution
from ..sampling import compare_micro_scale, make_plan, split
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

_COMPARED_CELLS = 20_000


def _flat(session: Session, *inputs: Any) -> tuple[Any, ...] | None:
    return None if session.three_d else given(*inputs)


def _spectrum_inputs(session: Session) -> tuple[Any, ...] | None:
    seen, samples = session.value("resolution"), session.samples
    return given(session.settled_model, seen and seen.spacing, samples and samples.distance_unit)


def _micro_scale_inputs(session: Session) -> tuple[Any, ...] | None:
    inputs = _flat(session, session.site, session.settled_model, session.value("area"))
    return inputs and (*inputs, session.state.nugget.micro_range)


def _ground_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.state
    area = replace(state.area, cell_size=None)
    return _flat(session, session.site, area, state.plan.exclusions, session.revision)


def _plan_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.history.state
    inputs = given(session.site, session.settled_model, session.value("ground"), state.plan)
    return inputs and (*inputs, state.output.threshold)


STAGES = {
    "resolution": Stage(
        "Measuring the spacing", lambda s: _flat(s, s.fitted_samples), plain(resolution)
    ),
    "spectrum": Stage(
        "Finding the spectrum",
        _spectrum_inputs,
        plain(lambda model, spacing, unit, progress: model_spectrum(model, spacing, unit)),
        on_demand=True,
    ),
    "diagnosis": Stage(
        "Finding the intervals",
        lambda s: _flat(s, s.fitted_samples, s.settled_model),
        plain(lambda samples, model, progress: diagnose(samples, model, progress=progress)),
        on_demand=True,
    ),
    "nugget_split": Stage(
        "Splitting the nugget",
        lambda s: _flat(s, s.site, s.settled_model, s.state.nugget),
        plain(lambda site, model, settings, progress: split(site, model, settings)),
        on_demand=True,
    ),
    "micro_scale": Stage(
        "Comparing variances",
        _micro_scale_inputs,
        plain(
            lambda site, model, area, *rest: compare_micro_scale(
                site, model, area.coarsened(_COMPARED_CELLS), *rest
            )
        ),
        on_demand=True,
    ),
    "ground": Stage(
        "Reading the exclusions",
        _ground_inputs,
        lambda host, site, area, exclusions, revision: host.ground_reader(site, area, exclusions),
        on_demand=True,
    ),
    "plan": Stage("Planning samples", _plan_inputs, plain(make_plan), on_demand=True),
}
