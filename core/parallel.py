"""Running independent jobs on Python threads, or on an executor that a script supplies."""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from .progress import Progress, report

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_WORKERS = 8
"""More threads than this only queue for the interpreter lock."""
_LARGE_ALLOCATION = 16_000_000
_lock = threading.Lock()
_holders = 0
_saved: list[int] = []


def worker_count() -> int:
    """How many threads to use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MOST_WORKERS)


def _blas_libraries() -> list[str]:
    """Files in which to look for the thread controls of the BLAS that numpy and scipy use."""
    if sys.platform != "win32":  # a module's handle also finds the symbols of what it links to
        modules = ("scipy.linalg._fblas", "numpy.linalg._umath_linalg")
        return [str(import_module(name).__file__) for name in modules]
    packages = Path(str(import_module("scipy").__file__)).parent.parent
    bundled = [
        str(path)
        for name in ("numpy", "scipy")
        for path in packages.glob(f"{name}.libs/*openblas*.dll")
    ]
    return bundled or list(filter(None, [ctypes.util.find_library("openblas")]))


@lru_cache(maxsize=1)
def _thread_controls() -> list[tuple[Any, Any]]:
    """The getter and setter of each OpenBLAS. Another BLAS is left alone, which costs only time."""
    controls = []
    for path in _blas_libraries():
        try:
            library = ctypes.CDLL(path)
        except OSError:
            continue
        for prefix in ("", "scipy_"):
            for suffix in ("", "64_"):
                name = f"{prefix}openblas_%s_num_threads{suffix}"
                if hasattr(library, name % "set"):
                    controls.append((library[name % "get"], library[name % "set"]))
    return controls


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep BLAS on the calling thread. On small matrices, its threads only compete with ours."""
    global _holders
    _keep_freed_memory()
    with _lock:
        if not _holders:
            _saved[:] = [get() for get, _ in _thread_controls()]
            for _, put in _thread_controls():
                put(1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                for (_, put), count in zip(_thread_controls(), _saved):
                    put(count)


def _keep_freed_memory() -> None:
    """Make glibc keep freed arrays for reuse.

    It normally returns them to the system, and getting their pages back can take a fifth of the
    time. After it has freed one large allocation, it keeps all smaller ones.
    """
    np.empty(_LARGE_ALLOCATION, dtype=np.uint8)


def _run_elsewhere(work: Callable[[Job], Result], job: Job) -> Result:
    """An executor's worker may be another process, with a BLAS and a heap of its own."""
    with single_threaded_blas():
        return work(job)


def run_jobs(
    work: Callable[[Job], Result], jobs: Iterable[Job], executor: Executor | None = None
) -> Iterator[Result]:
    """The result of `work` for each job, in the jobs' order.

    Only a few jobs are under way at once, so memory stays bounded and a cancel acts quickly.
    """
    ahead = 2 * worker_count() if executor is None else 64
    pending: deque[Future[Result]] = deque()
    work = work if executor is None else partial(_run_elsewhere, work)
    with ExitStack() as stack:
        stack.enter_context(single_threaded_blas())
        pool = executor or stack.enter_context(ThreadPoolExecutor(worker_count()))
        try:
            for job in jobs:
                pending.append(pool.submit(work, job))
                if len(pending) >= ahead:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def run_all(work: Callable[[Job], Result], jobs: Sequence[Job], progress: Progress) -> list[Result]:
    """As `run_jobs`, for jobs of about equal cost whose results are small enough to keep."""
    results = []
    for result in run_jobs(work, jobs):
        results.append(result)
        report(progress, len(results) / len(jobs))
    return results
