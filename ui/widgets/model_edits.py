"""What the structure table's edits do to a model and its locks. No Qt here."""

from __future__ import annotations

import math
from dataclasses import replace

from ...core.messages import SillmarkError
from ...core.model.families import FAMILIES, Spherical
from ...core.model.model import Model
from ...core.model.sills import primary_sill
from ..plots.dragging import tidy, with_structure


def with_value(model: Model, name: str, value: float | None, azimuth: float) -> Model:
    """A minor range makes a round structure an ellipse along `azimuth`; none makes it round."""
    position, _, kind = name.rpartition(".")
    if position and kind in ("minor_range", "azimuth"):
        structure = model.structures[int(position) - 1]
        if kind == "minor_range" and value is None:
            round_one = replace(structure, ranges=structure.ranges[:1], azimuth=0, dip=0, roll=0)
            return with_structure(model, int(position) - 1, round_one)
        if len(structure.ranges) == 1:
            ellipse = replace(structure, ranges=structure.ranges * 2, azimuth=azimuth)
            model = with_structure(model, int(position) - 1, ellipse)
    if value is None and kind not in ("nugget", "error", "azimuth"):
        raise SillmarkError("This needs a number.")
    return model.with_parameters({name: value or 0.0})


def with_family(model: Model, index: int, family: str) -> Model:
    old = model.structures[index]
    new = FAMILIES[family](old.sill, old.ranges, old.azimuth, old.dip, old.roll)
    return with_structure(model, index, new)


def with_one_more(model: Model, max_lag: float) -> Model:
    """A spherical structure at a scale that the model lacks. It takes a third of the largest
    sill, so the total stays as it is."""
    ranges = [min(structure.ranges[:2]) for structure in model.structures]
    shortest, longest = min(ranges, default=math.inf), max(ranges, default=max_lag / 8)
    length = shortest / 4 if max_lag / 4 < shortest < math.inf else 4 * longest
    sills = {k: v for k, v in model.parameters().items() if k.endswith(".sill")} or {
        "nugget": model.nugget
    }
    name = max(sills, key=lambda key: primary_sill(sills[key]))
    sill = primary_sill(sills[name])
    smaller = model.with_parameters({name: tidy(2 * sill / 3)})
    return smaller + Spherical(tidy(sill / 3), tidy(length))


def without(model: Model, index: int, locked: tuple[str, ...]) -> tuple[Model, tuple[str, ...]]:
    """The model less one structure, and the locks renumbered. The last one leaves a nugget."""
    rest = model.structures[:index] + model.structures[index + 1 :]
    nugget = (
        model.nugget
        if any(s.sill for s in rest)
        else tidy(model.total_sill - primary_sill(model.error))
    )
    kept = []
    for name in locked:
        position, _, kind = name.rpartition(".")
        if not position or int(position) <= index:
            kept.append(name)
        elif int(position) > index + 1:
            kept.append(f"{int(position) - 1}.{kind}")
    return replace(model, structures=rest, nugget=nugget), tuple(kept)
