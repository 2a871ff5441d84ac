"""Contours in the preview and on the map, and the button that makes the figure."""

from qgis.core import QgsProject

from tests.mouse import wait_until


def test_from_the_preview_to_contours_and_an_open_layout(user):
    user.menu("Open the example")
    user.wait()
    user.session.set(folder=str(user.folder), threshold=500.0, cell_size=40.0, classed=True)
    user.enter("Map", "contour_values", "300, 500")
    preview = user.workbench.overlay.shown.preview
    assert {contour.value for contour in preview.drawings[0].contours} == {300, 500}
    assert [words for words, _ in preview.legend.entries] == ["≤ 300", "300 – 500", "> 500"]

    root = QgsProject.instance().layerTreeRoot()
    shown = [name for name, own in user.make_map().items() if root.findLayer(own).isVisible()]
    assert sorted(shown) == ["zinc contours (mg/kg)", "zinc estimate (mg/kg)"]

    added = user.press(user.step("Map").figure)
    wait_until(user.iface.openLayoutDesigners)
    (designer,) = user.iface.openLayoutDesigners()
    drawn = designer.layout().itemById("map").layers()
    assert {layer.name() for layer in drawn} >= added.keys() >= {"Samples", "Contours (mg/kg)"}
    assert not {layer.name() for layer in drawn} & {*shown, "Meuse samples"}
    assert (user.folder / "zinc_figure.pdf").read_bytes().startswith(b"%PDF")
    assert "The figure is ready" in user.told()
    designer.close()
