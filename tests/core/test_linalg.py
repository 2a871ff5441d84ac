import numpy as np
import pytest
from scipy.linalg import cython_lapack

from sillmark.core import linalg
from sillmark.core.parallel import _thread_controls, run_jobs


@pytest.fixture(params=["pointers", "wrappers"])
def route(request, monkeypatch):
    if request.param == "wrappers":
        monkeypatch.delattr(cython_lapack, "__pyx_capi__")
    monkeypatch.setattr(linalg, "_direct", linalg._find_routines())
    assert (linalg._direct is None) == (request.param == "wrappers")


@pytest.mark.parametrize("size", [1, 7, 150])
def test_kernels_equal_numpy(size, route):
    rng = np.random.default_rng(size)
    root, rows = rng.normal(size=(size, size)), rng.normal(size=(5, size))
    matrix = root @ root.T + np.eye(size)
    factor = linalg.inverse_factor(matrix)
    close = np.testing.assert_allclose
    close(factor, np.linalg.inv(np.linalg.cholesky(matrix)), atol=1e-10)
    close(linalg.inverse_from_factor(factor), np.linalg.inv(matrix), atol=1e-10)
    close(linalg.whiten(factor, rows.copy()), rows @ factor.T, atol=1e-10)
    close(linalg.whiten(factor, rows.copy(), transpose=True), rows @ factor, atol=1e-10)
    close(linalg.inner(rows, root.T), rows @ root, atol=1e-10)
    close(linalg.cholesky(matrix), np.linalg.cholesky(matrix), atol=1e-10)
    close(linalg.outer_sum(rows.T, root), rows @ root, atol=1e-10)
    for count in (0, 1, 2, 5):
        close(linalg.dots(root, rows[:count]), rows[:count] @ root.T, atol=1e-10)


def test_products_keep_single_precision_only_if_both_sides_have_it(route):
    square = np.tril(np.random.default_rng(0).normal(size=(9, 9))).astype(np.float32)
    whole = square.astype(float)
    for product in (linalg.inner, linalg.outer_sum, linalg.dots, linalg.whiten):
        rows = slice(2 if product is linalg.dots else None)
        single, mixed = (product(square, own[rows].copy()) for own in (square, whole))
        assert (single.dtype, mixed.dtype) == (np.float32, np.float64)
        np.testing.assert_allclose(single, mixed, atol=1e-5)


def test_rows_are_whitened_in_place(route):
    rows = np.ones((3, 2))
    linalg.whiten(np.array([[1.0, 0.0], [2.0, 3.0]]), rows)
    assert rows.tolist() == [[1, 5]] * 3


def test_an_indefinite_matrix_is_refused(route):
    with pytest.raises(np.linalg.LinAlgError):
        linalg.inverse_factor(np.array([[1.0, 2.0], [2.0, 1.0]]))


def test_jobs_keep_their_order_and_blas_gets_its_threads_back():
    def threads():
        return [get() for get, _ in _thread_controls()]

    before = threads()
    results = list(run_jobs(lambda job: (job, threads()), range(50)))
    assert results == [(job, [1] * len(before)) for job in range(50)]
    assert threads() == before
