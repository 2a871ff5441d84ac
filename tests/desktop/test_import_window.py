import shutil
from pathlib import Path

import pytest
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QTableWidget

from sillmark.core.lab import read_table
from sillmark.core.workflow.settings.importing import ImportSettings
from tests.deliveries import FORMS, make_site, write_files
from tests.layers import point_layer
from tests.mouse import LEFT, choose, click, pause, type_into, wait_until
from tests.workbooks import write_xlsx

DATA = Path(__file__).parents[1] / "data/lab"


@pytest.fixture
def window(user):
    QgsProject.instance().setFileName(str(user.folder / "site.qgz"))
    user.menu("Import lab results…")
    window = qgis.utils.plugins["sillmark"].importer.window
    yield window
    window.close()
    window.state = ImportSettings()


def says(window):
    wait_until(lambda: not window.job.busy)
    return " ".join(note.text for note in window.notes.notes)


def pick(window, path, text=None):
    if text:
        path.write_text(text)
    type_into(window.form.file.lineEdit(), str(path))
    return says(window)


def marked(window):
    rows = window.form.rows.items()
    return {name for name, (label, _, _) in rows if "⚠" in label.text() and label.isVisible()}


def test_a_long_file_goes_to_the_dock_and_never_replaces_a_layer(user, window):
    rows = read_table(DATA / "locations.csv").rows[1:]
    places = [(float(x), float(y), name) for name, x, y in rows]
    point_layer(places, crs="EPSG:28992", fields="name:string", name="wells")
    alone = shutil.copy(DATA / "long_flag.csv", user.folder)
    assert "Give locations" in pick(window, alone)
    assert marked(window) == {"locations"} and not window.start.isEnabled()
    choose(window.form.places, "wells")
    assert "several depths" in says(window) and marked(window) == {"depths"}
    choose(window.form.boxes["depths"], window.form.boxes["depths"].itemText(1))
    assert "as 39 points" in says(window) and window.points.rowCount() == 39

    (first,) = user.press(window.start).values()
    assert not window.isVisible()
    assert (user.session.state.layer.input, user.session.state.data.field) == (
        first.id(),
        "Cadmium",
    )
    assert "11 non-detects" in user.says("Data") and user.session.samples.unit == "mg/kg"
    assert first.crs().authid() == "EPSG:28992" and "M999" in " ".join(first.metadata().history())

    user.menu("Import lab results…")
    says(window)
    (second,) = user.press(window.start).values()
    assert [Path(layer.source()).name for layer in (first, second)] == [
        "long_flag_samples.gpkg",
        "long_flag_samples_2.gpkg",
    ]


def test_the_control_that_settles_a_doubt_is_marked(user, window):
    pick(window, user.folder / "a.csv", 'lon,lat,date,Cd\n5,50,01/02/2024,"1,234"')
    assert marked(window) == {"decimal"} and not window.start.isEnabled()
    choose(window.form.controls["decimal"].widget, "Comma")
    assert "may be 2024-02-01" in says(window) and marked(window) == {"date_order"}
    choose(window.form.controls["date_order"].widget, "Day first")
    says(window)
    assert [window.points.item(0, i).text() for i in (2, 3)] == ["2024-02-01", "1.234"]
    assert not marked(window) and window.start.isEnabled()


def test_a_role_is_changed_in_its_menu(user, window):
    assert "with no non-detect" in pick(window, user.folder / "a.csv", "x,y,Cd,k\n0,0,1,U")
    table = window.columns
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(3, 1)).center())
    (action,) = [each for each in table.menu.actions() if each.text() == "qualifier"]
    QTest.mouseClick(table.menu, LEFT, pos=table.menu.actionGeometry(action).center())
    assert "with 1 non-detect" in says(window) and window.state.columns == "k=qualifier"


def test_another_sheet_can_be_chosen_even_after_one_with_no_results(user, window):
    short, long = [["x", "y", "Zn"], ["0", "0", "1"]], [["x", "y", "Cd"], *[["0", "0", "2"]] * 3]
    assert "Cd: 3" in pick(
        window, write_xlsx(user.folder / "a.xlsx", A=short, B=long, C=[["Report"]])
    )
    choose(window.form.boxes["sheet"], "C")
    assert "no rows under" in says(window)
    choose(window.form.boxes["sheet"], "A")
    assert "Zn: 1" in says(window)


def test_samples_in_columns_are_recognised_and_can_be_turned_back(user, window):
    assert "Imported 2 columns" in pick(
        window, user.folder / "a.csv", "Well,A,B\nx,5,6\ny,0,0\nCd,3,<1"
    )
    box = window.form.controls["samples_in"].widget
    assert box.currentText() == "Columns (guessed)"
    choose(box, "Rows")
    assert "Found no coordinates" in says(window)


def test_a_local_grid_is_mapped_with_no_complaint_from_qgis(user, window):
    rows = "".join(f"{x},{y},{100 + x + y}\n" for x in range(0, 50, 10) for y in range(0, 40, 10))
    pick(window, user.folder / "a.csv", f"x_ft,y_ft,Cd\n{rows}")
    user.press(window.start)
    assert {"Cd estimate", "Cd kriging variance"} <= set(user.make_map())
    pause(0.5)
    assert "transform" not in user.told()


def test_a_folder_that_cannot_be_written_leaves_the_window_open(user, window):
    (user.folder / "sillmark").write_text("a file, where the folder should be")
    pick(window, DATA / "wide_german_excel.csv")
    assert user.press(window.start) == {}
    assert "cannot be written" in says(window) and window.isVisible() and window.start.isEnabled()


