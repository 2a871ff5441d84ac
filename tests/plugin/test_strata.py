"""The strata that a section draws."""

from qgis.core import QgsProject

from sillmark.core.workflow.section import Trace
from sillmark.ui.pages.strata import Bed, beds_of
from tests.layers import make_layer, point_layer

FIELDS = "location:string depth_from:double depth_to:double stratum:string description:string"


def test_strata_hang_from_their_holes_and_are_named_by_their_main_soil():
    rows = [
        (None, "bh 1", 0.0, 2.0, "102", "MADE GROUND: ash"),
        (None, "BH1", 2.0, 6.0, "Till", "Firm sandy CLAY"),
        (None, "BH2", 0.0, 1.0, "Peat", ""),
    ]
    samples, table = point_layer([(0, 0, 1.0)]), make_layer("None", rows, fields=FIELDS)
    QgsProject.instance().addMapLayers([samples, table])
    samples.setCustomProperty("sillmark/strata", table.id())
    beds = beds_of(samples.id(), [Trace("BH1", 30, 50, 48)], scale=0.5)
    QgsProject.instance().removeMapLayers([samples.id(), table.id()])
    assert beds == [Bed("Made ground", 30, 50, 49), Bed("Till", 30, 49, 47)]
