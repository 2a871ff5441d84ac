"""The one serialisable state behind the dock, and behind each run of an algorithm."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..messages import SillmarkError
from .settings.categories import CategorySettings
from .settings.data import DataSettings, LayerSettings
from .settings.deciding import AmountSettings, DecisionSettings, SimulationSettings
from .settings.depth import DepthSettings
from .settings.drawing import ContourSettings, FigureSettings
from .settings.mapping import AreaSettings, GridSettings, KrigingSettings, OutputSettings
from .settings.options import LAYER_KINDS, Kind, Scope, Settings
from .settings.sampling import NuggetSettings, PlanSettings
from .settings.screening import ScreeningSettings
from .settings.secondaries import SecondarySettings
from .settings.time import TimeSettings
from .settings.variography import LagSettings, ModelSettings, ValidationSettings, VariogramSettings
from .settings.wells import LevelSettings, WellSettings

STATE_VERSION = 1
_DAMAGED = "The Sillmark settings in this project are damaged. Pick the layer and field again."
_NEWER = (
    "This project's Sillmark settings come from a newer version. Update the plugin to open them;"
    " they are kept until you change something here."
)


@dataclass(frozen=True)
class State:
    """Settings in groups. No name occurs twice, so a setting is known by its name alone.

    `put_aside` holds the settings of the layers and fields that were mapped before, by the layer's
    id and the field's name. A layer's own settings are under the field None.
    """

    layer: LayerSettings = LayerSettings()
    data: DataSettings = DataSettings()
    depth: DepthSettings = DepthSettings()
    time: TimeSettings = TimeSettings()
    screening: ScreeningSettings = ScreeningSettings()
    secondaries: SecondarySettings = SecondarySettings()
    categories: CategorySettings = CategorySettings()
    lags: LagSettings = LagSettings()
    variogram: VariogramSettings = VariogramSettings()
    fit: ModelSettings = ModelSettings()
    validation: ValidationSettings = ValidationSettings()
    area: AreaSettings = AreaSettings()
    grid: GridSettings = GridSettings()
    kriging: KrigingSettings = KrigingSettings()
    output: OutputSettings = OutputSettings()
    contours: ContourSettings = ContourSettings()
    figure: FigureSettings = FigureSettings()
    simulation: SimulationSettings = SimulationSettings()
    decision: DecisionSettings = DecisionSettings()
    amounts: AmountSettings = AmountSettings()
    nugget: NuggetSettings = NuggetSettings()
    plan: PlanSettings = PlanSettings()
    wells: WellSettings = WellSettings()
    levels: LevelSettings = LevelSettings()
    put_aside: Mapping[tuple[str, str | None], Mapping[str, Any]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, _GROUP_OF[name])[name]

    def changed(self, **changes: Any) -> State:
        """A copy with these settings changed, and no others."""
        state = self
        for name, value in changes.items():
            group = _GROUP_OF[name]
            state = replace(state, **{group: replace(getattr(state, group), **{name: value})})
        return state

    def edited(self, **changes: Any) -> State:
        """As `changed`, but models that do not suit the new settings give way to automatic ones."""
        causes = [
            n for n in changes if n in OPTIONS and OPTIONS[n].refits and changes[n] != self[n]
        ]
        if not causes or "model" in changes:
            return self.changed(**changes)
        put_aside = dict(self.put_aside)
        if any(SCOPES[name] is Scope.LAYER for name in causes):
            for (layer, name), settings in self.put_aside.items():
                if layer == self["input"] and name is not None:
                    put_aside[layer, name] = {
                        k: v for k, v in settings.items() if k not in NO_MODEL
                    }
        return replace(self, put_aside=put_aside).changed(**NO_MODEL, **changes)

    def picked(self, layer: str, field: str) -> State:
        """The state for another layer or field, with its own settings if it was mapped before."""
        state, put_aside = self, dict(self.put_aside)
        moves: list[tuple[Scope, tuple[str, str | None], tuple[str, str | None]]] = [
            (Scope.FIELD, (self["input"], self["field"]), (layer, field)),
            (Scope.LAYER, (self["input"] or layer, None), (layer, None)),
        ]
        for scope, before, after in moves:
            defaults = {name: DEFAULTS[name] for name in SCOPES if SCOPES[name] is scope}
            own = (name for name in defaults if name not in ("input", "field"))
            put_aside[before] = {name: self[name] for name in own if self[name] != defaults[name]}
            state = state.changed(**{**defaults, **put_aside.pop(after, {})})
        put_aside = {key: settings for key, settings in put_aside.items() if settings}
        return replace(state, put_aside=put_aside).changed(input=layer, field=field)

    def was_picked(self, layer: str) -> bool:
        """Whether it holds settings for this layer."""
        return layer == self["input"] or any(layer == key for key, _ in self.put_aside)

    def with_thresholds(self, thresholds: Mapping[str, float | None]) -> State:
        """With a threshold for each of these fields of the present layer."""
        state, put_aside = self, dict(self.put_aside)
        for name, threshold in thresholds.items():
            if name == self["field"]:
                state = state.changed(threshold=threshold)
            else:
                key = self["input"], name
                put_aside[key] = {**put_aside.get(key, {}), "threshold": threshold}
        return replace(state, put_aside=put_aside)

    def to_json(self) -> str:
        """Stored by name alone, so that settings can be regrouped without a new version."""
        settings = {name: self[name] for name in DEFAULTS}
        put_aside = [[*key, own] for key, own in self.put_aside.items()]
        return json.dumps({"version": STATE_VERSION, "settings": settings, "put_aside": put_aside})

    @classmethod
    def from_json(cls, text: str) -> State:
        """A setting that the text does not have keeps its default."""
        try:
            stored = json.loads(text)
            if stored["version"] != STATE_VERSION:
                raise SillmarkError(_NEWER)
            entries = stored.get("put_aside", ())
            put_aside = {(layer, name): _checked(own) for layer, name, own in entries}
            return cls(put_aside=put_aside).changed(**_checked(stored["settings"]))
        except SillmarkError:
            raise
        except (ValueError, TypeError, KeyError):
            raise SillmarkError(_DAMAGED) from None


def _checked(stored: Any) -> dict[str, Any]:
    settings = {k: tuple(v) if isinstance(v, list) else v for k, v in dict(stored).items()}
    if not settings.keys() <= DEFAULTS.keys():
        raise SillmarkError(_NEWER)
    if not all(_fits(name, value) for name, value in settings.items()):
        raise SillmarkError(_DAMAGED)
    return settings


def _fits(name: str, value: object) -> bool:
    default, described = DEFAULTS[name], OPTIONS.get(name)
    if described and described.kind is Kind.CHOICE:
        return isinstance(value, str) and value in described.choices
    if described and described.kind in (Kind.NUMBER, Kind.LENGTH, Kind.COUNT):
        return value is default or isinstance(value, (int, float))
    return isinstance(value, type(default))


GROUPS: dict[str, Any] = {
    each.name: each.default for each in fields(State) if isinstance(each.default, Settings)
}
_GROUP_OF = {each.name: name for name, group in GROUPS.items() for each in fields(group)}
DEFAULTS = {name: GROUPS[group][name] for name, group in _GROUP_OF.items()}
OPTIONS = {name: option for group in GROUPS.values() for name, option in group.options().items()}
SCOPES: dict[str, Scope] = {
    name: (name in OPTIONS and OPTIONS[name].scope) or GROUPS[group].scope
    for name, group in _GROUP_OF.items()
}
NO_MODEL: dict[str, Any] = {"automatic": True, "fitted_to": "", "model": "", "locked": ()}
"""The changes that ask for a new automatic model."""


def layer_ids(state: State, names: Iterable[str] = OPTIONS) -> set[str]:
    """The layers that these settings name."""
    values = [state[n] for n in names if n in OPTIONS and OPTIONS[n].kind in LAYER_KINDS]
    return {key for v in values for key in (v if isinstance(v, tuple) else (v,)) if key}
