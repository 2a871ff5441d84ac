"""Trends, the gradient and a plume's area at GWSDAT's basic site; water levels at Wood River."""

import json

import numpy as np
from scipy.spatial import ConvexHull

from sillmark.core.samples.dates import date_text
from tests.benchmarks.harness import local_data, show
from tests.benchmarks.wells import _rows, gwsdat
from tests.studies import study_of

DAY = "2006-02-01"


def basic_site():
    trends = gwsdat("basic", "benzene").study().well_trends()
    flow = gwsdat("basic", "gw").study(date=DAY).water_table().flow
    rows = [
        [f"Benzene at {well}", stated, f"S = {trends.of(well).s}, {trends.of(well).verdict}"]
        for well, stated in (
            ("MW-01", "S = -29, probably decreasing"),
            ("MW-02", "S = -66, decreasing"),
        )
    ]
    found = f"{flow.gradient:.4f} towards {flow.azimuth:.0f}°"
    rows.append([f"Gradient on {DAY}", "0.0393 towards 140°", found])
    xylene = gwsdat("basic", "xylene")
    hull = xylene.points[ConvexHull(xylene.points).vertices]
    for ground, settings in (("within the wells", {"boundary": hull}), ("as mapped", {})):
        plume = xylene.study(threshold=10, **settings).plume()
        low, middle, high = plume.areas[:, list(map(date_text, plume.days)).index(DAY)]
        found = f"{middle:.0f} m² ({low:.0f} to {high:.0f})"
        rows.append([f"Xylene above 10 µg/l on {DAY}, {ground}", "830 m²", found])
    show(["GWSDAT's basic site", "Reference", "Sillmark"], rows)


def _shapes(name):
    return json.loads(local_data(f"wood-river/{name}.geojson").read_text("utf-8"))["features"]


def wood_river_table():
    """Our surface for October 2006, with every well that was measured in that month."""
    rows = [row for row in _rows("wood-river/heads.csv") if row["date"].startswith("2006-10")]
    points = np.array([(row["x"], row["y"]) for row in rows], dtype=float)
    return study_of(points, [row["head_m"] for row in rows]).water_table()


def wood_river():
    """Along the published contours, at points 50 m apart."""
    predictor, found = wood_river_table().contourer.mapper.predictor, {}
    for line in _shapes("usgs_contours_2006_10"):
        corners = np.array(line["geometry"]["coordinates"])
        along = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
        points = np.column_stack(
            [np.interp(np.arange(0, along[-1], 50), along, own) for own in corners.T]
        )
        differences = predictor.predict(points).estimate - line["properties"]["CONTOUR"]
        found.setdefault(line["properties"]["certainty"], []).extend(differences)
    rows = [
        [name, len(own), np.mean(own), *np.quantile(np.abs(own), [0.5, 0.9]).tolist()]
        for name, own in found.items()
    ]
    header = ["Published certainty", "Points", "Mean difference (m)", "Median size", "P90 of size"]
    show(header, rows)


def main():
    basic_site()
    wood_river()
