"""The model file: versioned JSON that holds the model's text, and how it was fitted."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..files import replacing
from ..limits import MAX_MODEL_BYTES
from ..messages import SillmarkError
from .model import Model, Term
from .text import agreed_transform, parse_model

FILE_FORMAT = "sillmark-model"
FILE_VERSION = 2
"""Version 2 holds model text of version 2. A model that needs none is written as version 1."""


def save_model(
    path: str | os.PathLike[str], model: Model, fitted: Mapping[str, Any] | None = None
) -> None:
    """Write a model file. `fitted` says how the model came about, as `Fit.record` does."""
    version = FILE_VERSION if model.averaged or model.tail else 1
    content = {"format": FILE_FORMAT, "version": version, "model": str(model)}
    text = json.dumps({**content, "fitted": dict(fitted or {})}, indent=2, ensure_ascii=False)
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def load_model(path: str | os.PathLike[str]) -> Model:
    """The model in a model file."""
    return _load(path)[0]


def _load(path: str | os.PathLike[str]) -> tuple[Model, Any]:
    """The model, and the record of its fit."""
    name = Path(path).name
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_MODEL_BYTES + 1)
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise SillmarkError(
            f"The model file “{path}” cannot be read ({why}). Check the path."
        ) from None
    try:
        content = json.loads(data) if len(data) <= MAX_MODEL_BYTES else None
    except (ValueError, RecursionError):
        content = None
    damaged = SillmarkError(
        f"“{name}” is damaged, or is not a Sillmark model file."
        " Save the model again, or type it as model text."
    )
    if not isinstance(content, dict) or content.get("format") != FILE_FORMAT:
        raise damaged
    version = content.get("version")
    if isinstance(version, int) and version > FILE_VERSION:
        raise SillmarkError(
            f"“{name}” was written by a newer Sillmark (format version {version})."
            " Update the plugin to open it."
        )
    if version not in (1, FILE_VERSION) or not isinstance(content.get("model"), str):
        raise damaged
    try:
        return parse_model(content["model"]), content.get("fitted")
    except SillmarkError as error:
        raise SillmarkError(f"The model in “{name}” is not valid. {error}") from None


def _is_path(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith(".json") or "/" in text or "\\" in text


def check_distance_unit(text_or_path: str, unit: str) -> None:
    """Refuse a model file whose ranges are in another unit. Text states none."""
    text = text_or_path.strip().strip('"')
    record = _load(text)[1] if _is_path(text) else None
    own = record.get("distance_unit") if isinstance(record, dict) else None
    if len({str(u).removeprefix("US ") for u in (own, unit) if u and u != "map units"}) > 1:
        raise SillmarkError(
            f"The model file's ranges are in {own}, but the layer's distances are in {unit}."
            " Fit again, or type the model with its ranges converted."
        )


def read_model(text_or_path: str, transform: str = "auto") -> Model:
    """A model from what a user gives: its text, or the path of its file."""
    text = text_or_path.strip().strip('"')
    if _is_path(text):
        model = load_model(text)
        agreed_transform(model.transform, transform)
        return model
    return parse_model(text, transform)


def as_model(model: Term | str) -> Model:
    """A model, from one of its own terms or from model text too."""
    return parse_model(model) if isinstance(model, str) else model.as_model()
