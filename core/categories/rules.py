"""Contact rules: which category each pair of latent Gaussian values stands for."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np

from ..limits import MAX_CATEGORIES
from ..messages import SillmarkError, listed
from .collect import label_key

Part = Union["ContactRule", str]
_SIGNS = "|/"
_PLAIN = r'[^|/()"\s](?:[^|/()"]*[^|/()"\s])?'
_TOKEN = re.compile(rf'"(?:[^"\\]|\\.)*"|{_PLAIN}|\S', re.DOTALL)
_MOST_TOKENS = 20 * MAX_CATEGORIES
_TOUCHING = 1e-9


class Rectangle(NamedTuple):
    """A category's part of the unit square. The first latent field rises to the right, and the
    second downwards."""

    label: str
    left: float
    right: float
    top: float
    bottom: float


@dataclass(frozen=True)
class ContactRule:
    """A square cut into `parts`, each a label or a rule. Categories can touch only if parts do.

    With `field` 0 the parts lie side by side, written `a | b`. With 1 they are stacked, `a / b`.

    >>> rule = ContactRule.parse('Clay | ("Sand (fine)" / Silt) | Gravel')
    >>> rule.forbidden(rule.labels, [0.4, 0.2, 0.2, 0.2])
    (('Clay', 'Gravel'),)
    """

    parts: tuple[Part, ...]
    field: int = 0

    def __post_init__(self) -> None:
        parts: list[Part] = []
        for part in self.parts:
            if not (isinstance(part, (str, ContactRule)) and part):
                raise SillmarkError("Each part of a contact rule must be a label or a rule.")
            parts += part.parts if _is_cut(part, self.field) else [part]  # type: ignore[union-attr]
        object.__setattr__(self, "parts", tuple(parts))
        labels = self.labels
        if self.field not in (0, 1) or len(parts) < 2 or len(labels) > MAX_CATEGORIES:
            raise SillmarkError(
                f"A contact rule cuts field 0 or 1 into parts, with 2 to {MAX_CATEGORIES} labels in"
                " all. Write it as in: Clay | (Sand / Gravel)."
            )
        if twice := [label for label in dict.fromkeys(labels) if labels.count(label) > 1]:
            raise SillmarkError(f"The contact rule has “{twice[0]}” twice. Name each label once.")

    @classmethod
    def parse(cls, text: str) -> ContactRule:
        """The rule that `str` writes. A label with any of `|/()"` in it goes in double quotes."""
        tokens = _TOKEN.findall(text)[::-1]
        if len(tokens) > _MOST_TOKENS:
            raise _unreadable("it is too long")
        rule = _read_cut(tokens)
        if tokens:
            raise _unreadable(f"“{tokens[-1]}” is out of place")
        if isinstance(rule, str):
            raise _unreadable("it has only one label")
        return rule

    def __str__(self) -> str:
        texts = (_quoted(part) if isinstance(part, str) else f"({part})" for part in self.parts)
        return f" {_SIGNS[self.field]} ".join(texts)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels, as they are written."""
        return tuple(label for part in self.parts for label in _labels(part))

    @property
    def fields(self) -> tuple[int, ...]:
        """The latent fields that it cuts."""
        return (self.field,) if self.parts == self.labels else (0, 1)

    def swapped(self, first: str, second: str) -> ContactRule:
        """The same picture, with two labels in each other's places."""
        return self._renamed({first: second, second: first})

    def spelt_as(self, labels: Sequence[str]) -> ContactRule:
        """The same rule in the samples' own spellings, if it names each of their labels once."""
        return self._renamed(dict(zip(self._spellings(labels), labels)))

    def _renamed(self, names: dict[str, str]) -> ContactRule:
        parts = (names.get(p, p) if isinstance(p, str) else p._renamed(names) for p in self.parts)
        return ContactRule(tuple(parts), self.field)

    def rectangles(
        self, labels: Sequence[str], proportions: Sequence[float] | np.ndarray
    ) -> tuple[Rectangle, ...]:
        """The rule's picture: a rectangle for each of `labels`, with its proportion as its area."""
        own = self._spellings(labels)
        shares = dict(zip(own, np.asarray(proportions, dtype=float).tolist()))
        if len(proportions) != len(own) or not all(0 < share < np.inf for share in shares.values()):
            raise SillmarkError("Give each category one proportion, above zero.")
        sides = self._sides(shares, [0.0, 1.0, 0.0, 1.0])
        return tuple(Rectangle(label, *sides[name]) for label, name in zip(labels, own))

    def forbidden(
        self, labels: Sequence[str], proportions: Sequence[float] | np.ndarray
    ) -> tuple[tuple[str, str], ...]:
        """The pairs of categories whose rectangles share no edge."""
        pairs = itertools.combinations(self.rectangles(labels, proportions), 2)
        return tuple((a.label, b.label) for a, b in pairs if not touch(a, b))

    def _spellings(self, labels: Sequence[str]) -> list[str]:
        """How this rule writes each of the samples' labels."""
        known = self.labels
        if sorted(known) == sorted(labels):
            return list(labels)
        by_key = {label_key(label): label for label in known}
        own = [by_key.get(label_key(label), "") for label in labels]
        if sorted(own) != sorted(known):
            names = listed([_quoted(label) for label in labels], MAX_CATEGORIES)
            raise SillmarkError(
                f"The contact rule “{self}” does not match the samples. Name each of their"
                f" categories once: {names}."
            )
        return own

    def _sides(self, shares: dict[str, float], box: list[float]) -> dict[str, list[float]]:
        sizes = [sum(shares[label] for label in _labels(part)) for part in self.parts]
        at, sides = 2 * self.field, {}
        low, high = box[at : at + 2]
        cuts = (low + (high - low) * size / sum(sizes) for size in itertools.accumulate(sizes[:-1]))
        edges = [low, *cuts, high]
        for index, part in enumerate(self.parts):
            own = box[:at] + edges[index : index + 2] + box[at + 2 :]
            sides.update({part: own} if isinstance(part, str) else part._sides(shares, own))
        return sides


