"""Whether the intervals for areas and for polygon means hold the truth."""

from dataclasses import replace

import numpy as np

from sillmark.core import Grid, Samples, fit, parse_model
from sillmark.core.decisions.amounts import Interval
from sillmark.core.decisions.unit_means import unit_means
from sillmark.core.simulation.simulation import Simulation
from tests.benchmarks.harness import show, walker_samples, walker_truth
from tests.support import gaussian_field

SITES, SAMPLES = 50, 60
CASES = ("automatic, averaged", "its displayed model alone", "true, as a control")
GRID = Grid(0, 200, 5, 40, 40)
QUARTERS = [
    np.arange(GRID.cell_count).reshape(GRID.shape)[row : row + 20, column : column + 20].ravel()
    for row in (0, 20)
    for column in (0, 20)
]


def lognormal_site(seed):
    """Samples, the true cells, their model and a threshold. Cholesky draws them, not our code."""
    rng = np.random.default_rng(seed)
    sill, share, major = rng.uniform(0.5, 1.5), rng.uniform(0.05, 0.3), rng.uniform(50, 150)
    family = rng.choice(["spherical", "exponential"])
    ellipse = f"{major}, {major / rng.uniform(1, 2.5)}, azimuth={rng.uniform(0, 180)}"
    model = parse_model(f"{sill * share} nugget + {sill * (1 - share)} {family}({ellipse})")
    points = rng.uniform(0, 200, (SAMPLES, 2))
    values = 100 * np.exp(gaussian_field(model, np.vstack([points, GRID.centres()]), rng))
    threshold = 100 * np.exp(rng.uniform(0.25, 1.25) * sill**0.5)
    return (
        Samples(points, values[:SAMPLES]),
        values[SAMPLES:],
        replace(model, transform="log"),
        threshold,
    )


def judge(seed):
    """For each of the `CASES`: whether each statement holds, and how wide it is."""
    samples, truth, true_model, threshold = lognormal_site(seed)
    fitted, rows = fit(samples), []
    area = (truth > threshold).sum() * GRID.cell_size**2
    means = np.array([truth[cells].mean() for cells in QUARTERS])
    units = [GRID.centres()[cells] for cells in QUARTERS]
    for model in (fitted, fitted.single(), true_model):
        simulation = Simulation(samples, model, GRID, seed=seed)
        interval = Interval.of(simulation.summarize(threshold=threshold).areas(threshold))
        limits = unit_means(samples, model, units, model_uncertainty=False, seed=seed).upper_limit
        width = (interval.p95 - interval.p5) / 200**2
        held = interval.p5 <= area <= interval.p95
        rows.append([held, width, np.mean(means <= limits), np.median(limits / means)])
    return rows


def coverage(seeds=range(SITES)):
    results = np.array([judge(seed) for seed in seeds], dtype=float).transpose(1, 2, 0)
    show(
        [
            "Model",
            f"90 % interval holds the area ({len(seeds)} sites)",
            "Its mean width (share of the site)",
            f"95 % limit holds the mean ({4 * len(seeds)} quarters)",
            "Median limit ÷ truth",
        ],
        [
            (name, *(f"{100 * c.mean():.1f} %" for c in columns[:3]), float(np.median(columns[3])))
            for name, columns in zip(CASES, results)
        ],
    )


def walker_lake():
    samples, truth, rows = walker_samples(), walker_truth(), []
    model = fit(samples)
    for name, doubt in (("without", False), ("with", True)):
        simulation = Simulation(
            samples, model, Grid(0.5, 300.5, 1, 260, 300), model_uncertainty=doubt
        )
        area = Interval.of(simulation.summarize(threshold=500).areas(500))
        figures = area.p5, area.p50, area.p95, (truth.values > 500).sum()
        rows.append((name, *(f"{figure:,.0f}" for figure in figures)))
    print(f"Walker Lake, area with V > 500, under {model}\n")
    show(["Model uncertainty", "P5", "P50", "P95", "Truth"], rows)


def main():
    coverage()
    walker_lake()