def test_closing_the_project_cancels_the_import(user, window):
    pick(window, DATA / "wide_german_excel.csv")
    click(window.start)
    QgsProject.instance().clear()
    user.wait()
    assert QgsProject.instance().count() == 0 and window.start.isEnabled()


def test_it_fits_a_small_screen_and_explains_every_control(window):
    pick(window, DATA / "long_flag.csv")
    pause()
    assert not window.isModal()
    assert window.frameGeometry().width() <= 1366 and window.frameGeometry().height() <= 728
    controls = window.findChildren((QAbstractButton, QComboBox, QLineEdit, QTableWidget))
    shown = [c for c in controls if c.isVisible() and not isinstance(c.parent(), QTableWidget)]
    assert len(shown) > 15 and [c for c in shown if not c.toolTip()] == []


def test_depths_keep_their_unit_where_each_hole_has_one_sample(user, window):
    rows = [
        f"BH{n},{n * 37 % 100},{n * 61 % 90},{n % 2 * 50},{n % 2 * 50 + 50},{n * 9 + 1}"
        for n in range(12)
    ]
    header = "Borehole,x,y,From (cm),To (cm),Lead (mg/kg)\n"
    pick(window, user.folder / "pits.csv", header + "\n".join(rows))
    window.set(crs="EPSG:32631")
    says(window)
    user.press(window.start)
    user.session.set(interval_top=0.5, interval_bottom=1.0)
    user.wait()
    assert sorted(user.session.samples.values) == [n * 9 + 1 for n in range(1, 12, 2)]


def test_boreholes_open_with_their_depths_and_the_next_file_starts_afresh(user, window):
    header = "Borehole,x,y,From (cm),To (cm),Lithology,Lead (mg/kg)\n"
    rows = [
        f"BH{hole},{hole * 37 % 100},{hole * 61 % 90},{top},{top + 50},{soil},{hole * 9 + top + 1}"
        for hole in range(12)
        for top, soil in ((0, "Fill"), (50, "Fill" if hole % 3 else "Clay"), (100, "Clay"))
    ]
    pick(window, user.folder / "holes.csv", header + "\n".join(rows))
    window.set(crs="EPSG:32631")
    says(window)
    (layer,) = user.press(window.start).values()
    assert len(user.session.samples) == 12  # in plan, since the holes have few samples
    user.session.set(depth_view="3d")
    user.wait()
    assert user.session.site.span == (-1.5, 0) and len(user.session.samples) == 36

    user.dock.pick_field("Lithology")
    user.wait()
    assert user.session.site.categories.labels == ("Clay", "Fill")
    assert user.session.value("area").grid.heights.tolist() == [-0.25, -0.75, -1.25]

    user.dock.pick_layer(layer.id(), "Lead")
    user.session.set(threshold=150.0, z_field="", z_end_field="")
    user.wait()
    assert "a field “depth”" in user.says("Data") and not user.session.three_d
    assert "Averaging hides a result above the threshold at 6 places (BH6," in user.says("Map")

    user.menu("Import lab results…")
    window.set(locations=str(DATA / "locations.csv"))
    pick(window, DATA / "wide_german_excel.csv")
    assert not window.state.locations


def test_an_ags_file_brings_its_strata_and_folds_the_lines_of_its_analytes(user, window):
    site = make_site(3, analytes=12)
    path = write_files(user.folder, FORMS["ags4"](site))
    assert "Holes are taken as vertical" in pick(window, path)
    assert all(note.topic != "analyte" for note in window.notes.notes)
    click(window.unfolded)
    assert sum(note.topic == "analyte" for note in window.notes.notes) == 12
    click(window.unfolded)

    added = user.press(window.start).values()
    (samples,) = [layer for layer in added if layer.isSpatial()]
    strata = QgsProject.instance().mapLayer(samples.customProperty("sillmark/strata"))
    assert [f.attributes()[1:] for f in strata.getFeatures()] == list(map(list, site.strata))
    assert user.session.state.layer.input == samples.id()


def test_the_roles_of_the_locations_are_set_in_their_own_tab(user, window):
    (user.folder / "survey.csv").write_text("Well,a,b\nA,10,20\nB,30,40\n")
    pick(window, user.folder / "a.csv", "Well,Cd\nA,1\nB,2")
    window.set(locations=str(user.folder / "survey.csv"))
    table = window.place_columns
    for row, role in ((1, "x"), (2, "y")):
        assert "LOCATIONS_COLUMNS" in says(window) and table.isVisible()
        where = table.visualItemRect(table.item(row, 1)).center()
        QTest.mouseClick(table.viewport(), LEFT, pos=where)
        (action,) = [each for each in table.menu.actions() if each.text() == role]
        QTest.mouseClick(table.menu, LEFT, pos=table.menu.actionGeometry(action).center())
    assert "as 2 points" in says(window)
    assert [window.points.item(1, i).text() for i in (1, 2)] == ["30", "40"]


def test_a_later_round_is_imported_into_the_same_layer(user, window):
    header = "Well,x,y,Date,Cd\nA,0,0,2024-01-05,1\n"
    (user.folder / "round 2.csv").write_text(header + "A,0,0,2024-06-05,2\n")
    pick(window, user.folder / "round 1.csv", header)
    type_into(window.form.more.lineEdit(), str(user.folder / "round 2.csv"))
    assert "Counted once 1 result" in says(window)
    (layer,) = user.press(window.start).values()
    assert [(f["date"].month(), f["Cd"]) for f in layer.getFeatures()] == [(1, "1"), (6, "2")]