def as_rule(rule: ContactRule | str) -> ContactRule:
    return rule if isinstance(rule, ContactRule) else ContactRule.parse(rule)


def _is_cut(part: Part, field: int) -> bool:
    return isinstance(part, ContactRule) and part.field == field


def _labels(part: Part) -> tuple[str, ...]:
    return (part,) if isinstance(part, str) else part.labels


def touch(a: Rectangle, b: Rectangle) -> bool:
    """Whether they share more than a corner."""
    across = min(a.right, b.right) - max(a.left, b.left)
    down = min(a.bottom, b.bottom) - max(a.top, b.top)
    return min(across, down) > -_TOUCHING and max(across, down) > _TOUCHING


def _quoted(label: str) -> str:
    if label.isprintable() and re.fullmatch(_PLAIN, label):
        return label
    return json.dumps(label, ensure_ascii=not label.isprintable())


def _unreadable(why: str) -> SillmarkError:
    return SillmarkError(
        f"The contact rule cannot be read: {why}. Write it as in: Clay | (Sand / Gravel), with"
        " double quotes around a label that holds |, / or a bracket."
    )


def _read_cut(tokens: list[str]) -> Part:
    """Take parts and the signs between them from the end of `tokens`."""
    parts, signs = [_read_part(tokens)], set()
    while tokens and tokens[-1] in ("|", "/"):
        signs.add(tokens.pop())
        parts.append(_read_part(tokens))
    if len(signs) > 1:
        raise _unreadable("| and / are mixed without brackets")
    return ContactRule(tuple(parts), _SIGNS.index(signs.pop())) if signs else parts[0]


def _read_part(tokens: list[str]) -> Part:
    word = tokens.pop() if tokens else ")"
    if word == "(":
        part = _read_cut(tokens)
        if not tokens or tokens.pop() != ")":
            raise _unreadable("a bracket is not closed")
        return part
    if word in ("|", "/", ")"):
        raise _unreadable("a label is missing")
    try:
        return str(json.loads(word, strict=False)) if word.startswith('"') else word
    except ValueError:
        raise _unreadable("a quote is not closed, or a backslash in it is not doubled") from None
