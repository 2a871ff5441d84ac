"""What the structure table's edits do to a model and its locks. No Qt here."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.messages import SillmarkError
from ...core.model.families import Spherical
from ...core.model.model import Model, add_sills
from ...core.model.sills import primary_sill, rounded_sill
from ...core.model.structure import ANGLE_NAMES, FAMILIES, RANGE_NAMES
from ...core.variogram.curves import Pair
from ...core.workflow.settings.mapping import main_ellipsoid
from ..plots.dragging import stretchable, tidy, with_structure


def with_value(
    model: Model, name: str, value: float | None, pair: Pair, dimension: int, azimuth: float
) -> Model:
    """A further range or an angle stretches a round structure along `azimuth`. Without its minor
    range, it is round again in plan."""
    if name in model.sills():
        if value is None and name.endswith("sill"):
            raise SillmarkError("This needs a number.")
        return model.with_sill(name, pair, value or 0.0)
    position, _, kind = name.rpartition(".")
    index = int(position) - 1
    structure = model.structures[index]
    if kind in RANGE_NAMES[1:] and value is None:
        ranges = list(stretchable(structure, dimension).ranges)
        ranges[RANGE_NAMES.index(kind)] = ranges[0]
        if len(set(ranges)) == 1:
            structure, ranges = replace(structure, azimuth=0, dip=0, roll=0), ranges[:1]
        return with_structure(model, index, replace(structure, ranges=ranges))
    if value is None and kind not in ANGLE_NAMES:
        raise SillmarkError("This needs a number.")
    if kind in (*RANGE_NAMES[1:], *ANGLE_NAMES):
        structure = stretchable(structure, dimension, azimuth)
    return with_structure(model, index, structure.with_parameters({kind: value or 0.0}))


def with_family(model: Model, index: int, family: str) -> Model:
    old = model.structures[index]
    new = FAMILIES[family](old.sill, old.ranges, old.azimuth, old.dip, old.roll)
    return with_structure(model, index, new)


def with_one_more(model: Model, reach: float) -> Model:
    """A spherical structure at a scale that the model lacks. It takes a third of the largest
    sill, so the total stays as it is. `reach` is the longest lag that matters."""
    ranges = [min(structure.ranges[:2]) for structure in model.structures]
    shortest, longest = min(ranges, default=math.inf), max(ranges, default=reach / 8)
    length = shortest / 4 if reach / 4 < shortest < math.inf else 4 * longest
    values, shape = model.parameters(), main_ellipsoid(model)
    names = [name for name in values if name.endswith(".sill")] or ["nugget"]
    name = max(names, key=lambda key: primary_sill(values[key]))
    sill, taken = (rounded_sill(np.multiply(values[name], share), 3) for share in (2 / 3, 1 / 3))
    added = Spherical(taken, tidy(length))
    if shape in model.structures and max(shape.ranges) < math.inf:  # in 3-D, of the same shape
        lengths = [tidy(length * own / min(shape.ranges[:2])) for own in shape.ranges]
        added = Spherical(taken, lengths, shape.azimuth, shape.dip, shape.roll)
    return model.with_parameters({name: sill}) + added


def without(model: Model, index: int, locked: tuple[str, ...]) -> tuple[Model, tuple[str, ...]]:
    """The model less one structure, and the locks renumbered. The last one leaves a nugget."""
    rest = model.structures[:index] + model.structures[index + 1 :]
    nugget = model.nugget
    if not any(np.any(structure.sill) for structure in rest):
        nugget = rounded_sill(
            add_sills(nugget, model.structures[index].sill, model.variable_count), 3
        )
    kept = []
    for name in locked:
        position, _, kind = name.rpartition(".")
        if not position or int(position) <= index:
            kept.append(name)
        elif int(position) > index + 1:
            kept.append(f"{int(position) - 1}.{kind}")
    return replace(model, structures=rest, nugget=nugget), tuple(kept)
