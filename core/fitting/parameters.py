"""The free parameters of a model, as a bounded vector that has no units."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..messages import choose
from ..model.anisotropy import upright
from ..model.model import Model
from ..model.sills import rounded_sill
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

    def limits(self, name: str) -> tuple[float, float]:
        """The least and the greatest value of a parameter, in its own unit."""
        if self._kind(name) in RANGE_NAMES:
            return self.shortest, self.longest
        shape = self.template.structures[int(name.partition(".")[0]) - 1].shape
        return shape.fitted if shape and self._kind(name) == shape.name else (-math.inf, math.inf)

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        ends = [[self._encode(name, limit) for limit in self.limits(name)] for name in self.names]
        low, high = np.array(ends).reshape(-1, 2).T
        return low, high

    def starts(
        self, first: float, last: float, rungs: int, most: int, flattened: bool = False
    ) -> Iterator[np.ndarray]:
        """About `most` vectors: ranges in every rising or falling order on a ladder of lengths,
        round and stretched, and if `flattened` with shorter third ranges too."""
        count = len(self.template.structures)
        kinds = {self._kind(name) for name in self.names}
        ladder = np.geomspace(first, last, max(count, rungs))
        orders = itertools.permutations if count <= 3 else itertools.combinations
        # A zonal structure fits only within a few degrees of its true azimuth.
        zonal = any(math.inf in s.ranges[:2] for s in self.template.structures)
        turned = kinds & {"minor_range", "azimuth"}
        azimuths = range(0, 180, 10 if zonal and "azimuth" in kinds else 45) if turned else ()
        ellipses = [(1.0, 0.0)] + [(0.5, azimuth) for azimuth in azimuths]
        depths = (1.0, 0.1) if flattened and "third_range" in kinds else (1.0,)
        ladders = list(orders(ladder, count))
        ladders = ladders[:: 1 + len(ladders) * len(ellipses) * len(depths) // most]
        for ranges, (ratio, azimuth), depth in itertools.product(ladders, ellipses, depths):
            factors = dict(zip(RANGE_NAMES, (ratio**-0.5, ratio**0.5, ratio**0.5 * depth)))
            values = {}
            for name in self.names:
                position, _, kind = name.partition(".")
                if kind in RANGE_NAMES:
                    values[name] = ranges[int(position) - 1] * factors[kind]
                else:
                    values[name] = {"azimuth": azimuth, "dip": 0, "roll": 0}.get(kind, 1.0)
            yield np.clip(self.vector(self.template.with_parameters(values)), *self.bounds())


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
        structures.sort(key=shortest_first)
    return replace(model, structures=tuple(structures))


def shortest_first(structure: Structure) -> tuple[bool, float]:
    """The key that sorts structures by their range in plan, with unbounded ones last."""
    return not structure.bounded, min(structure.ranges[:2])


def _major_first(structure: Structure, locked: set[str]) -> Structure:
    tilted = len(structure.ranges) == 3 and (structure.dip or structure.roll)
    if tilted and not locked & {*RANGE_NAMES, *ANGLE_NAMES} and math.inf not in structure.ranges:
        angles = structure.azimuth, structure.dip, structure.roll
        ranges, azimuth, dip, roll = upright(structure.ranges, *angles)
        return replace(structure, ranges=ranges, azimuth=azimuth, dip=dip, roll=roll)
    if len(structure.ranges) < 2 or structure.dip or structure.roll or "azimuth" in locked:
        return structure
    major, minor, *third = structure.ranges
    if minor > major and not locked & set(RANGE_NAMES) and math.isfinite(minor):
        return replace(
            structure, ranges=(minor, major, *third), azimuth=(structure.azimuth + 90) % 180
        )
    return replace(structure, azimuth=structure.azimuth % 180)


def rounded(model: Model, locked: Collection[str] = ()) -> Model:
    """Free values to four figures, and angles to a tenth of a degree: more would be false."""
    values = model.parameters()
    return model.with_parameters(
        {
            name: round(values[name], 1)
            if name.partition(".")[2] in ANGLE_NAMES
            else rounded_sill(values[name], 4)
            for name in free_parameters(model, locked)
        }
    )


def widened(template: Model, covariance: np.ndarray) -> Model:
    """A model of one variable, as one of several that all vary alike, with this covariance."""
    if template.variable_count == len(covariance):
        return template
    shape, values = covariance / covariance[0, 0], template.parameters()
    sills = {name: values[name] * shape for name in template.sills()}
    sills["error"] = np.diag(np.eye(len(shape))[0] * values["error"]) if values["error"] else 0.0
    return template.with_parameters(sills)


def with_power_ranges(template: Model, locked: Collection[str], length: float) -> Model:
    """Quote each power structure at a length where its sill is of the data's own size."""
    return template.with_parameters(
        {
            f"{at}.range": length
            for at, structure in enumerate(template.structures, 1)
            if not structure.bounded and f"{at}.range" not in locked
            if np.isfinite(structure.ranges[0])
        }
    )
