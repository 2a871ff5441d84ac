"""The steps, by subject. Importing them declares them."""

from ..graph import STEPS
from . import (
    areas,
    categories,
    deciding,
    decision_units,
    drawing,
    left_out,
    mapping,
    models,
    planning,
    plume,
    reading,
    reporting,
    screening,
    trends,
    validation,
    variography,
    water_levels,
)

__all__ = [
    "STEPS",
    "areas",
    "categories",
    "deciding",
    "decision_units",
    "drawing",
    "left_out",
    "mapping",
    "models",
    "planning",
    "plume",
    "reading",
    "reporting",
    "screening",
    "trends",
    "validation",
    "variography",
    "water_levels",
]
