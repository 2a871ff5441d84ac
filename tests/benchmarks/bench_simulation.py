"""The speed of simulation beside gstat, and the memory that a million cells take."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from sillmark.core import Grid
from sillmark.core.simulation.simulation import Simulation
from tests.benchmarks.harness import (
    WALKER_MODEL,
    WALKER_VGM,
    frame,
    run_r,
    show,
    timed,
    walker_samples,
)

GRID = Grid(0.5, 300.5, 1, 260, 300)


def speed():
    samples, rows = walker_samples(), []
    theirs = run_r(
        f"""coordinates(d) <- ~x + y; gridded(g) <- ~x + y
        t <- system.time(krige(v ~ 1, d, g, {WALKER_VGM}, nmax = 32, nsim = 100, debug.level = 0))
        result <- list(seconds = t[[3]], processor = t[[1]] + t[[2]])""",
        d=frame(samples.coordinates, samples.values),
        g=frame(GRID.centres()),
    )
    rows.append(("gstat, sequential", *map(float, theirs.values()), 1))
    for method in ("circulant", "sequential"):

        def work(method=method):
            return list(Simulation(samples, WALKER_MODEL, GRID, method=method).realizations(100))

        start, seconds = time.process_time(), timed(work)[0]
        processor = (time.process_time() - start) / 3
        rows.append((f"Sillmark, {method}", seconds, processor, theirs["seconds"] / seconds))
    show(
        ["100 realisations of 78,000 cells", "Seconds", "Processor seconds", "Times as fast"], rows
    )


def million_cells():
    """Seconds, and the peak memory of the whole process in MB."""
    start = time.perf_counter()
    simulation = Simulation(walker_samples(), WALKER_MODEL, Grid(0, 300, 0.3, 1000, 1000))
    summary = simulation.summarize(1000, threshold=500)
    summary.probability(400), summary.areas(400), summary.check
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def memory():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, peak = fresh.submit(million_cells).result()
    work = "1,000 realisations of a million cells, summarised"
    show(["Work", "Seconds", "Peak memory (MB)"], [(work, round(seconds), round(peak))])


def main():
    speed()
    memory()
