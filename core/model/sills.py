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
    correlation = _correlations(matrix)
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-9):
        raise SillmarkError(f"The {what} must be a symmetric matrix.")
    if not _is_definite(matrix, 1e-9):
        raise SillmarkError(
            f"The {what} is not positive semi-definite. Make each direct sill zero or more, and"
            " each cross sill no larger than the square root of the product of its two direct"
            " sills."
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
    return matrix if len(matrix) == size else np.zeros((size, size))


def primary_sill(sill: Sill) -> float:
    """The sill of the variable that is mapped."""
    return sill[0][0] if isinstance(sill, tuple) else sill


def with_entry(sill: Sill, size: int, pair: tuple[int, int], value: float) -> Any:
    """The sill with one entry set, as nearly as a positive semi-definite matrix allows.

    A direct sill always gets the value, and its cross sills are rescaled to keep the correlations.
    A cross sill is clipped to the range that the other entries allow.
    """
    matrix, (first, second) = np.array(sill_matrix(sill, size), dtype=float), pair
    if first == second:
        value, old = as_sill(value, "sill"), matrix[first, first]
        factors = np.ones(size)
        factors[first] = (value / old) ** 0.5 if old else 0.0
        matrix *= np.outer(factors, factors)
        matrix[first, first] = value
        return as_sill(matrix, "sill")
    if not np.isfinite(value):
        raise SillmarkError("A cross sill must be a finite number.")
    limit = (matrix[first, first] * matrix[second, second]) ** 0.5
    valid, tried = matrix[first, second], float(np.clip(value, -limit, limit))
    beyond = tried
    for _ in range(40):  # the valid values are an interval, which holds the present one
        matrix[first, second] = matrix[second, first] = tried
        valid, beyond = (tried, beyond) if _is_definite(matrix) else (valid, tried)
        tried = (valid + beyond) / 2
    matrix[first, second] = matrix[second, first] = valid
    return as_sill(matrix, "sill")


def rounded_sill(sill: Sill, digits: int) -> Any:
    """The sill to `digits` significant figures. Cross sills shrink if that is needed for
    validity."""
    matrix = np.atleast_2d(sill)
    for shrink in (0.0, *10.0 ** np.arange(-digits, 1)):
        shrunk = np.where(np.eye(len(matrix)), matrix, matrix * (1 - shrink))
        short = np.array([[float(f"{entry:.{digits}g}") for entry in row] for row in shrunk])
        if _is_definite(short):
            break
    return as_sill(short, "sill")


def _correlations(matrix: np.ndarray) -> np.ndarray:
    deviation = np.sqrt(np.abs(np.diag(matrix)))
    return matrix / np.maximum(np.outer(deviation, deviation), 1e-150)


def _is_definite(matrix: np.ndarray, tolerance: float = 1e-12) -> bool:
    return bool(np.linalg.eigvalsh(_correlations(matrix)).min() >= -tolerance)


def sill_text(value: Sill, digits: int | None = None) -> str:
    """A number or a matrix as in model text: exactly, or to `digits` significant figures."""
    if isinstance(value, tuple):
        rows = rounded_sill(value, digits) if digits else value
        lines = (", ".join(sill_text(entry, digits) for entry in row) for row in rows)
        return f"[{'; '.join(lines)}]"
    return repr(float(f"{value:.{digits}g}") if digits else value).removesuffix(".0")
