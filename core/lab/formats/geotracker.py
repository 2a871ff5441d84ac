"""California's Electronic Deliverable Format (EDF) with a header, as GeoTracker exports it."""

from __future__ import annotations

from ...messages import SillmarkError, listed
from ..coordinates import place_coordinates
from ..layout import Layout, Role
from ..tables import Table

_ROLES = {
    Role.LOCATION: "fieldptname locid",
    Role.SAMPLE: "sampid labsampid",
    Role.DATE: "logdate sampdate",
    Role.REPLICATE: "logtime samptime",
    Role.SAMPLE_TYPE: "qccode",
    Role.MEDIUM: "matrix lchmeth",
    Role.ANALYTE: "parlabel parameter",
    Role.RESULT: "parval value",
    Role.QUALIFIER: "parvq",
    Role.LIMIT: "repdl rl labdl mdl",
    Role.UNIT: "units",
    Role.DEPTH: "depth sampledepth",
}
# Surrogates and internal standards were added by the laboratory, and are no results.
_QUALIFIERS = (("SU", "QC"), ("IN", "QC"), ("TI", ""))


def lay_out(table: Table, layout: Layout) -> Layout | None:
    """The roles of a table of results or of GEO_XY's points, or None for any other table."""
    has_results = bool(layout.named(("parval", "parvq"))) and all(
        layout.named(_ROLES[role].split()) for role in (Role.ANALYTE, Role.RESULT)
    )
    if not layout.named(("fieldptname", "locid")[: 1 + has_results]):
        return None
    layout = place_coordinates(table, layout)
    if not has_results:
        return layout.with_named({Role.LOCATION: "fieldptname"}) if layout.axes else None
    for index in () if layout.axes else layout.named(("globalid",)):
        if (
            len(sites := sorted(filter(str.isalnum, set(table.texts(index, layout.body(table))))))
            > 1
        ):
            raise SillmarkError(
                f"{table.name} holds several sites ({listed(sites, 3)}), whose wells may share "
                "names. Download or keep the rows of one GLOBAL_ID."
            )
    layout = layout.with_named(_ROLES)
    layout = layout.changed({i: {"codes": _QUALIFIERS} for i in layout.find(Role.QUALIFIER)})
    return layout.noting("format", f"Read {table.name} as GeoTracker's EDF.", False)
