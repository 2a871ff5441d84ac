"""A made-up site, written in each form that the importer reads."""

import csv
import io
import random
import zipfile
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

ELEMENTS = ["Pb", "Zn", "Cd", "As", "Cu", "Ni", "Cr", "Hg", "Co", "Sb", "Se", "Mo"]


class Result(NamedTuple):
    well: str
    x: float
    y: float
    sample: str
    depth: float
    day: date
    analyte: str
    value: float
    below: bool
    limit: float

    @property
    def cell(self):
        return "<" * self.below + f"{self.value:g}"


class Site(NamedTuple):
    results: list
    strata: list

    @property
    def wells(self):
        return sorted({result[:3] for result in self.results}, reverse=True)

    @property
    def samples(self):
        """Each sample's results, under its first."""
        found = {}
        for result in self.results:
            found.setdefault(result.sample, []).append(result)
        return {results[0]: results for results in found.values()}


def make_site(seed, wells=5, analytes=3):
    """Each well has two samples, at different depths and on different days."""
    rng, results, strata = random.Random(seed), [], []
    names = (ELEMENTS + [f"Compound {n}" for n in range(analytes)])[:analytes]
    for number in range(wells):
        place = (f"BH{number + 1}", round(rng.uniform(1, 2), 5), round(rng.uniform(52, 53), 5))
        strata += [(place[0], 0, 1.5, "MG", "Ash, brick"), (place[0], 1.5, 4, "TILL", 'A 2" seam')]
        for visit, depth in enumerate((0.5, 2.25)):
            day = date(2024, 1 + 5 * visit, 13) + timedelta(days=rng.randrange(15))
            for name in names:
                limit, below = rng.choice([0.5, 2, 10]), rng.random() < 0.3
                value = limit if below else round(limit + 0.01 + rng.lognormvariate(2, 1.5), 2)
                sample = f"S{number}-{visit}"
                results.append(Result(*place, sample, depth, day, name, value, below, limit))
    return Site(results, strata)


def write_files(folder, files):
    """Write a delivery, and give the path of its results, which come first."""
    for name, content in files.items():
        Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(folder, next(iter(files)))


def text(*parts, **dialect):
    """Each part is a header as text, or some rows."""
    written = io.StringIO()
    for part in parts:
        csv.writer(written, **dialect).writerows(
            [part.split(",")] if isinstance(part, str) else part
        )
    return written.getvalue()


def places(site):
    return text("Location,Longitude,Latitude", site.wells)


def long(site):
    rows = ([*r[:7], r.cell, "mg/kg"] for r in site.results)
    return {"long.csv": text("Well,lon,lat,Sample ID,Depth,Date,Analyte,Result,Unit", rows)}


def _wide_rows(site):
    names = [f"{r.analyte} (mg/kg)" for r in next(iter(site.samples.values()))]
    rows = ([*map(str, s[:6]), *(r.cell for r in rs)] for s, rs in site.samples.items())
    return [["Well", "lon", "lat", "Sample ID", "Depth", "Date", *names], *rows]


def wide(site):
    return {"wide.csv": text(_wide_rows(site))}


def german(site):
    header, *rows = _wide_rows(site)
    rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    return {"breit.csv": text([["Prüfbericht"], header], rows, delimiter=";").encode("cp1252")}


def angles(site):
    def angle(degrees, side):
        minutes, seconds = divmod(round(degrees * 3600, 4), 60)
        return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.4f}\"{side}"

    header, *rows = _wide_rows(site)
    rows = [[r[0], angle(float(r[1]), "E"), angle(float(r[2]), "N"), *r[3:]] for r in rows]
    return {"angles.csv": text([header], rows)}


def excel_xml(site):
    def cell(value):
        kind = "Number" if value.replace(".", "").isdigit() else "String"
        return f'<Cell><Data ss:Type="{kind}">{escape(value)}</Data></Cell>'

    rows = "\n".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in _wide_rows(site))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return {
        "report.xls": f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Soil"><Table>{rows}</Table></Worksheet></Workbook>'
    }


