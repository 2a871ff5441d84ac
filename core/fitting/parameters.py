"""The free parameters of a model, as a bounded vector that has no units."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..messages import choose
from ..model.model import Model
from ..model.structure import ANGLE_NAMES, RANGE_NAMES, Structure


def free_parameters(model: Model, locked: Collection[str]) -> list[str]:
    """The names that a fit may change.

    Never the measurement error, which only replicates can tell from the nugget; nor an infinite
    range; nor the first range of a power structure, which only rescales its sill.
    """
    values = model.parameters()
    held = {"error", *(choose(name, tuple(values), "parameter of this model") for name in locked)}
    for position, structure in enumerate(model.structures, 1):
        if not structure.bounded and f"{position}.sill" not in held:
            held.add(f"{position}.range")
    return [name for name, value in values.items() if name not in held and value != math.inf]


def is_sill(name: str) -> bool:
    return name in ("nugget", "error") or name.endswith(".sill")


@dataclass(frozen=True)
class Geometry:
    """Ranges and shapes as logs, and angles in radians, between the lengths that the data see."""

    template: Model
    names: tuple[str, ...]
    shortest: float
    longest: float

    def _kind(self, name: str) -> str:
        return name.partition(".")[2]

    def vector(self, model: Model) -> np.ndarray:
        values = model.parameters()
        return np.array([self._encode(name, values[name]) for name in self.names])

    def _encode(self, name: str, value: float) -> float:
        if self._kind(name) in ANGLE_NAMES:
            return math.radians(value)
        return math.log(value / (self.longest if self._kind(name) in RANGE_NAMES else 1))

    def values(self, vector: np.ndarray) -> dict[str, float]:
        return {
            name: math.degrees(entry)
            if self._kind(name) in ANGLE_NAMES
            else math.exp(entry) * (self.longest if self._kind(name) in RANGE_NAMES else 1)
            for name, entry in zip(self.names, vector)
        }

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        ends = []
        for name in self.names:
            shape = self.template.structures[int(name.partition(".")[0]) - 1].shape
            limits = (-math.inf, math.inf)
            if self._kind(name) in RANGE_NAMES:
                limits = (self.shortest, self.longest)
            elif shape and self._kind(name) == shape.name:
                limits = shape.fitted
            ends.append([self._encode(name, limit) for limit in limits])
        low, high = np.array(ends).reshape(-1, 2).T
        return low, high


def tidied(model: Model, locked: Collection[str]) -> Model:
    """The same model as people write it: the major range first, azimuths from 0° to 180°, and
    short structures before long ones. What is locked stays where it is."""
    structures = [
        _major_first(
            structure, {name.partition(".")[2] for name in locked if name.startswith(f"{at}.")}
        )
        for at, structure in enumerate(model.structures, 1)
    ]
    if not any("." in name for name in locked):
        structures.sort(key=lambda structure: (not structure.bounded, min(structure.ranges[:2])))
    return replace(model, structures=tuple(structures))


def _major_first(structure: Structure, locked: set[str]) -> Structure:
    if len(structure.ranges) != 2 or "azimuth" in locked:
        return structure
    major, minor = structure.ranges
    if minor > major and not locked & set(RANGE_NAMES) and math.isfinite(minor):
        return replace(structure, ranges=(minor, major), azimuth=(structure.azimuth + 90) % 180)
    return replace(structure, azimuth=structure.azimuth % 180)


def rounded(model: Model, locked: Collection[str] = ()) -> Model:
    """Free values to four figures, and angles to a tenth of a degree: more would be false."""
    values = model.parameters()
    return model.with_parameters(
        {
            name: round(values[name], 1)
            if name.partition(".")[2] in ANGLE_NAMES
            else float(f"{values[name]:.4g}")
            for name in free_parameters(model, locked)
            if not isinstance(values[name], tuple)
        }
    )
