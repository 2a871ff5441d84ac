"""The groundwater sites, as series of one analyte."""

import csv
from typing import NamedTuple

import numpy as np

from tests.benchmarks.harness import local_data
from tests.studies import study_of


class Series(NamedTuple):
    points: np.ndarray
    results: np.ndarray
    dates: np.ndarray
    wells: np.ndarray

    def study(self, **settings):
        columns = {"date": self.dates, "well": self.wells}
        return study_of(
            self.points, self.results, columns, time_field="date", hole_field="well", **settings
        )


def _rows(name):
    with open(local_data(name), newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _series(places, rows):
    wells, dates, results = (
        np.array(own, dtype=object) for own in zip(*(r for r in rows if r[0] in places))
    )
    return Series(np.array([places[well] for well in wells], dtype=float), results, dates, wells)


def gwsdat(site, analyte):
    """The wells of the main aquifer, with NAPL where one held free product. Results are in µg/l."""

    def well(row):
        return row["WellName"].replace(" ", "")

    def result(row):
        sign, _, value = row["Result"].rpartition("<")
        factor = 1000 if row["Units"].lower() == "mg/l" else 1
        return f"{'<' * bool(sign)}{float(value) * factor:g}"

    wells, rows = _rows(f"gwsdat/{site}_wells.csv"), _rows(f"gwsdat/{site}_results.csv")
    places = {well(row): (row["XCoord"], row["YCoord"]) for row in wells if not row["Aquifer"]}
    own = (row for row in rows if row["Constituent"].strip().lower() == analyte)
    found = [(well(row), row["SampleDate"], result(row)) for row in own]
    napl = (row for row in rows if row["Constituent"] == "NAPL" and float(row["Result"]))
    holding = {(well(row), row["SampleDate"]) for row in napl} - {row[:2] for row in found}
    return _series(places, found + [(*visit, "NAPL") for visit in sorted(holding)])


def idaho(analyte):
    places = {w["well"]: (w["x"], w["y"]) for w in _rows("idaho-groundwater/wells.csv")}
    own = (row for row in _rows("idaho-groundwater/results.csv") if row["analyte"] == analyte)
    return _series(places, [(row["well"], row["date"], row["result"]) for row in own])
