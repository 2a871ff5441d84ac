"""Whether the verdicts and intervals hold, what a plan gains, and how long both take."""

import time

import numpy as np
from scipy.spatial import cKDTree

from sillmark.core import Grid, Kriging, Samples, fit, parse_model
from sillmark.core.planning.experiment import run_experiment
from sillmark.core.planning.intervals import diagnose
from sillmark.core.planning.plan import plan_samples
from tests.benchmarks.harness import show, walker_truth
from tests.support import gaussian_field, meuse, random_model, wave_field

RUNS = 20
TWO_SCALES = parse_model("0.8 exponential(6) + 1 exponential(120)")
SITE = Grid(0, 100, 1, 100, 100).centres()


def holds(diagnosis, truth):
    """For each parameter, whether its interval covers the truth."""
    values = truth.parameters()
    return {i.name: i.lower <= i.value <= i.upper for i in diagnosis.intervals if i.name in values}


def apparent_nuggets():
    print(f"The preset's apparent nugget, over {RUNS} seeds. The micro-scale variance is 0.8.\n")
    surveys = list(zip(*(run_experiment(seed=seed).surveys for seed in range(RUNS))))
    nuggets = np.array([[survey.apparent_nugget for survey in row] for row in surveys])
    rows = [
        [f"{row[0].spacing:g}", own.mean(), own.std(ddof=1) / RUNS**0.5, row[0].expected_nugget]
        for row, own in zip(surveys, nuggets)
    ]
    show(["Spacing", "Mean", "Its standard error", "From the true variogram"], rows)


def verdicts():
    print(f"{TWO_SCALES} on a 24 × 24 grid, {RUNS} fields. Shares of the runs.\n")
    rows = []
    for spacing in (30, 1.5):
        points, resolved, covered = Grid(0, 0, spacing, 24, 24).centres(), [], []
        for values in gaussian_field(TWO_SCALES, points, np.random.default_rng(0), RUNS):
            diagnosis = diagnose(Samples(points, values), TWO_SCALES)
            resolved.append(diagnosis.interval("1.range").resolved)
            covered.append(holds(diagnosis, TWO_SCALES))
        shares = [np.mean([run[name] for run in covered]) for name in covered[0]]
        rows.append([f"{spacing:g}", np.mean(resolved), *shares])
    show(["Spacing", "Short range resolved", *(f"Covers {name}" for name in covered[0])], rows)


def coverage():
    print(f"150 random samples of each of {2 * RUNS} random anisotropic models.\n")
    covered = {}
    for seed in range(2 * RUNS):
        rng = np.random.default_rng(seed)
        truth, points = random_model(rng), rng.uniform(0, 100, (150, 2))
        diagnosis = diagnose(Samples(points, gaussian_field(truth, points, rng)), truth)
        count = len(truth.structures)
        for interval in diagnosis.intervals:
            inside = interval.lower <= interval.value <= interval.upper
            covered.setdefault((count, interval.name.rpartition(".")[2]), []).append(inside)
        lags = np.geomspace(2, 50, 10)
        band, curve = diagnosis.band(lags), np.zeros(len(lags))
        for turn in np.linspace(0, np.pi, 36, endpoint=False):
            curve += truth.semivariance(np.outer(lags, [np.sin(turn), np.cos(turn)])) / 36
        covered.setdefault((count, "band"), []).extend(
            (band.lower <= curve) & (curve <= band.upper)
        )
    rows = [[*key, len(runs), np.mean(runs)] for key, runs in sorted(covered.items())]
    show(["Structures", "90 % interval for", "Cases", "Covers the truth"], rows)


def space_filling(existing, candidates, count):
    """Each in turn at the centre of its own part of the site: k-means with the existing points
    held, from the widest gaps. Returns rows of the candidates."""
    nearest, rows = cKDTree(existing).query(candidates)[0], []
    for _ in range(count):
        rows.append(nearest.argmax())
        nearest = np.minimum(nearest, np.linalg.norm(candidates - candidates[rows[-1]], axis=1))
    centres = candidates[rows]
    for _ in range(15):
        owner = cKDTree(np.vstack([centres, existing])).query(candidates)[1]
        centres = np.array([candidates[owner == at].mean(axis=0) for at in range(count)])
    return cKDTree(candidates).query(centres)[1]


