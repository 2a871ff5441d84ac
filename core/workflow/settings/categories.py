"""A field of categories, such as soil types, and how it is mapped."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class CategorySettings(Settings):
    field_holds: str = option(
        "auto",
        Kind.CHOICE,
        "Field holds",
        "Names such as clay and sand are taken as categories, and numbers as results. If the"
        " numbers are codes for categories, choose Categories.",
        choices={"auto": "Automatic", "results": "Results", "categories": "Categories"},
        scope=Scope.FIELD,
    )
    category_method: str = option(
        "kriging",
        Kind.CHOICE,
        "Method",
        "Indicator kriging gives each category's probability. The other two also simulate"
        " possible versions of the site. Pluri-Gaussian simulation follows a rule on which"
        " categories may touch.",
        choices={
            "kriging": "Indicator kriging",
            "sequential": "Sequential indicator",
            "plurigaussian": "Pluri-Gaussian",
        },
        main=True,
    )
    contact_rule: str = option(
        "",
        Kind.TEXT,
        "Contact rule",
        "For pluri-Gaussian simulation, as in Clay | (Sand / Silt) | Gravel: | puts parts side by"
        " side, and / stacks them. Categories can touch only where their parts do.",
        empty="the best for the samples",
        scope=Scope.FIELD,
        main=True,
    )
    proportions: str = option(
        "",
        Kind.TEXT,
        "Proportions",
        "Each category's share of the site in per cent, in the order of their names, as in 50, 30,"
        " 20. Far from the samples, the map returns to these.",
        empty="declustered, from the samples",
        scope=Scope.FIELD,
    )
    category_preview: str = option(
        "likeliest",
        Kind.CHOICE,
        "Preview",
        "The most likely category, by indicator kriging, is quick and smooth. One realisation, on"
        " coarse cells, shows the shapes that the simulation method gives.",
        choices={"likeliest": "Most likely category", "realization": "One realisation"},
    )

    @property
    def simulated(self) -> bool:
        return self.category_method != "kriging"

    @property
    def ruled(self) -> bool:
        return self.category_method == "plurigaussian"
