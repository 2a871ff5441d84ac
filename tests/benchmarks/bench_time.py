"""Kriging in time on three groundwater sites, beside single rounds; and maps of every round."""

import time

import numpy as np

from sillmark.core import Kriging, SillmarkError, cross_validate, fit
from sillmark.core.kriging.validation import whole_holes
from sillmark.core.workflow.every_round import round_mappers
from tests.benchmarks.harness import in_fresh_process, peak_megabytes, show
from tests.benchmarks.wells import Series, gwsdat, idaho
from tests.monitoring import monitored
from tests.studies import predictor_of

SERIES = {
    **{
        f"GWSDAT basic, {name}": (gwsdat, "basic", name)
        for name in ("benzene", "toluene", "xylene")
    },
    **{
        f"GWSDAT comprehensive, {name}": (gwsdat, "comprehensive", name)
        for name in ("ethylbenzene", "toluene", "tph")
    },
    **{f"Idaho, {name.lower()}": (idaho, name) for name in ("Tritium", "Chloride", "Strontium-90")},
}
ROUNDS, FEWEST_WELLS = 8, 6


def single_rounds(samples, rounds):
    """The median at each visit of some rounds from that round's other wells, and NaN elsewhere."""
    numbers, medians = rounds.of(samples.coordinates[:, 2]), np.full(len(samples), np.nan)
    full = np.flatnonzero(np.bincount(numbers) >= FEWEST_WELLS)
    for number in np.unique(full[np.linspace(0, len(full) - 1, ROUNDS).astype(int)]):
        own = samples.take(numbers == number).in_plan()
        try:
            medians[numbers == number] = cross_validate(Kriging(own, fit(own))).prediction.median
        except SillmarkError:  # too few detections for any model
            continue
    return medians


def accuracy(name):
    read, *which = SERIES[name]
    predictor = predictor_of(read(*which).study())
    kriging, samples = predictor.kriging, predictor.kriging.samples
    visits, wells = cross_validate(kriging), cross_validate(kriging, whole_holes(samples))
    single = single_rounds(samples, predictor.site.rounds)
    limits = samples.values[samples.censored]
    floor = (limits if len(limits) else samples.values[samples.values > 0]).min()
    scored = np.isfinite(single) & ~samples.censored

    def error(medians):
        ratios = np.maximum(medians, floor) / np.maximum(samples.values, floor)
        return float(np.sqrt(np.mean(np.log(ratios[scored]) ** 2)))

    errors = [error(own) for own in (single, visits.prediction.median, wells.prediction.median)]
    covered = [f"{100 * own.coverage():.1f} %" for own in (visits, wells)]
    alone, visit, well = errors
    return [name, int(scored.sum()), alone, visit, visit / alone, covered[0], well, covered[1]]


def made_up():
    points, columns = monitored(wells=30, rounds=40)
    return Series(points, columns["benzene"], columns["date"], columns["location"])


def every_round(read, *which):
    """From the rows to the estimate, the variance and the median of every round."""
    series, start, used = read(*which), time.perf_counter(), time.process_time()
    mappers = round_mappers(series.study()._result("mapper", "a field", None), None)
    for mapper in mappers:
        mapper.write(("estimate", "variance", "median"), None, lambda *window: None)
    seconds = time.perf_counter() - start, time.process_time() - used
    return [
        len(series.points),
        len(mappers),
        mappers[0].area.grid.cell_count,
        *seconds,
        peak_megabytes(),
    ]


def main():
    header = ["Maps of every round", "Results", "Rounds", "Cells", "Seconds", "CPU seconds", "MB"]
    show(header, [["30 made-up wells", *in_fresh_process(every_round, made_up)]])
    scores = ["Scored", "Single rounds", "Visits", "Ratio", "Coverage", "Wells", "Coverage"]
    show(["Error in logs", *scores], [accuracy(name) for name in SERIES])
    show(header, [["Idaho, tritium", *in_fresh_process(every_round, idaho, "Tritium")]])
