"""From the model to realisations, and from those to the answers for a threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.kriging.mapping import Area
from ..deciding import compare_rules, decide, indicator_maps, simulate, simulated_area
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session


def _area(session: Session) -> tuple[Area, bool] | None:
    area = session.value("area")
    return area and (area, bool(session.state.area.cell_size))


def _on_simulated_area(work: Any) -> Any:
    return plain(lambda area, *rest: work(simulated_area(*area), *rest))


def _simulated_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.state
    return given(
        _area(session), session.site, session.settled_model, state.simulation, state.kriging
    )


def _indicator_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.state
    if state.decision.probability_method != "indicator":
        return None
    return given(
        _area(session), session.site, session.history.state.output.threshold, state.kriging
    )


def _decision_inputs(session: Session) -> tuple[Any, ...] | None:
    state, simulated = session.state, session.value("simulated")
    inputs = given(session.site, simulated, state.output.threshold)
    indicator = None if session.dragging else session.value("indicator")
    if not (session.dragging or indicator or state.decision.probability_method != "indicator"):
        return None
    return inputs and (*inputs, state.decision, indicator)


def _rules_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.state
    settings = state.output.threshold, state.fit.transform, state.simulation, state.kriging
    return given(_area(session), session.site, *settings)


STAGES = {
    "simulated": Stage(
        "Simulating", _simulated_inputs, _on_simulated_area(simulate), on_demand=True
    ),
    "indicator": Stage(
        "Kriging indicators", _indicator_inputs, _on_simulated_area(indicator_maps), on_demand=True
    ),
    "decision": Stage("Zoning", _decision_inputs, plain(decide), live=True, on_demand=True),
    "check": Stage(
        "Checking realisations",
        lambda s: given(s.value("simulated")),
        plain(lambda simulated, progress: simulated.summary.check),
        on_demand=True,
    ),
    "rules": Stage(
        "Comparing rules", _rules_inputs, _on_simulated_area(compare_rules), on_demand=True
    ),
}
