"""Model text: the one-line form that people type, copy and script.

    log: 0.02 error + 0.03 nugget + 0.6 matern(1100, 500, azimuth=30, nu=1.3) + linear trend

Text is version 1 unless it starts with `v2:`. Version 2 may end with a capped tail, and
with the models to average:

    v2: log: 1 exponential(90) with tail(500, 5000) averaging 1 exponential(60) or 2 spherical(150)
"""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from ..messages import SillmarkError, choose
from ..samples.transforms import TRANSFORMS, Transform
from .model import TRENDS, Model, add_sills
from .sills import as_sill
from .structure import ANGLE_NAMES, FAMILIES, RANGE_NAMES, Structure
from .tail import Tail

TEXT_VERSION = 2
_LONGEST = 20_000
_EXAMPLE = "0.05 nugget + 0.3 spherical(150) + 0.5 exponential(750, 300, azimuth=30)"
_NUMBER = r"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf\b)"
_TERM = re.compile(
    rf"(?P<sill>{_NUMBER}|\[[^\]]*\]) ?\*? ?(?P<name>[a-z]+) ?(?:\((?P<arguments>[^()]*)\))?"
    r"|(?P<trend>[a-z]+) trend"
)
_TAIL = re.compile(r" with tail ?\(([^(),]*),([^(),]*)\)$")
_PLUS = re.compile(r" ?\+ ?")


def parse_model(text: str, transform: str = "auto") -> Model:
    """The model that `text` describes.

    A prefix such as `log:` names the model's scale. Without one the scale is `transform`, where
    `auto` means the values as they are. A prefix that contradicts `transform` is an error.
    """
    if len(text) > _LONGEST:
        raise SillmarkError(f"The model text is over {_LONGEST:,} characters long. Shorten it.")
    plain = unicodedata.normalize("NFKD", text.replace("−", "-").replace("∞", "inf")).lower()
    plain = " ".join(re.sub("[\u0300-\u036f\ufeff\u200b]", "", plain).split())
    version, plain = _without_version(plain)
    if version == 1:
        return _plain_model(plain, transform)
    plain, averaging, listed = plain.partition(" averaging ")
    members = [_plain_model(each, "auto") for each in listed.split(" or ")] if averaging else []
    if any(member.transformed or member.trend != "constant" for member in members):
        raise SillmarkError("Write the transform and the trend once, before the word averaging.")
    ends = _TAIL.search(plain)
    tail = Tail(_number(ends[1]), _number(ends[2])) if ends else None
    return _plain_model(_TAIL.sub("", plain), transform).marked(members, tail)


def _plain_model(text: str, transform: str) -> Model:
    prefix, _, body = text.rpartition(":")
    scales = [name.strip() for name in prefix.split(",")] if prefix else []
    for scale in scales:
        choose(scale, TRANSFORMS, "transform")
    first = agreed_transform(scales[0] if scales else None, transform)

    origin: dict[str, Any] = {"nugget": 0.0, "error": 0.0}
    structures, trend = [], "constant"
    for term in _terms(body.strip()):
        if term["trend"]:
            trend = choose(term["trend"], TRENDS, "trend")
        elif (name := term["name"]) in origin:
            if (term["arguments"] or "").strip():
                raise SillmarkError(f"The {name} takes no range. Write it as: 0.05 {name}.")
            sill = as_sill(_sill(term["sill"]), name)
            size = len(sill) if isinstance(sill, tuple) else 1
            origin[name] = as_sill(add_sills(origin[name], sill, size), name)
        else:
            structures.append(_structure(name, term["sill"], term["arguments"]))
    return Model(tuple(structures), origin["nugget"], origin["error"], first, trend, (*scales[1:],))


def agreed_transform(stated: str | None, asked: str) -> str:
    """The transform to use, given the one that the model states, if any, and the one asked for."""
    choose(asked, ("auto", *TRANSFORMS), "transform")
    if asked == "auto":
        return stated or Transform.name
    if stated not in (None, asked):
        raise SillmarkError(
            f"The model is for the transform “{stated}”, but “{asked}” was asked for."
            " Set the transform to auto, or fit a model on that scale."
        )
    return asked


def _without_version(text: str) -> tuple[int, str]:
    mark = re.match(r"v([0-9]{1,6}) ?:", text)
    if mark and not 1 <= int(mark[1]) <= TEXT_VERSION:
        raise SillmarkError(
            f"This model text is version {mark[1]}, and this Sillmark reads up to version"
            f" {TEXT_VERSION}. Update the plugin."
        )
    return (int(mark[1]), text[mark.end() :].strip()) if mark else (1, text)


def _terms(body: str) -> list[re.Match[str]]:
    terms, position = [], 0
    while term := _TERM.match(body, position):
        terms.append(term)
        position = term.end()
        if not body[position:].strip():
            return terms
        if not (plus := _PLUS.match(body, position)):
            break
        position = plus.end()
    where = f"at “{body[position:].strip()[:40]}”" if body[position:].strip() else "to its end"
    hint = " Use a decimal point." if re.match(r"[0-9]+,[0-9]", body[position:]) else ""
    raise SillmarkError(f"The model text cannot be read {where}.{hint} Write it as: {_EXAMPLE}")


def _number(text: str) -> float:
    if not re.fullmatch(_NUMBER, text.strip()):
        raise SillmarkError(f"“{text.strip()[:40]}” in the model text is not a number.")
    return float(text)


def _sill(text: str) -> Any:
    if not text.startswith("["):
        return _number(text)
    return [[_number(entry) for entry in row.split(",")] for row in text[1:-1].split(";")]


def _structure(family: str, sill: str, arguments: str | None) -> Structure:
    kind = FAMILIES[choose(family, (*FAMILIES, "nugget", "error"), "family of structure")]
    if not (arguments or "").strip():
        raise SillmarkError(f"The {family} structure needs a range, as in {family}(150).")
    names = (*ANGLE_NAMES, *kind.shape_names())
    ranges: list[float] = []
    named: dict[str, float] = {}
    for argument in (arguments or "").split(","):
        name, equals, value = (piece.strip() for piece in argument.rpartition("="))
        if not equals and not named:
            ranges.append(_number(value))
        elif not equals or name in named or name in RANGE_NAMES:
            raise SillmarkError(
                f"Write the {family} structure's ranges first, then each named value once, as in"
                f" {family}(750, 300, azimuth=30)."
            )
        else:
            named[choose(name, names, f"setting of the {family} structure")] = _number(value)
    return kind(_sill(sill), tuple(ranges), **named)
