"""The one immutable variogram model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..limits import MAX_MEMBERS, MAX_STRUCTURES
from ..messages import SillmarkError, choose
from ..samples.samples import check_variable
from ..samples.transforms import TRANSFORMS, Transform
from .sills import Sill, as_sill, primary_sill, sill_matrix, sill_text, with_entry
from .tail import Tail

if TYPE_CHECKING:
    from .structure import Structure

TRENDS = ("constant", "linear")


class Term:
    """What can be added to others to make a `Model`: a structure, a nugget or another model."""

    def as_model(self) -> Model:
        raise NotImplementedError

    def __add__(self, other: Term) -> Model:
        return self.as_model().joined(other.as_model())


@dataclass(frozen=True)
class Model(Term):
    """A nugget plus structures, on the scale of a transform. An invalid one cannot be built.

    Kriging honours the `nugget` (micro-scale variance) at a sample, and filters out the `error`
    (measurement error). `trend` is the form of the mean. For several variables each sill is a
    matrix, and `secondary_transforms` names the scales of the variables after the first.

    An automatic fit may add `members` and a `tail`. With `members`, predictions are averaged over
    those models, and this model is only displayed. A `tail` caps the highest values. An edited copy
    has neither, so it is used exactly as it reads.

    >>> from sillmark.core import Nugget, Spherical
    >>> str(Nugget(0.05) + Spherical(0.3, (150, 80), azimuth=30))
    '0.05 nugget + 0.3 spherical(150, 80, azimuth=30)'
    """

    structures: tuple[Structure, ...] = ()
    nugget: Sill = 0.0
    error: Sill = 0.0
    transform: str = Transform.name
    trend: str = "constant"
    secondary_transforms: tuple[str, ...] = ()
    members: tuple[Model, ...] = field(default=(), init=False, repr=False)
    tail: Tail | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        keep("structures", tuple(self.structures))
        keep("nugget", as_sill(self.nugget, "nugget"))
        keep("error", as_sill(self.error, "measurement error"))
        if not all(hasattr(structure, "correlation") for structure in self.structures):
            raise SillmarkError("`structures` must hold structures, such as Spherical(1, 100).")
        if len(self.structures) > MAX_STRUCTURES:
            raise SillmarkError(
                f"The model has {len(self.structures)} structures, and the limit is"
                f" {MAX_STRUCTURES}. Merge those with similar ranges."
            )
        size = self.variable_count
        plain = (Transform.name,) * (size - 1)
        keep("secondary_transforms", tuple(self.secondary_transforms) or plain)
        if len(self.transforms) != size:
            raise SillmarkError(f"Name one transform for each of the model's variables ({size}).")
        for transform in self.transforms:
            choose(transform, TRANSFORMS, "transform")
        choose(self.trend, TRENDS, "trend")
        if not np.diag(sum(sill_matrix(sill, size) for sill in self._sills)).all():
            raise SillmarkError(
                "The nugget and every partial sill of the model are zero. Raise at least one."
            )

    @property
    def averaged(self) -> bool:
        """Whether predictions are an average over several plausible models."""
        return bool(self.members)

    def single(self) -> Model:
        """The displayed model alone, without averaging and without a capped tail."""
        return replace(self) if self.members or self.tail else self

    def marked(self, members: Sequence[Model] = (), tail: Tail | None = None) -> Model:
        """A copy with these members and this tail. The members take its transform and trend."""
        if len(members) > MAX_MEMBERS:
            raise SillmarkError(f"Average at most {MAX_MEMBERS} models, not {len(members):,}.")
        if members and any(model.variable_count > 1 for model in (self, *members)):
            raise SillmarkError("Only models of one variable can be averaged. Give a single model.")
        if tail and TRANSFORMS[self.transform].outside_domain(np.array([tail.start])).any():
            raise SillmarkError(
                f"The {self.transform} transform cannot take a ceiling of {tail.start:g}. Give one"
                " above zero, in the data's units."
            )
        copy = replace(self)
        alike = (replace(m, transform=self.transform, trend=self.trend) for m in members)
        object.__setattr__(copy, "members", tuple(alike))
        object.__setattr__(copy, "tail", tail)
        return copy

    @property
    def _sills(self) -> list[Sill]:
        return [self.nugget, self.error, *(structure.sill for structure in self.structures)]

    @property
    def variable_count(self) -> int:
        return max(len(sill) if isinstance(sill, tuple) else 1 for sill in self._sills)

    @property
    def transforms(self) -> tuple[str, ...]:
        """The scale of each variable."""
        return (self.transform, *self.secondary_transforms)

    @property
    def transformed(self) -> bool:
        """Whether the mapped variable is modelled on another scale than the data's own."""
        return not TRANSFORMS[self.transform].identity

    @property
    def bounded(self) -> bool:
        """Whether the variogram levels off."""
        return all(structure.bounded for structure in self.structures)

    @property
    def pure_nugget(self) -> bool:
        """Whether the structures have at most 1 % of the total sill."""
        return self.bounded and self.origin >= 0.99 * self.total_sill

    @property
    def origin(self) -> float:
        """The variogram's intercept: the nugget plus the measurement error."""
        return primary_sill(self.nugget) + primary_sill(self.error)

    @property
    def total_sill(self) -> float:
        """The sum of all sills, with the nugget and the error."""
        return sum(map(primary_sill, self._sills))

    @property
    def anisotropic(self) -> bool:
        """Whether any structure has ranges along separate axes."""
        return any(len(structure.ranges) > 1 for structure in self.structures)

    @property
    def main_azimuth(self) -> float:
        """The azimuth of the anisotropic structure with the largest partial sill, from 0° to
        179°."""
        stretched = [structure for structure in self.structures if len(structure.ranges) > 1]
        if not stretched:
            return 0.0
        return float(round(max(stretched, key=lambda s: primary_sill(s.sill)).azimuth) % 180)

    def variable(self, index: int) -> Model:
        """The direct model of one variable, on its own scale."""
        size = self.variable_count
        check_variable(index, size)

        def own(sill: Sill) -> float:
            return max(float(sill_matrix(sill, size)[index, index]), 0.0)

        structures = tuple(replace(s, sill=own(s.sill)) for s in self.structures)
        scale = self.transforms[index]
        return Model(structures, own(self.nugget), own(self.error), scale, self.trend)

    def sills(self) -> dict[str, np.ndarray]:
        """Each sill as a matrix, by its name in `parameters`."""
        names = ["nugget", "error", *(f"{at + 1}.sill" for at in range(len(self.structures)))]
        size = self.variable_count
        return {name: sill_matrix(sill, size) for name, sill in zip(names, self._sills)}

    def with_sill(self, name: str, pair: tuple[int, int], value: float) -> Model:
        """A copy with one entry of a sill matrix changed. The matrix stays positive semi-definite.

        Changing a direct sill rescales its cross sills. A cross sill is clipped to its valid range.
        """
        size = self.variable_count
        for index in pair:
            check_variable(index, size)
        sill = self.parameters()[choose(name, tuple(self.sills()), "sill of this model")]
        return self.with_parameters({name: with_entry(sill, size, pair, value)})

    def scaled(self, factor: float) -> Model:
        """A copy with every sill multiplied."""
        values = self.parameters()
        return self.with_parameters({k: np.multiply(values[k], factor) for k in self.sills()})

    def cross_semivariance(self, offsets: Any, pair: tuple[int, int]) -> np.ndarray:
        """γ of a pair of variables at each offset. Measurement errors are independent."""
        for index in pair:
            check_variable(index, self.variable_count)
        offsets = np.atleast_2d(np.asarray(offsets, dtype=float))
        nugget, error, *sills = (matrix[pair] for matrix in self.sills().values())
        total = error * (pair[0] == pair[1]) + nugget * offsets.any(axis=-1)
        for sill, structure in zip(sills, self.structures):
            total = total + sill * (1 - structure.correlation(structure.reduced_distance(offsets)))
        return total

    def semivariance(self, offsets: Any) -> np.ndarray:
        """γ between two measurements at each offset: (east, north) or (east, north, up)."""
        offsets = np.atleast_2d(np.asarray(offsets, dtype=float))
        total = primary_sill(self.error) + primary_sill(self.nugget) * offsets.any(axis=-1)
        return sum((structure.semivariance(offsets) for structure in self.structures), total)

    def parameters(self) -> dict[str, Any]:
        """Each value by its name: `nugget`, `error`, `1.sill`, `1.range`, `2.azimuth` and so on."""
        values: dict[str, Any] = {"nugget": self.nugget, "error": self.error}
        for position, structure in enumerate(self.structures, 1):
            values.update({f"{position}.{k}": v for k, v in structure.parameters().items()})
        return values

    def with_parameters(self, values: Mapping[str, Any]) -> Model:
        """A copy with some of its `parameters` changed."""
        known = tuple(self.parameters())
        changes: dict[str, dict[str, Any]] = {}
        for key, value in values.items():
            position, _, name = choose(key, known, "parameter of this model").rpartition(".")
            changes.setdefault(position, {})[name] = value
        structures = tuple(
            structure.with_parameters(changes[str(at)]) if str(at) in changes else structure
            for at, structure in enumerate(self.structures, 1)
        )
        return replace(self, structures=structures, **changes.get("", {}))

    def as_model(self) -> Model:
        return self

    def joined(self, other: Model) -> Model:
        """The sum of two models, as `+` gives it."""
        scaled = [
            model for model in (self, other) if set(model.transforms) != {Transform.name}
        ] or [self]
        if scaled[0].transforms != scaled[-1].transforms:
            raise SillmarkError("Models for different transforms cannot be added.")
        size = max(self.variable_count, other.variable_count)
        return replace(
            scaled[0],
            structures=self.structures + other.structures,
            nugget=add_sills(self.nugget, other.nugget, size),
            error=add_sills(self.error, other.error, size),
            trend=max(self.trend, other.trend, key=TRENDS.index),
        )

    def to_text(self, digits: int | None = None) -> str:
        """The model as text, exactly. Rounded to `digits` significant figures, the text is for
        reading, and gives only the displayed model."""
        plain = set(self.transforms) == {Transform.name}
        text = ("" if plain else ", ".join(self.transforms) + ": ") + self._terms_text(digits)
        if self.trend != "constant":
            text += f" + {self.trend} trend"
        if digits is not None or not (self.members or self.tail):
            return text
        if self.tail:
            ends = (sill_text(end, None) for end in (self.tail.start, self.tail.limit))
            text += f" with tail({', '.join(ends)})"
        if self.members:
            text += " averaging " + " or ".join(m._terms_text(None) for m in self.members)
        return f"v2: {text}"

    def _terms_text(self, digits: int | None) -> str:
        origin = {"error": self.error, "nugget": self.nugget}
        terms = [f"{sill_text(sill, digits)} {name}" for name, sill in origin.items() if sill]
        return " + ".join(terms + [structure.to_text(digits) for structure in self.structures])

    def __str__(self) -> str:
        return self.to_text()


def range_ratios(model: Model) -> list[float]:
    """Each structure's range over that of the next shorter one."""
    ranges = sorted(max(filter(math.isfinite, s.ranges)) for s in model.structures if s.bounded)
    return [longer / shorter for shorter, longer in zip(ranges, ranges[1:])]


def add_sills(first: Sill, second: Sill, size: int) -> Any:
    """The sum of two sills for `size` variables. Zero stays a plain zero."""
    total = sill_matrix(first, size) + sill_matrix(second, size)
    return total if total.any() else 0.0


@dataclass(frozen=True)
class Nugget(Term):
    """Variation at scales below any sample spacing. Kriging honours it at a sample."""

    sill: Sill = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "sill", as_sill(self.sill, "nugget"))

    def as_model(self) -> Model:
        return Model(nugget=self.sill)
