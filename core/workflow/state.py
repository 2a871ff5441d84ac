"""The one serialisable state behind the dock, and behind each run of an algorithm."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from ..messages import SillmarkError
from .settings.categories import CategorySettings
from .settings.data import DataSettings
from .settings.deciding import DecisionSettings, SimulationSettings
from .settings.depth import DepthSettings
from .settings.mapping import AreaSettings, KrigingSettings, OutputSettings
from .settings.options import Kind, Option
from .settings.sampling import NuggetSettings, PlanSettings
from .settings.secondaries import SecondarySettings
from .settings.variography import ModelSettings, ValidationSettings, VariogramSettings

STATE_VERSION = 1


@dataclass(frozen=True)
class Source:
    """All the settings that say how samples are read."""

    data: DataSettings
    depth: DepthSettings
    secondaries: SecondarySettings
    holds: str = "results"


@dataclass(frozen=True)
class State:
    """Settings in groups. No name occurs twice, so a setting is known by its name alone."""

    data: DataSettings = field(default_factory=DataSettings)
    depth: DepthSettings = field(default_factory=DepthSettings)
    secondaries: SecondarySettings = field(default_factory=SecondarySettings)
    categories: CategorySettings = field(default_factory=CategorySettings)
    variogram: VariogramSettings = field(default_factory=VariogramSettings)
    fit: ModelSettings = field(default_factory=ModelSettings)
    validation: ValidationSettings = field(default_factory=ValidationSettings)
    area: AreaSettings = field(default_factory=AreaSettings)
    kriging: KrigingSettings = field(default_factory=KrigingSettings)
    output: OutputSettings = field(default_factory=OutputSettings)
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    decision: DecisionSettings = field(default_factory=DecisionSettings)
    nugget: NuggetSettings = field(default_factory=NuggetSettings)
    plan: PlanSettings = field(default_factory=PlanSettings)

    @property
    def source(self) -> Source:
        return Source(self.data, self.depth, self.secondaries)

    @property
    def test_source(self) -> Source:
        """The test layer, read as the samples are."""
        data = self.data.for_layer(self.validation.test, self.validation.test_field)
        rasters = replace(self.secondaries, secondary="", secondary_fields=())
        return Source(data, replace(self.depth, hole_field=""), rasters)

    def __getitem__(self, name: str) -> Any:
        return getattr(getattr(self, _GROUP_OF[name]), name)

    def changed(self, **changes: Any) -> State:
        """A copy with some settings changed."""
        state = self
        for name, value in changes.items():
            group = _GROUP_OF[name]
            state = replace(state, **{group: replace(getattr(state, group), **{name: value})})
        return state

    def to_json(self) -> str:
        """Stored by name alone, so that settings can be regrouped without a new version."""
        settings = {k: v for group in asdict(self).values() for k, v in group.items()}
        return json.dumps({"version": STATE_VERSION, "settings": settings})

    @classmethod
    def from_json(cls, text: str) -> State:
        """A setting that the text does not have keeps its default."""
        damaged = SillmarkError(
            "The Sillmark settings in this project are damaged. Pick the layer and field again."
        )
        try:
            stored = json.loads(text)
            version, settings = stored["version"], dict(stored["settings"])
        except (ValueError, TypeError, KeyError):
            raise damaged from None
        if version != STATE_VERSION or not settings.keys() <= _GROUP_OF.keys():
            raise SillmarkError(
                "This project's Sillmark settings come from a newer version. Update the plugin to"
                " open them; they are kept until you change something here."
            )
        settings = {k: tuple(v) if isinstance(v, list) else v for k, v in settings.items()}
        if not all(_fits(name, value) for name, value in settings.items()):
            raise damaged
        return cls().changed(**settings)


def _fits(name: str, value: object) -> bool:
    default, described = State()[name], OPTIONS.get(name)
    if described and described.kind is Kind.CHOICE:
        return isinstance(value, str) and value in described.choices
    if described and described.kind in (Kind.NUMBER, Kind.LENGTH, Kind.COUNT):
        return value is default or isinstance(value, (int, float))
    return isinstance(value, type(default))


_GROUPS = {group.name: fields(getattr(State(), group.name)) for group in fields(State)}
_GROUP_OF = {setting.name: group for group, settings in _GROUPS.items() for setting in settings}
OPTIONS: dict[str, Option] = {
    setting.name: setting.metadata["option"]
    for settings in _GROUPS.values()
    for setting in settings
    if setting.metadata
}


def option_names(*groups: str) -> tuple[str, ...]:
    """The options of some groups of settings."""
    return tuple(setting.name for group in groups for setting in _GROUPS[group] if setting.metadata)


def layer_ids(state: State) -> set[str]:
    """The layers that the settings name."""
    single = [name for name, o in OPTIONS.items() if o.kind in (Kind.POINTS, Kind.POLYGONS)]
    return {*(state[name] for name in single), *state.secondaries.covariates} - {""}
