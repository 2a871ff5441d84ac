"""One term of a nested model: a family, a sill and an anisotropy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ..messages import SillmarkError
from .anisotropy import reduction
from .hankel import NumericalSpectrum
from .model import Model, Term
from .sills import Sill, as_sill, primary_sill, sill_text

RANGE_NAMES = ("range", "minor_range", "third_range")
ANGLE_NAMES = ("azimuth", "dip", "roll")
FAMILIES: dict[str, type[Structure]] = {}
"""Each subclass of `Structure` enters itself here, under its `family`."""
SHAPES: dict[str, Shape] = {}
"""The families' own parameters, by name."""


@dataclass(frozen=True)
class Shape:
    """A family's shape parameter, with its valid interval and the interval that a fit searches.

    `unresolved` tells the user why the samples may fail to determine it.
    """

    name: str
    valid: tuple[float, float]
    fitted: tuple[float, float]
    label: str
    help: str
    unresolved: str = "that is too wide to rely on"


@dataclass(frozen=True)
class Structure(Term):
    """The base of the families, each of which adds a name and a `correlation` function.

    All else about a family has a default here, worked out from the correlation where it can be.

    `sill` is the partial sill. `ranges` are practical ranges: one if the structure is isotropic, or
    else along the major, minor and third axes; `inf` makes an axis zonal. `azimuth` is that of
    the first range, clockwise from north. `dip` is below the horizontal. Angles are in degrees.
    """

    sill: Sill = 1.0
    ranges: Any = (1.0,)
    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0

    family: ClassVar[str]
    label: ClassVar[str]
    """Its name within a sentence. `title` is that in a list of choices."""
    title: ClassVar[str]
    bounded: ClassVar[bool] = True
    needs_nugget: ClassVar[bool] = False
    """Whether it is so smooth that kriging is unstable without a nugget."""
    shape: ClassVar[Shape | None] = None
    gstat_name: ClassVar[str | None] = None
    gslib_type: ClassVar[int | None] = None

    def __init_subclass__(cls) -> None:
        if "family" in vars(cls):
            FAMILIES[cls.family] = cls
            cls.label = vars(cls).get("label", cls.family)
            cls.title = vars(cls).get("title", cls.label.capitalize())
        if cls.shape:
            SHAPES[cls.shape.name] = cls.shape

    def __post_init__(self) -> None:
        self._set("sill", as_sill(self.sill, f"partial sill of the {self.family} structure"))
        try:
            self._set("ranges", tuple(float(length) for length in np.atleast_1d(self.ranges)))
            for name in (*ANGLE_NAMES, *self.shape_names()):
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

    @classmethod
    def shape_names(cls) -> tuple[str, ...]:
        """The name of the family's own parameter, if it has one."""
        return (cls.shape.name,) if cls.shape else ()

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _invalid(self, need: str) -> SillmarkError:
        return SillmarkError(f"The {self.family} structure {need}.")

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        """1 − γ/sill, at distances in units of the range. It may overwrite `distance`."""
        raise NotImplementedError

    def covariance(self, squared: np.ndarray, sill: Any) -> np.ndarray:
        """`sill` times the correlation, from squared distances, which it may overwrite."""
        result = self.correlation(np.sqrt(squared, out=squared))
        result *= sill
        return result

    @cached_property
    def compact(self) -> bool:
        """Whether the correlation is zero from the range on."""
        return bool(np.abs(self.correlation(np.geomspace(1, 10, 20))).max() < 1e-15)

    @property
    def smooth(self) -> bool:
        """Whether the variogram is parabolic at the origin, as that of a differentiable field
        is."""
        near, further = 1 - self.correlation(np.array([1e-3, 2e-3]))
        return bool(further > 3.5 * near)

    @property
    def oscillates(self) -> bool:
        """Whether the variogram rises above its sill and comes back: a hole effect."""
        return self.bounded and bool(self.correlation(np.linspace(0, 4, 41)).min() < -1e-6)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In the plane, for sill 1: the variance beyond each frequency, and its density there.

        Frequencies are in radians a range.
        """
        return _numerical(self._unit()).in_plane(frequencies)

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        """In 3-D, the frequency beyond which each share of the sill lies."""
        return _numerical(self._unit()).frequencies(shares)

    def _unit(self) -> Structure:
        return replace(self, sill=1.0, ranges=1.0, azimuth=0.0, dip=0.0, roll=0.0)

    def gstat_arguments(self, length: float) -> str:
        """The start of a `vgm` call, if the major range is `length`."""
        return f'{self.sill!r}, "{self.gstat_name}", {length!r}'

    def gslib_values(self, ranges: list[float]) -> tuple[float, list[float]]:
        """GSLIB's `cc`, and its three lengths for these three ranges."""
        return primary_sill(self.sill), ranges

    @classmethod
    def from_gslib_lengths(cls, lengths: list[float]) -> tuple[list[float], dict[str, float]]:
        """The ranges and the shape that GSLIB's three lengths stand for."""
        return lengths, {}

    def to_text(self, digits: int | None = None) -> str:
        """This structure's term in model text."""
        names = (*(name for name in ANGLE_NAMES if getattr(self, name)), *self.shape_names())
        arguments = [sill_text(length, digits) for length in self.ranges]
        arguments += [f"{name}={sill_text(getattr(self, name), digits)}" for name in names]
        return f"{sill_text(self.sill, digits)} {self.family}({', '.join(arguments)})"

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
        return {
            "sill": self.sill,
            **dict(zip(RANGE_NAMES, self.ranges)),
            **{name: getattr(self, name) for name in (*angles, *self.shape_names())},
        }

    def with_parameters(self, values: dict[str, Any]) -> Structure:
        """A copy with some of its `parameters` changed."""
        ranges = [values.get(name, length) for name, length in zip(RANGE_NAMES, self.ranges)]
        others = {name: value for name, value in values.items() if name not in RANGE_NAMES}
        return replace(self, ranges=tuple(ranges), **others)

    def as_model(self) -> Model:
        return Model(structures=(self,))


@lru_cache(maxsize=16)
def _numerical(unit: Structure) -> NumericalSpectrum:
    return NumericalSpectrum(unit.correlation)