def crosstab(site):
    samples = site.samples
    above = {"Sample Type": ["REG"] * len(samples)}
    for label, at in {"Lab Sample Number": 3, "Sample Date": 5, "Client sample ID": 0}.items():
        above[label] = [sample[at] for sample in samples]
    above["Depth (m)"] = [sample.depth for sample in samples]
    above["Purchase Order"] = [4021] * len(samples)
    rows = [["", "", f"{label}:", *cells] for label, cells in above.items()]
    lines = [[rs[0].analyte, "mg/kg", 1, *(r.cell for r in rs)] for rs in zip(*samples.values())]
    return {"xtab.csv": text(rows, "Analyte,Unit,LOR", "Metals", lines), "wells.csv": places(site)}


def xrf(site):
    names = [r.analyte for r in next(iter(site.samples.values()))]
    header = "Reading No,Location,Sample,Depth,Date,Duration,Units"
    header += "".join(f",{name},{name} Error" for name in names)
    rows = [
        [n, s.well, s.sample, s.depth, s.day, 60, "ppm"]
        + [cell for r in rs for cell in (("<LOD", r.value) if r.below else (r.value, 0.3))]
        for n, (s, rs) in enumerate(site.samples.items())
    ]
    return {"xrf.csv": text(header, rows), "wells.csv": places(site)}


def gwsdat(site):
    wells = site.wells + [()] * len(site.results)
    rows = (
        [r.well, r.analyte, r.day, "ND" * r.below + r.cell, "mg/kg", "", *well]
        for r, well in zip(site.results, wells)
    )
    header = "WellName,Constituent,SampleDate,Result,Units,,WellName,XCoord,YCoord"
    return {"gwsdat.csv": text("Monitoring Data", header, rows)}


def esdat(site):
    results = [[r.sample, r.analyte, "<" * r.below, r.value, "mg/kg"] for r in site.results]
    samples = [
        [s.sample, f"{s.day:%d %b %Y} 10:00", s.well, s.depth, "Normal"] for s in site.samples
    ]
    return {
        "Yard.ESDAT_7.Chemistry2e.CSV": text(
            "SampleCode,OriginalChemName,Prefix,Result,Result_Unit", results, "QC1,Pb,,98,%"
        ),
        "Yard.ESDAT_7.Sample2e.CSV": text(
            "SampleCode,Sampled_Date_Time,Field_ID,Depth,Sample_Type", samples, "QC1,,,,LCS"
        ),
        "Yard locations.csv": places(site),
    }


def equis(site):
    results = [
        [r.sample, r.analyte, "" if r.below else r.value, "mg/kg", "YN"[r.below], r.limit, "Yes"]
        for r in site.results
    ]
    samples = [[s.sample, "N", f"{s.day:%m/%d/%Y}", s.well, s.depth, "m"] for s in site.samples]
    header = "#sys_sample_code,chemical_name,result_value,result_unit,detect_flag"
    header += ",reporting_detection_limit,reportable_result"
    listing = "#sys_sample_code,sample_type_code,sample_date,sys_loc_code,start_depth,depth_unit"
    return {
        "yard.TestResultQC_v1.txt": text(header, results, delimiter="\t"),
        "yard.Sample_v1.txt": text(listing, samples, delimiter="\t"),
        "yard.Location_v1.txt": text("#sys_loc_code,x_coord,y_coord", site.wells, delimiter="\t"),
    }


def equis_zip(site):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in reversed(equis(site).items()):
            archive.writestr(zipfile.ZipInfo(name), content)
    return {"edd.zip": data.getvalue()}


def _portal_rows(site):
    for r in site.results:
        result = ["Not Detected", "", ""] if r.below else ["", r.value, "mg/kg"]
        yield ["ORG", r.sample, r.day, r.depth, r.well, r.analyte, *result, r.limit, "mg/kg"]


def portal_2(site):
    header = (
        "OrganizationIdentifier,ActivityIdentifier,ActivityStartDate,"
        "ActivityDepthHeightMeasure/MeasureValue,MonitoringLocationIdentifier,CharacteristicName,"
        "ResultDetectionConditionText,ResultMeasureValue,ResultMeasure/MeasureUnitCode,"
        "DetectionQuantitationLimitMeasure/MeasureValue,"
        "DetectionQuantitationLimitMeasure/MeasureUnitCode"
    )
    stations = "MonitoringLocationIdentifier,LongitudeMeasure,LatitudeMeasure,ProviderName"
    return {
        "result.csv": text(header, _portal_rows(site)),
        "station.csv": text(stations, site.wells),
    }


