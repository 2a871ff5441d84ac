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
"""What a pair loses in log-likelihood if only an unseen body between them can explain it. Without
this, a rare category would serve as a film that parts any two others."""


@dataclass(frozen=True)
class RuleChoice:
    """A rule with its picture and its forbidden contacts at the samples' proportions.

    `allowed` is the share of the contacts between neighbouring samples that it allows. `score`
    ranks it: the mean log-likelihood of a pair of neighbours, less a charge for forbidden ones.
    """

    rule: ContactRule
    rectangles: tuple[Rectangle, ...]
    forbidden: tuple[tuple[str, str], ...]
    allowed: float
    score: float


def count_contacts(categories: CategorySamples) -> np.ndarray:
    """`[i, j]`: the pairs of neighbours with these categories, each counted both ways.

    Neighbours follow each other down a hole. Without holes, they are each sample's nearest four.
    """
    points = categories.samples.coordinates
    if points.shape[1] == 3 and 2 * len(categories.plan) <= len(points):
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
    """Up to `count` rules, the best first. None is a mirror image or a turn of another.

    Categories join the rules one at a time, the commonest first, in every possible position. Only
    the best few rules go on to the next round.
    """
    if not 1 <= count <= 4 * _BEAM:
        raise SillmarkError(f"Ask for 1 to {4 * _BEAM} rules.")
    contacts, labels = count_contacts(categories), categories.labels
    order = np.argsort(-categories.proportions, kind="stable")
    best: list[Part] = [labels[order[0]]]
    for size in range(2, len(labels) + 1):
        names, seen = (
            [labels[code] for code in order[:size]],
            contacts[order[:size]][:, order[:size]],
        )
        grown = dict.fromkeys(_upright(new) for old in best for new in _with(old, names[-1]))
        scores = {}
        for done, rule in enumerate(grown):
            report(progress, ((size - 2 + done / len(grown)) / (len(labels) - 1)) ** 3)
            scores[rule] = _score(rule, names, seen)
        ranked = sorted(scores, key=lambda rule: -round(scores[rule], 9))
        best = list(ranked[: max(_BEAM, count)])
    return tuple(_choice(rule, categories, contacts, scores[rule]) for rule in ranked[:count])


def _choice(
    rule: ContactRule, categories: CategorySamples, contacts: np.ndarray, score: float
) -> RuleChoice:
    labels, shares = categories.labels, categories.proportions
    forbidden = rule.forbidden(labels, shares)
    against = sum(contacts[labels.index(a), labels.index(b)] for a, b in forbidden)
    allowed = 1 - float(against / max(np.triu(contacts, 1).sum(), 1))
    return RuleChoice(rule, rule.rectangles(labels, shares), forbidden, allowed, score)


def _score(rule: ContactRule, labels: list[str], contacts: np.ndarray) -> float:
    """At the two latent correlations that suit the rule best. Neighbours lie some way apart, so a
    thin category may hide between them, and a forbidden contact is unlikely but not impossible."""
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
