"""How much is above the threshold: area, volume, mass and cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..messages import SillmarkError, choose

COST_BASES = ("mass", "volume", "area")
PERCENTILES = ("p5", "p50", "p95")


@dataclass(frozen=True)
class Interval:
    """The 5th, 50th and 95th percentiles of an amount, and its mean."""

    p5: float
    p50: float
    p95: float
    mean: float

    @classmethod
    def of(cls, draws: np.ndarray) -> Interval:
        """Percentiles at Weibull plotting positions, so that the interval's coverage is 90 %."""
        count = len(draws)
        ranks = np.array([0.05, 0.5, 0.95]) * (count + 1) - 1
        low, middle, high = np.interp(ranks, np.arange(count), np.sort(draws)).tolist()
        return cls(low, middle, high, float(np.mean(draws)))

    @property
    def percentiles(self) -> tuple[float, float, float]:
        return self.p5, self.p50, self.p95

    def times(self, factor: float) -> Interval:
        return Interval(self.p5 * factor, self.p50 * factor, self.p95 * factor, self.mean * factor)


@dataclass(frozen=True)
class Amounts:
    """In m², m³, tonnes and the unit cost's currency. None where an input was not given.

    Amounts from volumes have no area.
    """

    area: Interval | None
    volume: Interval | None = None
    mass: Interval | None = None
    cost: Interval | None = None
    contaminant: Interval | None = None
    """The kilograms of the substance itself in that soil."""


def amounts(
    areas: np.ndarray | None = None,
    *,
    volumes: np.ndarray | None = None,
    metres_per_unit: float,
    thickness: float | None = None,
    density: float | None = None,
    unit_cost: float | None = None,
    cost_basis: str = "mass",
) -> Amounts:
    """Areas, volumes, masses and costs, from each realisation's area above the threshold.

    `areas` are in the square of a map unit that is `metres_per_unit` long. In 3-D, give `volumes`
    in the cube of that unit, instead of areas and a thickness.

    `thickness` is always in metres, and `density` in tonnes per m³. `unit_cost` is per tonne, m³ or
    m², as `cost_basis` says. All three are taken as exact.
    """
    choose(cost_basis, COST_BASES, "basis for the cost")
    given = {
        "length of the map's unit": metres_per_unit,
        "thickness": thickness,
        "density": density,
        "unit cost": unit_cost,
    }
    for name, value in given.items():
        if value is not None and not 0 < value < math.inf:
            raise SillmarkError(f"The {name} is {value:g}. Give a number above zero.")
    if density is not None and density > 25:
        raise SillmarkError(
            f"A density of {density:g} tonnes per m³ is above that of any material. Soil has about"
            " 1.8: divide kg per m³ by 1,000."
        )
    area = None
    if areas is not None and volumes is None:
        area = Interval.of(areas).times(metres_per_unit**2)
        volume = area.times(thickness) if thickness else None
    elif volumes is not None and areas is None:
        if thickness or (unit_cost and cost_basis == "area"):
            raise SillmarkError(
                "A volume in 3-D takes no thickness, and no cost per m². Leave the thickness out,"
                " and give a cost per tonne or per m³."
            )
        volume = Interval.of(volumes).times(metres_per_unit**3)
    else:
        raise SillmarkError("Give either the realisations' areas or their volumes.")
    mass = volume.times(density) if volume and density else None
    basis = {"area": area, "volume": volume, "mass": mass}[cost_basis]
    if (density and not volume) or (unit_cost and not basis):
        missing = "density" if volume else "thickness"
        raise SillmarkError(f"The mass or the cost needs a {missing} as well. Give one.")
    return Amounts(area, volume, mass, basis.times(unit_cost) if basis and unit_cost else None)