def portal_3(site):
    header = (
        "Org_Identifier,Activity_ActivityIdentifier,Activity_StartDate,Activity_DepthHeightMeasure,"
        "Location_Identifier,Result_Characteristic,Result_ResultDetectionCondition,Result_Measure,"
        "Result_MeasureUnit,DetectionLimit_MeasureA,DetectionLimit_MeasureUnitA,"
        "Location_Longitude,Location_Latitude"
    )
    rows = ([*row, r.x, r.y] for row, r in zip(_portal_rows(site), site.results))
    return {"wqx3.csv": text(header, rows)}


def geotracker(site):
    rows = [
        ["T06", r.well, r.day, r.sample, "CS", r.analyte]
        + ([0, "ND"] if r.below else [r.value, "="])
        + [r.limit, "MG/KG"]
        for r in site.results
    ]
    added = [*rows[0][:5], "BR4FBZ", 97, "SU", "", "PERCENT"]
    header = "GLOBAL_ID,FIELD_PT_NAME,LOGDATE,SAMPID,QCCODE,PARLABEL,PARVAL,PARVQ,REPDL,UNITS"
    return {
        "YoloEDF.txt": text(header, rows, [added], delimiter="\t"),
        "YoloGeoXY.txt": text("FIELD_PT_NAME,LONGITUDE,LATITUDE", site.wells, delimiter="\t"),
    }


def sandre(site):
    rows = [[*r[:7], f"{r.value:g}", 10 if r.below else 1, "mg/kg"] for r in site.results]
    header = "Station,lon,lat,Echantillon,Profondeur,Date,Paramètre,Résultat,Code remarque,Unité"
    return {"eau.csv": text(header, rows)}


def _ags_groups(site, hole):
    key = f"{hole}_ID,SAMP_TOP,SAMP_REF,SAMP_TYPE"
    return {
        "PROJ": ("PROJ_ID", [["P1"]]),
        hole: (f"{hole}_ID,{hole}_NATE,{hole}_NATN,{hole}_GL", [[*w, 21.5] for w in site.wells]),
        "GEOL": (f"{hole}_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL,GEOL_DESC", site.strata),
        "SAMP": (
            f"{key},SAMP_ID,SAMP_{'DTIM' if hole == 'LOCA' else 'DATE'}",
            [[s.well, f"{s.depth:.3f}", 1, "ES", s.sample, s.day] for s in site.samples],
        ),
    }, f"{key},SAMP_ID"


def ags4(site):
    groups, key = _ags_groups(site, "LOCA")
    groups["ERES"] = (
        f"{key},ERES_NAME,ERES_MATX,ERES_RVAL,ERES_RTXT,ERES_RUNI",
        [
            [r.well, r.depth, 1, "ES", r.sample, r.analyte, "SOLID", r.value, r.cell, "mg/kg"]
            for r in site.results
        ],
    )
    parts = []
    for name, (headings, rows) in groups.items():
        parts += [f"GROUP,{name}", f"HEADING,{headings}", [["DATA", *row] for row in rows], [[]]]
    return {"site.ags": text(*parts, quoting=csv.QUOTE_ALL)}


def ags3(site):
    groups, key = _ags_groups(site, "HOLE")
    groups["CODE"] = ("CODE_CODE,CODE_DESC", sorted({(f"{r[6]}S", r[6]) for r in site.results}))
    rows = []
    for r in site.results:
        rows += [[r.well, r.depth, 1, "ES", r.sample, f"{r.analyte}S", "SOLID_TOT", r.cell, ""]]
        rows += [["<CONT>", *[""] * 7, "mg/kg"]]
    groups["CNMT"] = (f"{key},CNMT_TYPE,CNMT_TTYP,CNMT_RESL,CNMT_UNIT", rows)
    parts = []
    for name, (headings, rows) in groups.items():
        first, *others = [f"*{heading}" for heading in headings.split(",")]
        parts += [f"**{name}", [[first, ""], others] if others else [[first]], rows, [[]]]
    return {"site.ags": text(*parts, quoting=csv.QUOTE_ALL)}


FORMS = {
    form.__name__: form
    for form in (
        long, wide, german, angles, excel_xml, crosstab, xrf, gwsdat, esdat, equis, equis_zip,
        portal_2, portal_3, geotracker, sandre, ags4, ags3,
    )
}  # fmt: skip
