"""A sill is a number or, for several variables, a symmetric positive semi-definite matrix."""

from __future__ import annotations

from typing import Any, Union

import numpy as np

from ..messages import SillmarkError

Sill = Union[float, tuple[tuple[float, ...], ...]]

_LARGEST = 1e100


def as_sill(value: Any, what: str) -> Any:
    """`value` in its immutable form, if it is a valid `Sill`."""
    try:
        matrix = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise SillmarkError(f"The {what} must be a number, or a square matrix of them.") from None
    if not (np.abs(matrix) < _LARGEST).all():
        raise SillmarkError(f"The {what} must be a finite number, below {_LARGEST:g}.")
    if matrix.size == 1:
        if matrix.item() < 0:
            raise SillmarkError(
                f"The {what} is {matrix.item():g}, but a variance cannot be negative."
                " Use zero or more."
            )
        return abs(matrix.item())
    if matrix.ndim != 2 or matrix.shape != matrix.T.shape or not matrix.size:
        raise SillmarkError(f"The {what} must be a square matrix, with a row for each variable.")
    deviation = np.sqrt(np.abs(np.diag(matrix)))
    correlation = matrix / np.maximum(np.outer(deviation, deviation), 1e-150)
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-9):
        raise SillmarkError(f"The {what} must be a symmetric matrix.")
    if np.linalg.eigvalsh(correlation).min() < -1e-9:
        raise SillmarkError(
            f"The {what} is not positive semi-definite. Use direct sills of zero or more, and"
            " cross sills no larger than the root of their product."
        )
    return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))


def sill_matrix(sill: Sill, size: int) -> np.ndarray:
    """The sill as a matrix for `size` variables. Only zero can stand for a larger matrix."""
    matrix = np.atleast_2d(sill)
    if len(matrix) != size and sill != 0:
        raise SillmarkError(
            f"Some sills are for {size} variables, and one is for {len(matrix)}."
            " Give every term a matrix of the same size."
        )
    return np.broadcast_to(matrix, (size, size))


def primary_sill(sill: Sill) -> float:
    """The sill of the variable that is mapped."""
    return sill[0][0] if isinstance(sill, tuple) else sill
