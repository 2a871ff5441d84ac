"""One run through the graph of steps, as an algorithm or a script makes it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, Callable

from ..progress import Progress, part
from .graph import is_source, settings_of, upstream
from .sources import ReadOnce, Sources
from .state import State
from .steps import STEPS

_SHARED = ("left_out", "layer_results", "given_limits", "screening")
"""The steps whose results are the same for every field."""


class Workflow:
    """Gives any step's result for one state, and runs each step once at most.

    `wanted` names the steps that will be asked for. Their settings are checked and their layers are
    opened at once, and they share the `progress` by their costs, with `other_cost` for the caller's
    own work. `each` is told of every result as it arrives. `known` holds the results of an
    earlier run on the same state, and takes the new ones.
    """

    def __init__(
        self,
        state: State,
        sources: Sources,
        wanted: Sequence[str] = (),
        other_cost: float = 0.0,
        each: Callable[[str, Any], None] = lambda name, result: None,
        progress: Progress = None,
        known: dict[str, Any] | None = None,
    ) -> None:
        self.state, self._each, self._progress = state, each, progress
        self.sources: Sources = cache(
            lambda name: ReadOnce(sources(name)) if name == "input" else sources(name)
        )
        self._results = {} if known is None else known
        due = {name: STEPS[name] for name in upstream(*wanted) if STEPS[name].applies(state)}
        self._done, self._total = 0.0, other_cost + sum(s.cost for s in due.values() if s.doing)
        for name, own in due.items():
            for group in own.groups.values():
                getattr(state, group).check()
            if not (own.doing or own.inputs):
                self[name]
        for name in settings_of(*wanted):
            if is_source(name) and state[name]:
                self.sources(name)

    def __getitem__(self, name: str) -> Any:
        if name not in self._results:
            own, arguments = STEPS[name], None
            if own.applies(self.state):
                results = {needed: self[needed] for needed in own.inputs}
                arguments = own.arguments(self.state, self.sources, results)
            result = None
            if arguments is not None:
                result = own.run(arguments, self.progress(own.cost if own.doing else 0))
            self._results[name] = result
            if result is not None:
                self._each(name, result)
        return self._results[name]

    def for_analyte(
        self,
        field: str,
        threshold: float | None,
        wanted: Sequence[str] = (),
        progress: Progress = None,
        **changes: Any,
    ) -> Workflow:
        """The same state for another field of the layer, which is read once for all of them.

        The settings that belong to a field, such as its model, start from their defaults.
        """
        self["layer_results"]
        state = self.state.picked(self.state["input"], field).changed(
            field_holds="results", threshold=threshold, **changes
        )
        shared = {name: self._results[name] for name in _SHARED if name in self._results}
        cancelled = self._progress and part(self._progress, self._share, self._share)
        return Workflow(state, self.sources, wanted, progress=progress or cancelled, known=shared)

    @property
    def _share(self) -> float:
        return min(self._done / (self._total or 1.0), 1.0)

    def progress(self, cost: float) -> Progress:
        """The callback for the next piece of work."""
        before, self._done = self._done, self._done + cost
        start, end = (min(done / (self._total or 1.0), 1.0) for done in (before, self._done))
        return part(self._progress, start, end)
