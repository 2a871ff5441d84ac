"""Simulation, and the clean-up decisions drawn from it."""

from __future__ import annotations

from dataclasses import dataclass

from ...simulation.guards import check_count
from ...simulation.simulation import REALIZATIONS
from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class SimulationSettings(Settings):
    realizations: int | None = option(
        None,
        Kind.COUNT,
        "Realisations",
        "How many possible versions of the site to draw. With more realisations, the results"
        " depend less on the seed.",
        empty=str(REALIZATIONS),
        main=True,
    )
    seed: int | None = option(
        None, Kind.COUNT, "Seed", "The same seed gives the same realisations again.", empty="0"
    )
    simulation_method: str = option(
        "circulant",
        Kind.CHOICE,
        "Method",
        "Circulant embedding is quick, and uses all samples. Sequential Gaussian simulation is"
        " GSLIB's method, and uses the search neighbourhood of the Map step.",
        choices={"circulant": "Circulant", "sequential": "Sequential"},
        only=("results",),
    )
    model_uncertainty: str = option(
        "auto",
        Kind.CHOICE,
        "Variogram uncertainty",
        "Whether realisations and decision units allow for uncertainty about the variogram. By"
        " default they do so for an averaged model, and any other model is taken as exact.",
        choices={"auto": "As the model says", "yes": "Always", "no": "Never"},
        only=("results",),
    )

    @property
    def count(self) -> int:
        return REALIZATIONS if self.realizations is None else self.realizations

    def described(self, method: str) -> str:
        """A method in words, with the number of realisations and the seed."""
        return f"{method}; {self.count:,} realisations, seed {self.seed or 0}"

    def check(self) -> None:
        check_count(self.count, 1)


@dataclass(frozen=True)
class DecisionSettings(Settings):
    units: str = option(
        "",
        Kind.POLYGONS,
        "Decision units",
        "Parcels, gardens or other polygons, each judged by its mean.",
        empty="none",
        scope=Scope.LAYER,
        main=True,
    )
    unit_name_field: str = option(
        "",
        Kind.FIELD,
        "Units' names",
        "The field that names each unit.",
        parent="units",
        scope=Scope.LAYER,
    )
    confidence: float | None = option(
        None,
        Kind.NUMBER,
        "Confidence (%)",
        "Ground is called clean, or contaminated, where it is at least this likely to be so."
        " The rest is uncertain.",
        empty="90",
        main=True,
    )
    probability_method: str = option(
        "simulation",
        Kind.CHOICE,
        "Probability by",
        "Simulation assumes a normal distribution on the model's scale. Indicator kriging does"
        " not, but it needs samples on both sides of the threshold. Areas always come from"
        " simulation.",
        choices={"simulation": "Simulation", "indicator": "Indicator kriging"},
    )
    conditional: bool = option(
        True,
        Kind.FLAG,
        "Honour the samples",
        "Without this, realisations only vary as the model does, and say nothing about this site.",
    )


@dataclass(frozen=True)
class AmountSettings(Settings):
    """What turns an area into a volume, a mass and a cost."""

    thickness: float | None = option(
        None,
        Kind.NUMBER,
        "Thickness (m)",
        "The depth to dig, in metres. If a depth interval is mapped, the default is its thickness."
        " For a plume, it is the saturated thickness that the plume fills.",
        empty="none",
        main=True,
    )
    density: float | None = option(
        None,
        Kind.NUMBER,
        "Density (t/m³)",
        "Tonnes per cubic metre in the ground: about 1.8 for soil.",
        empty="none",
        main=True,
    )
    unit_cost: float | None = option(
        None,
        Kind.NUMBER,
        "Unit cost",
        "The cost of clean-up, in any currency.",
        empty="none",
        main=True,
    )
    cost_basis: str = option(
        "mass",
        Kind.CHOICE,
        "Cost per",
        "What the unit cost is for.",
        choices={"mass": "Tonne", "volume": "Cubic metre", "area": "Square metre"},
        main=True,
    )