def show_designs(measure, results, factor=1):
    """Each design's mean, and its paired difference from the first."""
    table = factor * np.array(list(results.values()))
    rows = [
        [name, own.mean(), gap.mean(), gap.std(ddof=1) / len(gap) ** 0.5, int((gap > 0).sum())]
        for name, own, gap in zip(results, table, table - table[0])
    ]
    show(["Design", measure, "More than planned", "Standard error", "Runs the plan won"], rows)


def walker():
    print(f"Walker Lake at V > 500: 100 random samples and 50 more, {RUNS} starts, refitted.\n")
    truth, results = walker_truth(), {}
    places = truth.coordinates
    lattice = np.flatnonzero((places % 3 == 2).all(axis=1))
    for seed in range(RUNS):
        rng = np.random.default_rng(seed)
        drawn = rng.choice(len(truth), 150, replace=False)
        first, samples = drawn[:100], truth.take(drawn[:100])
        plan = plan_samples(samples, fit(samples), places[lattice], 50, threshold=500)
        designs = {
            "planned": cKDTree(places).query(plan.points)[1],
            "random": drawn[100:],
            "space-filling": lattice[space_filling(samples.coordinates, places[lattice], 50)],
            "no more samples": first,
        }
        for name, rows in designs.items():
            both = truth.take(np.union1d(first, rows))
            above = Kriging(both, fit(both)).predict(places).probability(500) > 0.5
            results.setdefault(name, []).append(np.mean(above != (truth.values > 500)))
    show_designs("Area misclassified, %", results, 100)


def nugget_interval():
    truth, results = parse_model("0.3 nugget + 0.7 exponential(40)"), {}
    print(f"{truth}: 100 random samples and 50 more, {RUNS} fields.\n")
    for seed in range(RUNS):
        rng = np.random.default_rng(seed)
        first = rng.uniform(0, 100, (100, 2))
        # The field is drawn in order, so the same seed keeps the first 100 values.
        samples = Samples(first, gaussian_field(truth, first, np.random.default_rng([seed, 1])))
        model = fit(samples, truth)
        designs = {
            "variogram aim": plan_samples(
                samples, model, SITE, 50, aim="variogram", replicates=False, seed=seed
            ).points,
            "space-filling": SITE[space_filling(first, SITE, 50)],
            "no more samples": first[:0],
        }
        for name, new in designs.items():
            points = np.vstack([first, new])
            both = Samples(points, gaussian_field(truth, points, np.random.default_rng([seed, 1])))
            interval = diagnose(both, model).interval("nugget")
            results.setdefault(name, []).append(interval.upper - interval.lower)
    show_designs("Width of the nugget's interval", results)


def speed():
    def site(count):
        points = rng.uniform(0, 100, (count, 2))
        return Samples(points, wave_field(points, rng, 10, 50) + rng.normal(0, 0.3, count))

    def add(name, work, *arguments, **options):
        wall, processor = time.perf_counter(), time.process_time()
        work(*arguments, **options)
        rows.append([name, time.perf_counter() - wall, time.process_time() - processor])

    rng, rows, model = np.random.default_rng(0), [], "0.1 nugget + 1 exponential(40)"
    for samples in (site(500), site(100_000)):
        for aim in ("threshold", "variance", "variogram"):
            name = f"Plan 50 of 10,000 for the {aim}, with {len(samples):,} existing"
            add(name, plan_samples, samples, model, SITE, 50, aim=aim, threshold=0.5)
    add("Diagnose 100,000 samples", diagnose, samples, model)
    for form in ("spherical(900)", "spherical(1700, 700, azimuth=30)", "matern(1700, 700)"):
        add(f"Diagnose Meuse, {form}", diagnose, meuse(), f"log: 0.05 nugget + 0.6 {form}")
    add("Run the preset experiment", run_experiment)
    show(["Work", "Seconds", "Processor seconds"], rows)


def main():
    for study in (speed, apparent_nuggets, verdicts, coverage, nugget_interval, walker):
        study()
