"""The report's order and pages, and what it and the figure show of a groundwater site."""

import html
import re

import numpy as np
import pytest
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QTextDocument

from sillmark.plugin.report.pages import _keep_together
from tests.layers import point_layer, run
from tests.plugin.test_figures import figure, results_of, said

PLACES = [(0, 0), (100, 5), (10, 90), (95, 100), (50, 40), (30, 65), (75, 20), (70, 70)]
DATES = [f"{year}-03-15" for year in range(2001, 2007)]


def benzene(x, y, year):
    """It halves each year."""
    return round(1000 * 0.5**year * float(np.exp(-np.hypot(x - 50, y - 40) / 15)), 3)


@pytest.fixture
def wells():
    """The water falls by 0.01 towards the east, and stands a metre higher each year."""
    rows = [
        (x, y, f"MW-{at}", date, benzene(x, y, year), 20 + year - x / 100)
        for at, (x, y) in enumerate(PLACES)
        for year, date in enumerate(DATES)
    ]
    layer = point_layer(rows, fields="location:string date:string benzene:double head:double")
    site = {"INPUT": layer, "FIELD": "benzene", "TIME_FIELD": "date", "HOLE_FIELD": "location"}
    site |= {"MODEL": "log: 0.01 nugget + 3 gaussian(90, 90, 4000)", "CELL_SIZE": 10}
    return site | {"THRESHOLD": 20, "LEVEL_FIELD": "head", "DATE": DATES[2]}


def report(tmp_path, **parameters):
    """Its headings, and its tables' rows."""
    run("report", REALIZATIONS=20, OUTPUT=tmp_path / "r.html", **parameters)
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    cells = (re.findall("<t[dh] [^>]*>([^<]*)", row) for row in text.split("<tr>"))
    rows = [list(map(html.unescape, own)) for own in cells]
    return re.findall("<h[12][^>]*>([^<]*)", text), rows, text


def test_the_findings_lead_and_the_limit_is_the_threshold(tmp_path):
    rows = [(x, y, f"BH{at}", f"{x + 5}" if x else "<2", y) for at, (x, y) in enumerate(PLACES)]
    layer = point_layer(rows, fields="name:string lead:string zinc:double")
    (tmp_path / "limits.csv").write_text("analyte,limit\nlead,70\n")
    site = {"INPUT": layer, "FIELD": "lead", "MODEL": "1000 spherical(150)", "CELL_SIZE": 10}
    headings, rows, text = report(
        tmp_path, **site, LIMITS=tmp_path / "limits.csv", COUNT=3, SITE_NAME="Yard", AUTHOR="A & B"
    )
    assert headings[:10] == [
        *("Yard: lead", "Findings", "Warnings", "Screening", "Maps", "Sampling plan", "Appendix"),
        *("The data", "The results used", "Analytes with no limit"),
    ]
    assert "Author: A &amp; B" in text and "threshold of 70 is exceeded in 4 of" in text
    assert ["BH0", "0.0", "0.0", "<2", "BH4", "50.0", "40.0", "55"] in rows
    assert [row[3] for row in rows if row[:1] == ["BH1"]] == ["* 105"]
    assert text.count('<img width="680"') == 5


def test_no_page_ends_with_a_heading_or_parts_a_short_table():
    table = "<table>" + "<tr><td>row</td></tr>" * 6 + "</table>"
    text = QTextDocument()
    text.setHtml("".join("<p>words</p>" * (at % 5) + f"<h2>head</h2>{table}" for at in range(12)))
    text.setPageSize(QSizeF(400, 330))

    def pages(words):
        text.pageCount()
        blocks = (text.findBlockByNumber(at) for at in range(text.blockCount()))
        boxes = (text.documentLayout().blockBoundingRect(b) for b in blocks if b.text() == words)
        return np.array([(box.bottom() - 1) // 330 for box in boxes]).reshape(12, -1)

    assert (pages("row") != pages("head")).any()
    _keep_together(text, 330)
    assert (pages("row") == pages("head")).all()


def test_a_figure_shows_one_round_under_its_water_levels_and_then_the_trends(wells, tmp_path):
    _, layout = figure(tmp_path, **wells)
    assert said(layout, "date") == [DATES[2], f"{DATES[0]} to {DATES[-1]}", DATES[2]]
    assert said(layout, "gradient") == ["0.01 towards 90°"] * 2
    posted = {own["name"]: own["value"] for own in results_of(layout).getFeatures()}
    assert posted == {f"MW-{at}": benzene(x, y, 2) for at, (x, y) in enumerate(PLACES)}
    _, arrows, lines, *_ = layout.itemById("map").layers()
    assert [own["azimuth"] for own in arrows.getFeatures()][:3] == pytest.approx([90] * 3)
    assert min(own["value"] for own in lines.getFeatures()) == pytest.approx(21, abs=0.2)
    (trends,) = layout.itemById("map 2").layers()
    assert [own["trend"] for own in trends.getFeatures()] == ["decreasing"] * 8


def test_a_field_of_levels_is_drawn_and_reported_as_water_levels(wells, tmp_path):
    wells |= {"FIELD": "head", "LEVEL_FIELD": "", "MODEL": "", "THRESHOLD": None}
    assert said(figure(tmp_path, **wells)[1], "title") == ["Water levels and direction of flow"]
    headings, rows, text = report(tmp_path, **wells)
    assert headings[1:] == ["Findings", "Warnings", "Water levels", "To reproduce this report"]
    assert "gradient of 0.01 towards 90°" in text and ["MW-4", "50.0", "40.0", "21.5"] in rows


def test_a_report_in_time_has_the_plume_the_trends_and_the_levels(wells, tmp_path):
    headings, rows, text = report(tmp_path, **wells)
    assert headings[3:7] == ["Maps", "Plume stability", "Well trends", "Water levels"]
    assert f"Date mapped: {DATES[2]}" in text and "the plume is shrinking" in text
    assert [row[0] for row in rows if row[:1] and row[0] in DATES] == DATES
    assert [row[5] for row in rows if row[-1:] == ["decreasing"]] == ["-15"] * 8
    assert sum(cell in DATES for row in rows if len(row) == 10 for cell in row) == 48
