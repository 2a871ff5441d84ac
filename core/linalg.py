"""The dense kernels of kriging, on scipy's BLAS and LAPACK.

numpy may have no BLAS at all (some Windows builds of QGIS), and `scipy.linalg`'s wrappers hold
the interpreter lock, which would stall both the other workers and the GUI. So the routines are
called through the function pointers that scipy publishes for compiled extensions. Where
those cannot be had, the wrappers give the same results, on one thread at a time.

Arrays are row-major. Fortran sees their transposes, so its "upper" is our "lower". Results are
float64, except that a product of two float32 arrays stays in single precision.
"""

from __future__ import annotations

import ctypes
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack


class _Routines(NamedTuple):
    """The routines for one precision, and pointers to the constants 1 and 0 in that precision."""

    one: Any
    zero: Any
    gemm: Any
    gemv: Any
    trmm: Any
    lacpy: Any
    potrf: Any
    trtri: Any
    lauum: Any


def _routine(library: str, name: str, arguments: int) -> Any:
    capsule = import_module(f"scipy.linalg.cython_{library}").__pyx_capi__[name]
    label = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )(capsule)
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )(capsule, label)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def _find_routines() -> dict[str, _Routines] | None:
    """The routines by numpy type code, or None if scipy or Python does not give the pointers."""
    try:
        return {
            kind: _Routines(
                ctypes.byref(number(1.0)),
                ctypes.byref(number(0.0)),
                _routine("blas", f"{prefix}gemm", 13),
                _routine("blas", f"{prefix}gemv", 11),
                _routine("blas", f"{prefix}trmm", 11),
                _routine("lapack", f"{prefix}lacpy", 7),
                _routine("lapack", f"{prefix}potrf", 5),
                _routine("lapack", f"{prefix}trtri", 6),
                _routine("lapack", f"{prefix}lauum", 5),
            )
            for kind, prefix, number in (("d", "d", ctypes.c_double), ("f", "s", ctypes.c_float))
        }
    except (ImportError, AttributeError, KeyError, OSError, TypeError, ValueError):
        return None


_direct = _find_routines()


@lru_cache(maxsize=4096)
def _size(value: int) -> Any:
    """A pointer to a size. It is 64 bits wide, which a little-endian BLAS reads correctly whether
    its own integers have 32 or 64 bits."""
    return ctypes.byref(ctypes.c_int64(max(value, 1)))


