"""The graph of steps. A step is a function whose parameters name all that it depends on.

A parameter is the result of the step of that name, or the setting of that name, or the whole group
of settings that its annotation names. A setting that names layers arrives as those layers, opened.
A step has no result, None, if it does not apply: when its condition is false, or when it lacks an
input whose annotation does not allow None.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, Callable, TypeVar

from ..progress import Progress
from .settings.options import LAYER_KINDS, Kind
from .sources import Sources
from .state import DEFAULTS, GROUPS, OPTIONS, State

Work = TypeVar("Work", bound=Callable[..., Any])
_GROUP_NAMES = {type(group).__name__: name for name, group in GROUPS.items()}


@dataclass(frozen=True)
class Step:
    work: Callable[..., Any]
    doing: str = ""
    """What the status line says meanwhile. A step without it is instant, and needs no thread."""
    cost: float = 1.0
    """Its usual time beside that of other steps, which gives it its share of the progress."""
    when: Callable[..., object] | None = None
    """The condition, a function of the settings that its parameters name."""
    flat: bool = False
    """Whether it applies only in 2-D."""
    undated: bool = False
    """Whether it applies only to samples that are not in time."""
    on_demand: bool = False
    """Whether the dock runs it only while something shows it."""
    in_drag: str = "wait"
    """What the dock does if a drag changes its inputs: `wait`, `follow`, or `hold` the result."""

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The annotation of each."""
        found = inspect.signature(self.work).parameters
        return {name: str(each.annotation) for name, each in found.items() if name != "progress"}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The steps whose results it takes."""
        return tuple(
            n for n, kind in self.parameters.items() if n in STEPS and kind not in _GROUP_NAMES
        )

    @cached_property
    def groups(self) -> dict[str, str]:
        """The group of settings that each such parameter takes."""
        return {
            n: _GROUP_NAMES[kind] for n, kind in self.parameters.items() if kind in _GROUP_NAMES
        }

    @cached_property
    def _condition(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.when).parameters) if self.when else ()

    @cached_property
    def settings(self) -> tuple[str, ...]:
        """The settings that it reads itself."""
        grouped = [each.name for name in self.groups.values() for each in fields(GROUPS[name])]
        single = [n for n in self.parameters if n not in self.inputs and n not in self.groups]
        return (*single, *grouped, *self._condition)

    def lacking(self, state: State) -> list[str]:
        """The settings that it cannot do without, and that are empty."""
        needed = (n for n in self.parameters if n in self.settings and not self.can_lack(n))
        return [n for n in needed if state[n] is None or (is_source(n) and not state[n])]

    def applies(self, state: State) -> bool:
        """As far as the settings alone tell."""
        if (self.flat and state.depth.three_d) or self.lacking(state):
            return False
        if self.undated and state.time.time_field:
            return False
        return not self.when or bool(self.when(*(state[name] for name in self._condition)))

    def can_lack(self, parameter: str) -> bool:
        return self.parameters[parameter].endswith("| None")

    def arguments(
        self, state: State, sources: Sources, results: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """What to `run` it with, given the `results` of its inputs. None if it does not apply."""
        if not self.applies(state):
            return None
        if any(results[name] is None and not self.can_lack(name) for name in self.inputs):
            return None
        arguments = {name: results[name] for name in self.inputs}
        arguments |= {name: getattr(state, group) for name, group in self.groups.items()}
        for name in self.parameters.keys() - arguments.keys():
            opened = is_source(name)
            arguments[name] = (sources(name) if state[name] else None) if opened else state[name]
        return arguments

    def run(self, arguments: Mapping[str, Any], progress: Progress = None) -> Any:
        for name in self.groups:
            arguments[name].check()
        if "progress" in inspect.signature(self.work).parameters:
            return self.work(**arguments, progress=progress)
        return self.work(**arguments)


STEPS: dict[str, Step] = {}
"""Every step, by name, once `steps` has been imported."""


def step(doing: str = "", **details: Any) -> Callable[[Work], Work]:
    """Declare a function as the step of its name. The `details` are those of `Step`."""

    def declare(work: Work) -> Work:
        if work.__name__ in STEPS or work.__name__ in DEFAULTS:
            raise ValueError(f"A step or a setting is already called {work.__name__}")
        STEPS[work.__name__] = Step(work, doing, **details)
        return work

    return declare


def is_source(setting: str) -> bool:
    """Whether a setting has to be opened by the program around the core."""
    return setting in OPTIONS and OPTIONS[setting].kind in (*LAYER_KINDS, Kind.TABLE, Kind.EXTENT)


@cache
def upstream(*names: str) -> tuple[str, ...]:
    """These steps and all that they depend on, each after its inputs."""
    chains = ((*upstream(*STEPS[name].inputs), name) for name in names)
    return tuple(dict.fromkeys(name for chain in chains for name in chain))


@cache
def settings_of(*names: str) -> tuple[str, ...]:
    """All the settings that the results of these steps depend on."""
    used = {setting for name in upstream(*names) for setting in STEPS[name].settings}
    return tuple(name for name in DEFAULTS if name in used)
