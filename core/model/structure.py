"""One term of a nested model: a family, a sill and an anisotropy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..messages import SillmarkError
from .anisotropy import reduction
from .sills import Sill, as_sill, primary_sill

if TYPE_CHECKING:
    from .model import Model

RANGE_NAMES = ("range", "minor_range", "third_range")
ANGLE_NAMES = ("azimuth", "dip", "roll")


class Term:
    """Something that can be added to others to make a `Model`."""

    def as_model(self) -> Model:
        raise NotImplementedError

    def __add__(self, other: Term) -> Model:
        return self.as_model().joined(other.as_model())


@dataclass(frozen=True)
class Shape:
    """A family's own parameter: the values that are valid, and those that a fit tries."""

    name: str
    valid: tuple[float, float]
    fitted: tuple[float, float]


@dataclass(frozen=True)
class Structure(Term):
    """The base of the families, each of which adds a name and a `correlation` function.

    `sill` is this structure's own contribution. `ranges` are practical ranges: one if isotropic,
    else along the major, minor and third axes; `inf` makes an axis zonal. `azimuth` is that of the
    first range, clockwise from north. `dip` is below the horizontal. Angles are in degrees.
    """

    sill: Sill = 1.0
    ranges: Any = (1.0,)
    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0

    family: ClassVar[str]
    bounded: ClassVar[bool] = True
    shape: ClassVar[Shape | None] = None

    def __post_init__(self) -> None:
        self._set("sill", as_sill(self.sill, f"sill of the {self.family} structure"))
        try:
            self._set("ranges", tuple(float(length) for length in np.atleast_1d(self.ranges)))
            for name in (*ANGLE_NAMES, *([self.shape.name] if self.shape else [])):
                self._set(name, float(getattr(self, name)))
        except (TypeError, ValueError):
            raise self._invalid("needs numbers for its ranges, angles and shape") from None
        if not 1 <= len(self.ranges) <= 3:
            raise self._invalid("takes one, two or three ranges")
        if not all(length > 1e-100 for length in self.ranges):
            raise self._invalid("needs ranges above zero")
        if all(map(math.isinf, self.ranges)):
            raise self._invalid("needs a finite range along at least one axis")
        if not math.isfinite(self.azimuth + self.dip + self.roll):
            raise self._invalid("needs finite angles, in degrees")
        if (self.dip or self.roll) and len(self.ranges) == 2:
            raise self._invalid("needs three ranges to have a dip or a roll")
        if self.shape:
            low, high = self.shape.valid
            if not low < getattr(self, self.shape.name) < high:
                raise self._invalid(f"needs {self.shape.name} above {low:g} and below {high:g}")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _invalid(self, need: str) -> SillmarkError:
        return SillmarkError(f"A {self.family} structure {need}.")

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        """1 − γ/sill, at distances in units of the range. It may overwrite `distance`."""
        raise NotImplementedError

    def covariance(self, squared: np.ndarray, sill: Any) -> np.ndarray:
        """`sill` times the correlation, from squared distances, which it may overwrite."""
        result = self.correlation(np.sqrt(squared, out=squared))
        result *= sill
        return result

    @cached_property
    def _reductions(self) -> dict[int, np.ndarray]:
        return {}

    def reduction(self, dimension: int) -> np.ndarray:
        """The matrix that takes offsets to units of the range, in which they are isotropic."""
        if dimension not in self._reductions:
            angles = (self.azimuth, self.dip, self.roll)
            self._reductions[dimension] = reduction(self.ranges, *angles, dimension)
        return self._reductions[dimension]

    def reduced_distance(self, offsets: np.ndarray) -> np.ndarray:
        """The length of each offset (the last axis), in units of the range."""
        reduced = offsets @ self.reduction(offsets.shape[-1])
        return np.sqrt(np.einsum("...i,...i->...", reduced, reduced))

    def semivariance(self, offsets: np.ndarray) -> np.ndarray:
        """This structure's own γ for the mapped variable, at each offset (the last axis)."""
        distance = np.atleast_1d(self.reduced_distance(np.asarray(offsets, dtype=float)))
        return primary_sill(self.sill) * (1 - self.correlation(distance))

    def range_along(self, direction: np.ndarray) -> float:
        """The range along a unit vector."""
        rate = float(self.reduced_distance(direction))
        return 1 / rate if rate * min(self.ranges) > 1e-12 else math.inf

    def parameters(self) -> dict[str, Any]:
        """The values that describe this structure, by name."""
        angles = ANGLE_NAMES[: (0, 1, 3)[len(self.ranges) - 1]]
        names = (*angles, *([self.shape.name] if self.shape else []))
        return {
            "sill": self.sill,
            **dict(zip(RANGE_NAMES, self.ranges)),
            **{name: getattr(self, name) for name in names},
        }

    def with_parameters(self, values: dict[str, Any]) -> Structure:
        """A copy with some of its `parameters` changed."""
        ranges = [values.get(name, length) for name, length in zip(RANGE_NAMES, self.ranges)]
        others = {name: value for name, value in values.items() if name not in RANGE_NAMES}
        return replace(self, ranges=tuple(ranges), **others)

    def as_model(self) -> Model:
        from .model import Model  # a model is made of structures

        return Model(structures=(self,))
