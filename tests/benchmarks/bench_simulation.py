"""The time and memory that realisations of a million cells take, in 2-D and in 3-D."""

import time

import numpy as np

from sillmark.core import Grid, Samples
from sillmark.core.simulation.simulation import Simulation
from tests.benchmarks.harness import (
    WALKER_MODEL,
    in_fresh_process,
    local_data,
    peak_megabytes,
    show,
    walker_samples,
)

HEADER = [
    "Work",
    "Seconds",
    "Processor seconds",
    "Peak memory (MB)",
    "Variance ÷ kriging's, in sampled cells",
]
BABBITT_MODEL = (
    "log: 0.27 nugget + 0.73 spherical(140, 140, 47) + 0.4 spherical(1320, 1320, 440)"  # as fitted
)


def summarised(samples, model, grid, count, threshold):
    """A row of the table, for all that the Decide step asks of the realisations."""
    start, processor = time.perf_counter(), time.process_time()
    simulation = Simulation(samples, model, grid)
    summary = simulation.summarize(count, threshold=threshold)
    measures = summary.volumes if grid.levels else summary.areas
    summary.probability(0.8 * threshold), measures(0.8 * threshold), summary.check
    costs = time.perf_counter() - start, time.process_time() - processor, peak_megabytes()
    cells = np.setdiff1d(grid.locate(samples.coordinates), -1)
    kriged = simulation.kriging.predict(grid.centres()[cells]).variance
    ratio = summary.scaled_variance.ravel()[cells].sum() / kriged.sum()
    work = f"{count:,} realisations of {grid.cell_count:,} cells from {len(samples):,} samples"
    return f"{work}, {grid.dimension}-D", *map(round, costs), f"{ratio:.3f}"


def walker_lake():
    return summarised(walker_samples(), WALKER_MODEL, Grid(0, 300, 0.3, 1000, 1000), 1000, 500)


def babbitt():
    """Copper, without the one assay of zero, which has no logarithm."""
    rows = np.genfromtxt(local_data("babbitt_drillholes.csv.gz"), delimiter=",", names=True)
    rows = rows[rows["cu"] > 0]
    samples = Samples(np.column_stack([rows[axis] for axis in "xyz"]), rows["cu"])
    grid = Grid.covering((2288200, 413700, 2304100, 425100), 85).stacked(-1260, 1620, 72)
    return summarised(samples, BABBITT_MODEL, grid, 200, 0.5)


def main():
    for case in (walker_lake, babbitt):
        show(HEADER, [in_fresh_process(case)])
