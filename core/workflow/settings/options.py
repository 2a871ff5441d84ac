"""A setting is declared once. Its control in the dock, its Processing parameter (the same name in
capitals), its stored form and its resets all follow from that."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, ClassVar

from ...messages import SillmarkError


class Kind(Enum):
    CHOICE = auto()
    NUMBER = auto()
    LENGTH = auto()
    COUNT = auto()
    FLAG = auto()
    TEXT = auto()
    IDS = auto()
    WORDS = auto()
    FIELD = auto()
    FIELDS = auto()
    RASTERS = auto()
    POINTS = auto()
    POLYGONS = auto()
    TABLE = auto()
    EXTENT = auto()
    FOLDER = auto()


LAYER_KINDS = (Kind.POINTS, Kind.POLYGONS, Kind.RASTERS)


class Scope(Enum):
    """What a setting belongs to. It is put aside while another layer or field is being mapped."""

    PROJECT = auto()
    LAYER = auto()
    FIELD = auto()


@dataclass(frozen=True)
class Option:
    """The declaration of a setting. Layers are stored by id, and fields by name."""

    kind: Kind
    label: str
    help: str
    default: Any
    choices: Mapping[str, str] = field(default_factory=dict)
    """The words for each stored value."""
    empty: str = ""
    """What no value means."""
    parent: str = "input"
    """For a field: the setting that names its layer."""
    scope: Scope | None = None
    """By default, that of its group."""
    only: tuple[str, ...] = ()
    """Any of `results`, `categories`, `3-D` and `third axis` (depth or time), if it
    applies only to such data."""
    main: bool = False
    """Whether Processing shows it outside the advanced parameters."""
    hidden: bool = False
    """Whether it is written by Sillmark, and never typed."""
    refits: bool = False
    """Whether a change makes the model unfit, so that a new one is chosen."""

    def suits(self, categorical: bool, three_d: bool, in_time: bool = False) -> bool:
        axes = "3-D" * three_d, "third axis" * (three_d or in_time)
        return set(self.only) <= {"categories" if categorical else "results", *axes}


def option(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that is a setting. The `details` are those of `Option`."""
    described = Option(kind, label, help, default, **details)
    return field(default=default, metadata={"option": described})


class Settings:
    """A group of settings on one subject."""

    scope: ClassVar[Scope] = Scope.PROJECT

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    @classmethod
    def options(cls) -> dict[str, Option]:
        declared = fields(cls)  # type: ignore[arg-type]
        return {each.name: each.metadata["option"] for each in declared if each.metadata}

    def check(self) -> None:
        """Refuse values that are wrong whatever the data, before any slow work."""


def numbers_in(text: str, key: str) -> list[float]:
    """A list such as `30, 120`."""
    pieces = [piece for piece in re.split(r"[,;\s°]+", text) if piece]
    if not all(re.fullmatch(r"[-+]?[0-9]{1,18}(\.[0-9]*)?", piece) for piece in pieces):
        raise SillmarkError(f"{key} must be numbers with commas between them, as in 30, 120.")
    return [float(piece) for piece in pieces]
