"""The contacts that the samples show, and the rules that explain them best."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..messages import SillmarkError
from ..progress import Progress, report
from .rules import ContactRule, Part, Rectangle, touch
from .samples import CategorySamples
from .truncation import pair_probabilities, thresholds

_NEIGHBOURS = 4
_BEAM = 8
_BLUNDERS = 1e-3
"""The share of pairs that may be anything, so that one slip in a log cannot veto a rule."""
_SEEN_BUT_FORBIDDEN = 0.25
"""The penalty in log-likelihood for a pair of neighbours whose contact the rule forbids. Without
it, a rare category could act as a thin film between any two others."""


@dataclass(frozen=True)
class RuleChoice:
    """A rule with its picture and its forbidden contacts at the samples' proportions.

    `allowed` is the share of the contacts between neighbouring samples that it allows.
    """

    rule: ContactRule
    rectangles: tuple[Rectangle, ...]
    forbidden: tuple[tuple[str, str], ...]
    allowed: float


def count_contacts(categories: CategorySamples) -> np.ndarray:
    """`[i, j]`: the pairs of neighbours with these categories, each counted both ways.

    Neighbours follow each other down a hole. Without holes, they are each sample's nearest four.
    """
    points = categories.samples.coordinates
    if categories.hole_step:
        pairs = categories.down_hole
    else:
        near = cKDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))[1][:, 1:]
        own = np.repeat(np.arange(len(points)), near.shape[1])
        pairs = np.unique(np.sort([own, near.ravel()], axis=0), axis=1)
    size, (first, second) = len(categories.labels), categories.codes[pairs].astype(np.intp)
    counts = np.bincount(first * size + second, minlength=size * size).reshape(size, size)
    return counts + counts.T


def candidate_rules(
    categories: CategorySamples, count: int = 6, progress: Progress = None
) -> tuple[RuleChoice, ...]:
    """Up to `count` rules of different shapes, the best first. Of several, one is a plain row.

    Categories join the rules one at a time, the commonest first, in every possible position. Only
    the best few rules and the best row go on to the next round.
    """
    if count < 1:
        raise SillmarkError("Ask for at least one rule.")
    contacts, labels = count_contacts(categories), categories.labels
    order = np.argsort(-categories.proportions, kind="stable")
    best: list[Part] = [labels[order[0]]]
    for size in range(2, len(labels) + 1):
        own = order[:size]
        names, seen = [labels[code] for code in own], contacts[own][:, own]
        grown = dict.fromkeys(_upright(new) for old in best for new in _with(old, names[-1]))
        scores = {}
        for done, rule in enumerate(grown):
            report(progress, ((size - 2 + done / len(grown)) / (len(labels) - 1)) ** 3)
            scores[rule] = _score(rule, names, seen)
        ranked = sorted(scores, key=lambda rule: -round(scores[rule], 9))
        row = next(rule for rule in ranked if len(rule.fields) == 1)
        best = [*ranked[:_BEAM], row]
    shapes: dict[str, ContactRule] = {}
    for rule in ranked:
        shapes.setdefault(_shape(rule), rule)
    chosen = list(shapes.values())[:count]
    if count > 1 and row not in chosen:
        chosen[-1] = row
    return tuple(_choice(rule, labels, categories.proportions, contacts) for rule in chosen)


def assess_rule(
    rule: ContactRule, categories: CategorySamples, proportions: np.ndarray
) -> RuleChoice:
    """Any rule, beside the samples' contacts."""
    labels = categories.labels
    return _choice(rule.spelt_as(labels), labels, proportions, count_contacts(categories))


def _choice(
    rule: ContactRule, labels: tuple[str, ...], shares: np.ndarray, contacts: np.ndarray
) -> RuleChoice:
    forbidden = rule.forbidden(labels, shares)
    against = sum(contacts[labels.index(a), labels.index(b)] for a, b in forbidden)
    allowed = 1 - float(against / max(np.triu(contacts, 1).sum(), 1))
    return RuleChoice(rule, rule.rectangles(labels, shares), forbidden, allowed)


def _shape(part: Part) -> str:
    """What rules share if they differ only in which label goes where, or by mirroring."""
    shapes = [] if isinstance(part, str) else list(map(_shape, part.parts))
    return f"({''.join(min(shapes, shapes[::-1]))})"


def _score(rule: ContactRule, labels: list[str], contacts: np.ndarray) -> float:
    """The mean log-likelihood of a pair of neighbours, at the best two latent correlations.

    A thin body may lie unseen between neighbours, so a forbidden pair is unlikely but possible.
    """
    shares = (contacts.sum(axis=1) + 0.5) / (contacts.sum() + 0.5 * len(labels))
    seen = np.nonzero(np.triu(contacts + np.eye(len(labels))))
    rectangles = rule.rectangles(labels, shares)
    first, second = (pair_probabilities(own)[seen][:, 2::2] for own in thresholds(rectangles))
    chance = first[:, :, None] * second[:, None, :]
    chance += _BLUNDERS * np.outer(shares, shares)[seen][:, None, None]
    weights = contacts[seen] * np.where(seen[0] == seen[1], 1, 2) / max(contacts.sum(), 1)
    apart = [not touch(rectangles[i], rectangles[j]) for i, j in zip(*seen)]
    likelihood = np.einsum("p,pab->ab", weights, np.log(chance)).max()
    return float(likelihood - _SEEN_BUT_FORBIDDEN * (weights @ apart))


def _with(part: Part, label: str) -> Iterator[ContactRule]:
    """Each way to add a label: beside the whole, beside a run of its parts, or within one."""
    for field in (0, 1):
        yield ContactRule((part, label), field)
        yield ContactRule((label, part), field)
    if isinstance(part, str):
        return
    parts, field = part.parts, part.field
    for start, end in itertools.combinations(range(len(parts) + 1), 2):
        if end == start + 1:
            runs = list(_with(parts[start], label))
        else:
            run = ContactRule(parts[start:end], field)
            runs = [ContactRule(pair, 1 - field) for pair in ((run, label), (label, run))]
        if end - start < len(parts):
            yield from (ContactRule((*parts[:start], new, *parts[end:]), field) for new in runs)


def _upright(rule: ContactRule) -> ContactRule:
    """The one of a rule's eight mirror images and turns that stands for them all."""

    def moved(own: ContactRule, flips: tuple[int, ...]) -> ContactRule:
        parts = tuple(part if isinstance(part, str) else moved(part, flips) for part in own.parts)
        return ContactRule(parts[:: flips[own.field]], own.field ^ rule.field)

    images = (moved(rule, flips) for flips in itertools.product((1, -1), repeat=2))
    return min(images, key=lambda image: image.labels)
