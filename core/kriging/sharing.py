"""Eliminating, once for a group of close targets, the neighbours that all of them have.

Adjacent cells of a map share most of their nearest samples. Block elimination (a Schur
complement) takes those out of the whole group's systems at once, and leaves each target a system
of its other neighbours. That is about half the size, so it is several times as quick to solve.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..samples.parts import equal_parts

GROUP = 12


@dataclass(frozen=True)
class Groups:
    """`members[group]` are targets, some perhaps twice. All of them have the `common[group]`
    samples. `own[group, member]` are positions among `others[group]`. -1 is no sample."""

    members: np.ndarray
    common: np.ndarray
    others: np.ndarray
    own: np.ndarray


def singly(neighbours: np.ndarray) -> Groups:
    """Each target as a group of its own, with nothing to eliminate."""
    count, width = neighbours.shape
    own = np.where(neighbours < 0, -1, np.arange(width))
    return Groups(np.arange(count)[:, None], neighbours[:, :0], neighbours, own[:, None])


def grouped(points: np.ndarray, neighbours: np.ndarray) -> Groups:
    """Groups that each have equally many samples in common, or `singly` if those are too few."""
    width, sample_count = neighbours.shape[1], int(neighbours.max()) + 1
    members = equal_parts(points, GROUP)
    # Each group counts in its own row of a table, whose first column is for "no sample".
    cells = neighbours[members] + 1 + (sample_count + 1) * np.arange(len(members))[:, None, None]
    uses = np.bincount(cells.ravel(), minlength=len(members) * (sample_count + 1))
    uses = uses.reshape(len(members), -1)[:, 1:]
    shared = int((uses == members.shape[1]).sum(axis=1).min())
    if shared < width / 3 or members.shape[1] == 1:
        return singly(neighbours)
    most_used = np.argsort(-uses.astype(np.int8), axis=1, kind="stable")
    rank = np.full((len(members), sample_count + 1), sample_count)
    np.put_along_axis(rank, most_used + 1, np.arange(sample_count), axis=1)
    ranks = rank.take(cells)
    own = ranks[ranks >= shared].reshape(*members.shape, width - shared)
    others = most_used[:, shared : np.count_nonzero(uses, axis=1).max()]
    return Groups(
        members, most_used[:, :shared], others, np.where(own < sample_count, own - shared, -1)
    )


def submatrices(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`table[rows[i]][:, columns[i]]` for each i."""
    return table.take((rows * table.shape[1])[..., None] + columns[..., None, :])


def eliminate(
    table: np.ndarray, common: np.ndarray, rows: np.ndarray, columns: int
) -> tuple[np.ndarray, np.ndarray]:
    """What is left of each group's `rows` of a table, in the first `columns` of them, once its
    `common` ones are eliminated; and how much that takes from each row's own diagonal entry.

    The table is the first columns of a symmetric matrix.
    """
    left = submatrices(table, rows, rows[:, :columns])
    if not common.size:
        return left, np.zeros(rows.shape)
    across = submatrices(table, rows, common)
    solved = np.linalg.solve(submatrices(table, common, common), across.transpose(0, 2, 1))
    left -= across @ solved[..., :columns]
    return left, np.einsum("gij,gji->gi", across, solved)
