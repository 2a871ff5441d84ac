"""Downloads from the Water Quality Portal, in the columns of WQX 2 and of WQX 3."""

from __future__ import annotations

from ..layout import Layout, Role
from ..tables import Table

_STATIONS = {
    Role.LOCATION: "monitoringlocationidentifier locationidentifier",
    Role.AQUIFER: "aquifername sampleaquifer wellaquifername",
}
_AXES = (
    ("longitudemeasure", "latitudemeasure"),
    ("locationlongitudestandardized", "locationlatitudestandardized"),
    ("locationlongitude", "locationlatitude"),
    ("activitylocationlongitudemeasure", "activitylocationlatitudemeasure"),
)
_RESULTS = {
    Role.SAMPLE: "activityidentifier activityactivityidentifier",
    Role.DATE: "activitystartdate",
    Role.SAMPLE_TYPE: "activitytypecode",
    Role.ANALYTE: "characteristicname resultcharacteristic",
    Role.CAS: "resultcasnumber",
    Role.RESULT: "resultmeasurevalue resultmeasure",
    Role.UNIT: "resultmeasuremeasureunitcode resultmeasureunit",
    Role.LIMIT: "detectionquantitationlimitmeasuremeasurevalue detectionlimitmeasurea",
    Role.LIMIT_UNIT: "detectionquantitationlimitmeasuremeasureunitcode detectionlimitmeasureunita",
    Role.QUALIFIER: "measurequalifiercode resultmeasurequalifiercode",
    Role.MEDIUM: "activitymedianame activitymedia resultsamplefractiontext resultsamplefraction "
    "methodspeciationname resultmethodspeciation statisticalbasecode resultstatisticalbase "
    "resultparticlesizebasistext resultmeasureparticlesizebasis subjecttaxonomicname "
    "resultbiologicaltaxon",
}
_DEPTHS = (
    (
        "resultdepthheightmeasuremeasurevalue resultdepthheightmeasure",
        "",
        "resultdepthheightmeasuremeasureunitcode resultdepthheightmeasureunit",
    ),
    (
        "activitydepthheightmeasuremeasurevalue activitydepthheightmeasure",
        "",
        "activitydepthheightmeasuremeasureunitcode activitydepthheightmeasureunit",
    ),
    (
        "activitytopdepthheightmeasuremeasurevalue activitytopdepthmeasure",
        "activitybottomdepthheightmeasuremeasurevalue activitybottomdepthmeasure",
        "activitytopdepthheightmeasuremeasureunitcode activitytopdepthmeasureunit",
    ),
)
_CONDITIONS = ("resultdetectionconditiontext", "resultresultdetectioncondition")
_STATUSES = ("resultstatusidentifier", "resultmeasurestatusidentifier")
_BASES = ("resultweightbasistext", "resultweightbasis")


def lay_out(table: Table, layout: Layout) -> Layout | None:
    """The roles of a table of results or of stations, or None for any other table."""
    marks = ("organizationidentifier", "orgidentifier", "activityidentifier", "providername")
    has_results = all(layout.named(_RESULTS[role].split()) for role in (Role.ANALYTE, Role.RESULT))
    if not layout.named(_STATIONS[Role.LOCATION].split()):
        return None
    if not (has_results or (layout.named(marks) and any(layout.named(pair) for pair in _AXES))):
        return None

    def filled(names: str) -> int:
        found = layout.named(names.split())[:1]
        return sum(cell != "" for i in found for cell in table.column(i, layout.body(table)))

    x, y = max(_AXES, key=lambda pair: filled(pair[0]))
    roles = dict(_STATIONS)
    if filled(x):
        roles |= {Role.X: x, Role.Y: y}
    depths = max(_DEPTHS, key=lambda names: filled(names[0]))
    if filled(depths[0]):
        roles |= dict(zip((Role.DEPTH, Role.DEPTH_END, Role.DEPTH_UNIT), depths))
    layout = layout.with_named(roles | _RESULTS)
    layout = layout.with_named({Role.MEDIUM: " ".join(_BASES)})
    for names, meaning in ((_CONDITIONS, _condition), (_STATUSES, _status)):
        for index in layout.named(names):
            texts = set(table.texts(index, layout.body(table)))
            codes = tuple((text, meaning(text.lower())) for text in sorted(texts))
            layout = layout.with_role(index, Role.QUALIFIER).changed({index: {"codes": codes}})
    layout = layout.changed({i: {"unit": "°"} for i in layout.find(Role.X) + layout.find(Role.Y)})
    return layout.noting("format", f"Read {table.name} as a Water Quality Portal download.", False)


def _condition(text: str) -> str:
    """What a detection condition says. One that is not known stays, and is reported."""
    if any(words in text for words in ("not detected", "non-detect", "below", "not quantified")):
        return "<"
    if "above" in text or "too numerous" in text:
        return ">"
    return "R" if "contamination" in text else text


def _status(text: str) -> str:
    return "R" if text == "rejected" else ""