def _dense(array: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(array, dtype=np.float64)


def _alike(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray, str]:
    kind = "f" if left.dtype.char == right.dtype.char == "f" else "d"
    return np.ascontiguousarray(left, kind), np.ascontiguousarray(right, kind), kind


def _wrapper(name: str, like: np.ndarray) -> Any:
    return blas.get_blas_funcs(name, (like,))


def inner(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right.T`."""
    left, right, kind = _alike(left, right)
    if left.shape[1] != right.shape[1]:
        raise ValueError(f"Rows of unequal length: {left.shape} and {right.shape}")
    if not (left.size and right.size):
        return np.zeros((len(left), len(right)))
    if _direct is None:
        return _wrapper("gemm", left)(1.0, right.T, left.T, trans_a=True).T
    out, own = np.empty((len(left), len(right)), kind), _direct[kind]
    rows, columns, depth = _size(len(left)), _size(len(right)), _size(left.shape[1])
    own.gemm(b"T", b"N", columns, rows, depth, own.one, right.ctypes.data, depth,
             left.ctypes.data, depth, own.zero, out.ctypes.data, columns)  # fmt: skip
    return out


def outer_sum(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left.T @ right`, for a few long rows."""
    left, right, kind = _alike(left, right)
    if len(left) != len(right):
        raise ValueError(f"Columns of unequal length: {left.shape} and {right.shape}")
    if not (left.size and right.size):
        return np.zeros((left.shape[1], right.shape[1]))
    if _direct is None:
        return _wrapper("gemm", left)(1.0, right.T, left.T, trans_b=True).T
    out, own = np.empty((left.shape[1], right.shape[1]), kind), _direct[kind]
    rows, columns = _size(left.shape[1]), _size(right.shape[1])
    own.gemm(b"N", b"T", columns, rows, _size(len(left)), own.one, right.ctypes.data, columns,
             left.ctypes.data, rows, own.zero, out.ctypes.data, columns)  # fmt: skip
    return out


def dots(rows: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`vectors @ rows.T`. For one or two vectors, this is quicker than a matrix product."""
    rows, vectors, kind = _alike(rows, vectors)
    if _direct is None or len(vectors) > 2 or not rows.size or rows.shape[1] != vectors.shape[1]:
        return inner(vectors, rows)
    out, own = np.zeros((len(vectors), len(rows)), kind), _direct[kind]
    depth, step = _size(rows.shape[1]), _size(1)
    for vector, result in zip(vectors, out):
        own.gemv(b"T", depth, _size(len(rows)), own.one, rows.ctypes.data, depth,
                 vector.ctypes.data, step, own.zero, result.ctypes.data, step)  # fmt: skip
    return out


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """L, where L·Lᵀ = `matrix`. Raises `LinAlgError` unless it is positive definite."""
    matrix, factor = _dense(matrix), np.zeros((len(matrix), len(matrix)))
    if matrix.shape != factor.shape:
        raise ValueError(f"A matrix of shape {matrix.shape} is not square")
    size, info, address = _size(len(factor)), ctypes.c_int64(0), factor.ctypes.data
    if not factor.size:
        return factor
    if _direct is None:
        upper, info.value = lapack.dpotrf(matrix.T)
        factor = upper.T
    else:
        _direct["d"].lacpy(b"U", size, size, matrix.ctypes.data, size, address, size)
        _direct["d"].potrf(b"U", size, address, size, ctypes.byref(info))
    if info.value:
        raise np.linalg.LinAlgError("The matrix is not positive definite")
    return factor


def inverse_factor(matrix: np.ndarray) -> np.ndarray:
    """W = L⁻¹, where L is the `cholesky` factor of `matrix`."""
    return invert_triangle(cholesky(matrix))


def invert_triangle(factor: np.ndarray) -> np.ndarray:
    """The inverse of a `cholesky` factor, which it overwrites."""
    factor, size = _dense(factor), _size(len(factor))
    if not factor.size:
        return factor
    if _direct is None:
        return lapack.dtrtri(factor.T, overwrite_c=True)[0].T
    _direct["d"].trtri(b"U", b"N", size, factor.ctypes.data, size, ctypes.byref(ctypes.c_int64(0)))
    return factor


def whiten(factor: np.ndarray, rows: np.ndarray, transpose: bool = False) -> np.ndarray:
    """Each row r of `rows` as W·r (or Wᵀ·r), for a lower triangle W. Overwrites `rows`."""
    factor, rows, kind = _alike(factor, rows)
    if factor.shape != (rows.shape[1],) * 2:
        raise ValueError(f"Shapes {factor.shape} and {rows.shape} do not match")
    if not rows.size:
        return rows
    if _direct is None:
        trmm = _wrapper("trmm", rows)
        return trmm(1.0, factor.T, rows.T, trans_a=not transpose, overwrite_b=True).T
    size, own = _size(len(factor)), _direct[kind]
    own.trmm(b"L", b"U", b"N" if transpose else b"T", b"N", size, _size(len(rows)), own.one,
             factor.ctypes.data, size, rows.ctypes.data, size)  # fmt: skip
    return rows


def inverse_from_factor(factor: np.ndarray) -> np.ndarray:
    """Wᵀ·W: the inverse of the matrix whose inverse factor is W."""
    product = np.array(factor, dtype=np.float64, order="C")
    size = _size(len(product))
    if _direct is None:
        product = lapack.dlauum(product.T, overwrite_c=True)[0].T
    else:
        _direct["d"].lauum(b"U", size, product.ctypes.data, size, ctypes.byref(ctypes.c_int64(0)))
    product += np.tril(product, -1).T
    return product
