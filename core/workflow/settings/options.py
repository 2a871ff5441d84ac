"""A setting is declared once. Its control in the dock, its Processing parameter (the same name in
capitals) and its stored form all follow from that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    CHOICE = auto()
    NUMBER = auto()
    LENGTH = auto()
    COUNT = auto()
    FLAG = auto()
    TEXT = auto()
    IDS = auto()
    FIELD = auto()
    FIELDS = auto()
    RASTERS = auto()
    POINTS = auto()
    POLYGONS = auto()
    EXTENT = auto()
    FOLDER = auto()


@dataclass(frozen=True)
class Option:
    """`choices` maps each stored value to its words. `empty` says what no value means.
    A field belongs to the layer of the option named `parent`, or else to the samples'."""

    kind: Kind
    label: str
    help: str
    choices: Mapping[str, str]
    empty: str
    parent: str


def option(
    default: Any,
    kind: Kind,
    label: str,
    help: str,
    *,
    choices: Mapping[str, str] | None = None,
    empty: str = "",
    parent: str = "input",
) -> Any:
    """A dataclass field that is a setting. Layers are stored by id, and fields by name."""
    described = Option(kind, label, help, choices or {}, empty, parent)
    return field(default=default, metadata={"option": described})
