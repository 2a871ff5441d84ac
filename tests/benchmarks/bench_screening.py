"""Screening against an independent count, and whether the footprint's interval holds the truth."""

import csv
import time
from collections import defaultdict

import numpy as np

from sillmark.core import Grid, Study, parse_model
from sillmark.core.lab import guess_layout, import_results, read_table
from tests.benchmarks.harness import local_data, show
from tests.support import gaussian_field

SITES, SAMPLES = 100, 60
GRID = Grid(0, 200, 5, 40, 40)


def correlated_site(seed):
    """Two to five lognormal analytes that share one field, each with a field of its own too.

    Cholesky draws them, not our code. On every third site the truth is not what the method assumes:
    the analytes share a plume with a sharp edge, so that only their high values go together.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 200, (SAMPLES, 2))
    everywhere = np.vstack([points, GRID.centres()])

    def field():
        nugget, family = rng.uniform(0.05, 0.3), rng.choice(["spherical", "exponential"])
        model = parse_model(f"{nugget} nugget + {1 - nugget} {family}({rng.uniform(50, 150)})")
        return gaussian_field(model, everywhere, rng)

    common, columns, limits, exceeds = field(), {}, [], False
    if seed % 3 == 2:
        common = np.where(common > 0.5, common + 0.5, 0.3 * common)
    for name in ("lead", "zinc", "copper", "nickel", "arsenic")[: rng.integers(2, 6)]:
        shared, spread = rng.uniform(0.3, 0.95), rng.uniform(0.7, 1.3)
        values = np.exp(spread * (shared**0.5 * common + (1 - shared) ** 0.5 * field()))
        limit, lowest = np.exp(spread * rng.uniform((0.5, -2), (1.75, 0)))
        columns[name] = [f"<{lowest:.6f}" if v < lowest else v for v in values[:SAMPLES]]
        limits.append(f"{name} = {limit}")
        exceeds = exceeds | (values[SAMPLES:] > limit)
    return points, columns, "; ".join(limits), exceeds


def judge(seed):
    points, columns, limits, exceeds = correlated_site(seed)
    found = Study(points, columns, limits=limits, extent=(0, 0, 200, 200), cell_size=5).footprint()
    area, truth = found.area, exceeds.sum() * GRID.cell_size**2
    clean = found.probability.ravel() <= 0.1
    return truth < area.p5, truth > area.p95, exceeds[clean].sum(), clean.sum()


def coverage(seeds=range(SITES)):
    found, rows = np.array([judge(seed) for seed in seeds]), []
    sharp = np.array(seeds) % 3 == 2
    for name, own in (("all", found), ("lognormal", found[~sharp]), ("sharp plume", found[sharp])):
        low, high, missed, clean = own.sum(axis=0)
        held = f"{100 * (1 - (low + high) / len(own)):.0f} %"
        rows.append([name, len(own), held, low, high, f"{100 * missed / clean:.1f} %"])
    show(["Sites", "Count", "Held", "Truth below", "Truth above", "Clean zone that exceeds"], rows)


def reported(site):
    """The laboratory's own rows, with no help from Sillmark: each test's unit and results."""
    found = defaultdict(list)
    with open(local_data(f"soil-sites/{site}_results.csv"), encoding="utf-8") as file:
        for row in csv.DictReader(file):
            found[row["analyte"], row["unit"], row["test_type"], row["code"]].append(row["result"])
    return found


def imported(site):
    table = read_table(local_data(f"soil-sites/{site}_results.csv"))
    found = import_results(table, guess_layout(table))
    columns = dict(zip(dict(found.fields()), zip(*found.records())))
    return found, [(point.x, point.y) for point in found.points], columns


def made_up_limits(found, share):
    """For each analyte, a quantile of its numbers, so that ties and high detection limits occur."""
    numbers = {
        each.field: sorted(float(cell.lstrip("<>")) for cell in each.cells if cell[-1:].isdigit())
        for each in found.analytes
    }
    limits = {name: own[int(share * len(own))] for name, own in numbers.items() if own}
    return {name: limit for name, limit in limits.items() if limit > 0}


def as_text(limits):
    return "; ".join(f"{name} = {limit}" for name, limit in limits.items())


def count(cells, limit):
    """Results, detections, the maximum, those above, and non-detects with too high a limit."""
    cells = [cell for cell in cells if cell[-1:].isdigit()]
    below = [float(cell[1:]) for cell in cells if cell[0] == "<"]
    detected = [(float(cell.lstrip(">")), cell[0] == ">") for cell in cells if cell[0] != "<"]
    return (
        len(cells),
        len(detected),
        max((value for value, _ in detected), default=None),
        sum(value > limit or (more and value == limit) for value, more in detected),
        sum(value > limit for value in below),
    )


def compare(site):
    """An analyte agrees if its row equals the count of all or some of the tests of its name."""
    found, points, columns = imported(site)
    limits, raw = made_up_limits(found, 0.6), reported(site)
    start = time.process_time()
    rows = Study(points, columns, limits=as_text(limits)).screening().rows
    seconds, agreed = time.process_time() - start, 0
    names = {each.field: each.name for each in found.analytes}
    for row in rows:
        own = [key for key in raw if names[row.analyte].lower().startswith(key[0].lower().strip())]
        groups = [[key] for key in own]
        for parts in ((0,), (0, 1), (0, 2), (0, 3)):
            groups += [[k for k in own if all(k[i] == key[i] for i in parts)] for key in own]
        limit = limits.get(row.analyte, np.inf)
        counts = {count([cell for key in group for cell in raw[key]], limit) for group in groups}
        ours = row.count, row.detections, row.maximum, row.above, row.limit_too_high
        agreed += ours in counts
        if ours not in counts:
            print(f"{site}, {row.analyte}: {ours}, against {counts}")
    results = sum(row.count for row in rows), sum(map(len, raw.values()))
    return [site, len(rows), agreed, *results, f"{seconds:.2f}"]


def ten_analytes():
    found, points, columns = imported("sighthill")
    rows = Study(points, columns).screening().rows
    limits = made_up_limits(found, 0.9)
    ten = {row.analyte: limits[row.analyte] for row in rows[:10]}
    start, clock = time.process_time(), time.perf_counter()
    mapped = Study(points, columns, limits=as_text(ten)).footprint()
    kriged = sum(bool(each.model) for each in mapped.analytes)
    seconds = time.perf_counter() - clock, time.process_time() - start
    heading = ["Footprint", "Analytes kriged", "Clock (s)", "CPU (s)"]
    show(heading, [["sighthill", kriged, *(f"{each:.1f}" for each in seconds)]])
    return mapped


def main():
    coverage()
    heading = ["Site", "Analytes", "Agree", "Results counted", "Rows in the file", "CPU (s)"]
    show(heading, [compare(site) for site in ("sighthill", "cranhill", "dalziel")])
    ten_analytes()
