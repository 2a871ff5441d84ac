"""The dense kernels of kriging, on scipy's BLAS and LAPACK.

numpy may have no BLAS at all (some Windows builds of QGIS), and `scipy.linalg`'s wrappers hold
the interpreter lock, which would stall both the other workers and the GUI. So the routines are
called through the function pointers that scipy publishes for compiled extensions. Where
those cannot be had, the wrappers give the same results, on one thread at a time.

Arrays are row-major float64. Fortran sees their transposes, so its "upper" is our "lower".
"""

from __future__ import annotations

import ctypes
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack


class _Routines(NamedTuple):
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


def _find_routines() -> _Routines | None:
    """None if this scipy or this Python does not give the pointers."""
    try:
        return _Routines(
            _routine("blas", "dgemm", 13),
            _routine("blas", "dgemv", 11),
            _routine("blas", "dtrmm", 11),
            _routine("lapack", "dlacpy", 7),
            _routine("lapack", "dpotrf", 5),
            _routine("lapack", "dtrtri", 6),
            _routine("lapack", "dlauum", 5),
        )
    except (ImportError, AttributeError, KeyError, OSError, TypeError, ValueError):
        return None


_direct = _find_routines()
_ONE = ctypes.byref(ctypes.c_double(1.0))
_ZERO = ctypes.byref(ctypes.c_double(0.0))


@lru_cache(maxsize=4096)
def _size(value: int) -> Any:
    """64 bits wide, which a little-endian BLAS reads rightly at either integer width."""
    return ctypes.byref(ctypes.c_int64(max(value, 1)))


def _dense(array: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(array, dtype=np.float64)


def inner(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right.T`."""
    left, right = _dense(left), _dense(right)
    if left.shape[1] != right.shape[1]:
        raise ValueError(f"Rows of unequal length: {left.shape} and {right.shape}")
    if not (left.size and right.size):
        return np.zeros((len(left), len(right)))
    if _direct is None:
        return blas.dgemm(1.0, right.T, left.T, trans_a=True).T
    out = np.empty((len(left), len(right)))
    rows, columns, depth = _size(len(left)), _size(len(right)), _size(left.shape[1])
    _direct.gemm(b"T", b"N", columns, rows, depth, _ONE, right.ctypes.data, depth,
                 left.ctypes.data, depth, _ZERO, out.ctypes.data, columns)  # fmt: skip
    return out


def outer_sum(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left.T @ right`, for a few long rows."""
    left, right = _dense(left), _dense(right)
    if len(left) != len(right):
        raise ValueError(f"Columns of unequal length: {left.shape} and {right.shape}")
    if not (left.size and right.size):
        return np.zeros((left.shape[1], right.shape[1]))
    if _direct is None:
        return blas.dgemm(1.0, right.T, left.T, trans_b=True).T
    out = np.empty((left.shape[1], right.shape[1]))
    rows, columns = _size(left.shape[1]), _size(right.shape[1])
    _direct.gemm(b"N", b"T", columns, rows, _size(len(left)), _ONE, right.ctypes.data, columns,
                 left.ctypes.data, rows, _ZERO, out.ctypes.data, columns)  # fmt: skip
    return out


def dots(rows: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`vectors @ rows.T`. For one or two vectors, this is quicker than a matrix product."""
    rows, vectors = _dense(rows), _dense(vectors)
    if _direct is None or len(vectors) > 2 or not rows.size or rows.shape[1] != vectors.shape[1]:
        return inner(vectors, rows)
    out, depth, step = np.zeros((len(vectors), len(rows))), _size(rows.shape[1]), _size(1)
    for vector, own in zip(vectors, out):
        _direct.gemv(b"T", depth, _size(len(rows)), _ONE, rows.ctypes.data, depth,
                     vector.ctypes.data, step, _ZERO, own.ctypes.data, step)  # fmt: skip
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
        _direct.lacpy(b"U", size, size, matrix.ctypes.data, size, address, size)
        _direct.potrf(b"U", size, address, size, ctypes.byref(info))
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
    _direct.trtri(b"U", b"N", size, factor.ctypes.data, size, ctypes.byref(ctypes.c_int64(0)))
    return factor


def whiten(factor: np.ndarray, rows: np.ndarray, transpose: bool = False) -> np.ndarray:
    """Each row r of `rows` as W·r (or Wᵀ·r), for a lower triangle W. Overwrites `rows`."""
    factor, rows = _dense(factor), _dense(rows)
    if factor.shape != (rows.shape[1],) * 2:
        raise ValueError(f"Shapes {factor.shape} and {rows.shape} do not match")
    if not rows.size:
        return rows
    if _direct is None:
        return blas.dtrmm(1.0, factor.T, rows.T, trans_a=not transpose, overwrite_b=True).T
    size = _size(len(factor))
    _direct.trmm(b"L", b"U", b"N" if transpose else b"T", b"N", size, _size(len(rows)), _ONE,
                 factor.ctypes.data, size, rows.ctypes.data, size)  # fmt: skip
    return rows


def inverse_from_factor(factor: np.ndarray) -> np.ndarray:
    """Wᵀ·W: the inverse of the matrix whose inverse factor is W."""
    product = np.array(factor, dtype=np.float64, order="C")
    size = _size(len(product))
    if _direct is None:
        product = lapack.dlauum(product.T, overwrite_c=True)[0].T
    else:
        _direct.lauum(b"U", size, product.ctypes.data, size, ctypes.byref(ctypes.c_int64(0)))
    product += np.tril(product, -1).T
    return product
