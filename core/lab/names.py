"""What the name of a field says about its contents."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from .units import read_unit


def phrases(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Names in lower case, without spaces, accents or punctuation. In each list the best comes first.
DETECT_FLAGS = phrases(
    "detectflag detected detect isdetected isdetect detectedflag detectionflag detflag detectyn"
)
NON_DETECT_FLAGS = phrases(
    "nondetect nondetects nondetected notdetected isnondetect nondetectflag nd ndflag isnd "
    "censored iscensored censoredflag leftcensored censor censoring censorflag cens cen "
    "bdl bdlflag belowdetection belowdetectionlimit belowlimit belowdl belowlod belowloq lessthan"
)
QUALIFIERS = phrases(
    "prefix resultprefix operator sign vorzeichen interpretedqualifiers interpretedqualifier "
    "finalqualifier validatorqualifiers validatorqualifier validationqualifier qualifier "
    "qualifiers resultqualifier dataqualifier labqualifiers labqualifier labqual qual "
    "resultdetectionconditiontext measurequalifiercode remarkcode parvq labflag "
    "resultflag resultmodifier modifier flag flags"
)
LIMITS = phrases(
    "reportingdetectionlimit reportinglimit reportlimit limitofreporting rl rdl lor "
    "detectionlimit detlimit limitofdetection dl lod quantitationlimit quantificationlimit "
    "limitofquantification limitofquantitation limitedequantification lqana loq lq pql eql "
    "methoddetectionlimit mdl bestimmungsgrenze nachweisgrenze nwg "
    "detectionquantitationlimitmeasuremeasurevalue limit"
)
UNITS = phrases(
    "resultunit resultunits unit units uom unitofmeasure einheit unite unidad eenheid "
    "concunit concunits resultmeasuremeasureunitcode symuniteana"
)
LIMIT_UNITS = (
    *(limit + unit for limit in LIMITS for unit in ("unit", "units")),
    "detectionquantitationlimitmeasuremeasureunitcode",
)
RESULTS = phrases(
    "resultvalue result results resultnumeric reportresultvalue finalresult concentration conc "
    "value messwert ergebnis wert gehalt resultat valeur resultado valor waarde "
    "resultmeasurevalue resulttext resultval rsana"
)
ANALYTES = phrases(
    "chemicalname chemname originalchemname analyte analytename parameter parametername param "
    "chemical compound "
    "constituent determinand substance contaminant element characteristicname stoff parametre "
    "parametro analito component determinant lblongparametre analytegroupinganalyte"
)
PLACES = phrases(
    "sysloccode location locationid locationcode locationname locid loccode loc locaid station "
    "stationid stationname stationcode monitoringlocationidentifier well wellid wellname borehole "
    "boreholeid boring boringid holeid hole bhid dhid piezometer messstelle messpunkt bohrung "
    "standort point pointid samplepoint samplingpoint samplelocation punkt meetpunt"
)
FIELD_NAMES = phrases(
    "fieldid clientsampleid clientsampleid1st clientsampleidprimary clientid clientsampleref "
    "customersampleid fieldsampleid"
)
"""What the person who took a sample called it, which is often the name of its place."""
SAMPLES = phrases(
    "syssamplecode sample sampleid samplename sampleno samplenr samplenumber samplecode sampid "
    "sampleref samplereference probe probenummer probennummer probenbezeichnung probenid "
    "echantillon muestra monster"
)
LAB_SAMPLES = phrases("labsampleid labsamplenumber labsampleno labsampid labid labno labnumber")
LOCATIONS = (*PLACES, *FIELD_NAMES, "site", "siteid", *SAMPLES, "id", "name")
REPLICATES = phrases(
    "replicate rep replicateno duplicate time sampletime samplingtime round event campaign survey"
)
CHEMICAL_CODES = phrases(
    "cas casrn casno casnr casnumber chemcode analytecode parametercode cdparametre code"
)
GROUND_LEVELS = phrases(
    "groundlevel groundelevation groundelev groundsurfaceelevation surfaceelevation surfelev "
    "ground gl zcollar collarz collarelevation gok gelandehohe maaiveld"
)
AQUIFERS = phrases("aquifer aquifername aquiferzone grundwasserleiter")
EASTINGS = phrases(
    "x easting eastings east xcoord xcoordinate coordx xlocation xloc xutm utmx utme utmeast "
    "utmeasting rechtswert ostwert rechts xkoordinate pointx xrd longitude lon long lng"
)
NORTHINGS = phrases(
    "y northing northings north ycoord ycoordinate coordy ylocation yloc yutm utmy utmn utmnorth "
    "utmnorthing hochwert nordwert hoch ykoordinate pointy yrd latitude lat"
)
DEPTHS = phrases(
    "startdepth depthfrom fromdepth topdepth depthtop upperdepth sampletop samptop tiefevon "
    "depth sampledepth depthrange depthinterval sampledepthrange interval tiefe entnahmetiefe "
    "profondeur profundidad diepte from top von screentop"
)
DEPTH_ENDS = phrases(
    "enddepth depthto todepth bottomdepth depthbottom basedepth depthbase lowerdepth samplebottom "
    "samplebase sampbase tiefebis to bottom base bis screenbottom"
)
DEPTH_UNITS = phrases("depthunit depthunits")
DATES = phrases(
    "sampledate sampdate samplingdate datesampled sampleddate sampleddatetime sampledatetime "
    "collectiondate datecollected activitystartdate probenahmedatum entnahmedatum date datetime "
    "datum fecha dateprel"
)
SAMPLE_TYPES = phrases(
    "sampletypecode sampletype samptype qctype qccode qaqc qaqctype qc resulttypecode resulttype "
    "activitytypecode probenart probentyp"
)
MEDIA = phrases(
    "matrix matrixcode samplematrix samplematrixcode labmatrixcode matrixtype medium media "
    "leachatemethod samplematerialtype"
)
FRACTIONS = phrases(
    "fraction samplefraction totalordissolved totalorfiltered resultsamplefractiontext"
)
ELEVATIONS = phrases("z zcoord zcoordinate zlocation zloc elevation elev altitude")
REPORTABLE = phrases("reportableresult reportable")
DESCRIPTIONS = phrases(
    "fid ogcfid objectid oid gid no nr row index height time year "
    "comment comments note notes remark remarks bemerkung description lab laboratory method "
    "labid labsampleid cas casrn casnumber dilution dilutionfactor geometry geom wkt project "
    "status month day reading duration sequence inspector coordunits zone utmzone mgazone"
)
OF_SOMETHING_ELSE = frozenset(
    phrases(
        "water gw groundwater total final max secchi bedrock to parent analysis analysed analyzed "
        "extraction prep preparation report reported received receipt change construction "
        "drilled installed install end extracted prepared created updated modified entered "
        "completed completion issued approved"
    )
)
"""A depth or a date with one of these words in its name is not that of the sample."""

_NOT_MEASURED = frozenset(
    ANALYTES + LOCATIONS + EASTINGS + NORTHINGS + DEPTHS + DEPTH_ENDS + DEPTH_UNITS + DATES
    + SAMPLE_TYPES + MEDIA + FRACTIONS + ELEVATIONS + REPORTABLE + DESCRIPTIONS + LAB_SAMPLES
    + REPLICATES + CHEMICAL_CODES + GROUND_LEVELS + AQUIFERS
)  # fmt: skip
_COMPANIONS = frozenset(DETECT_FLAGS + NON_DETECT_FLAGS + QUALIFIERS + LIMITS + UNITS + LIMIT_UNITS)
_BRACKETED = re.compile(r"(.+?) ?[(\[]([^\[\]()]+(?:\([^()]*\))?)[)\]]")
_IDS = frozenset(
    phrases("id date code no nr num number serial identifier ref year geocode zip postcode")
)
_ERROR = re.compile(
    r"\b(?:err(?:or)?(?:[123]s)?|sd|stdev|stddev|std dev|[123]?sigma|[123]sd?|uncertainty|unc"
    r"|rsd|rpd|recovery)$"
)
_IN_INCHES = frozenset(
    phrases("depth top bottom from to thickness level diameter rain precipitation length width")
)


def words(name: str) -> list[str]:
    """`CdLabFlag` and `Cd lab-flag` both give cd, lab, flag."""
    plain = name
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", plain).casefold())


def tidy(name: str) -> str:
    """A name with single spaces, and with full-width and composed letters in their usual form."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("μ", "µ").split())


@lru_cache(maxsize=32768)
def split_unit(name: str) -> tuple[str, str]:
    """`Zinc (mg/kg)`, `Zinc mg/kg` and `Zinc_mg_kg` all give Zinc and mg/kg."""
    name = tidy(name)[:200]
    bracketed = _BRACKETED.fullmatch(name)
    if bracketed and read_unit(bracketed[2].replace("\ufffd", "µ")).known:
        return bracketed[1].rstrip("_,"), bracketed[2]
    for gap in re.finditer(r"[ _,]+(?:in )?", name):
        rest = name[gap.end() :]
        if rest.lower() == "in" and _IN_INCHES.isdisjoint(words(name[: gap.start()])[-1:]):
            continue  # indium
        for spelt in (
            rest,
            rest.replace("_", "/", 1),
            re.sub("^([muµn]?g)(kg|[lL])$", r"\1/\2", rest),
        ):
            unit = read_unit(spelt)
            # An underscore becomes a stroke only where that makes a concentration.
            fits = unit.kind in ("g/g", "g/l") or (spelt == rest and unit.known)
            if gap.start() and fits and unit.kind not in ("ph", "su", "opt"):
                return name[: gap.start()], unit.name
    return name, ""


@lru_cache(maxsize=32768)
def key(name: str) -> str:
    """A name as the lists above spell it, without its unit."""
    return "".join(words(split_unit(name)[0]))


def may_be_analyte(name: str) -> bool:
    """False for what names, places or describes a sample, and for lengths."""
    unit = split_unit(name)[1]
    if unit:
        return read_unit(unit).kind not in ("length", "°")
    return not describes_sample(name)


def describes_sample(name: str) -> bool:
    """Whether a column names, dates or places a sample, or gives the error of a result."""
    parts = words(split_unit(name)[0])
    if key(name) in _NOT_MEASURED or is_error(name) or name.endswith("#"):
        return True
    if "/" in read_unit(split_unit(name)[1]).kind:
        return False
    return bool(parts) and (parts[-1] in _IDS or parts[0] in ("year", "serial"))


def is_error(name: str) -> bool:
    """`Pb Error1s`, `Pb +/-` and `counting_sd` give the uncertainty of another column."""
    stem = split_unit(name)[0]
    return "±" in stem or "+/-" in stem or _ERROR.search(" ".join(words(stem))) is not None


def is_known(name: str) -> bool:
    """Whether this is one of the usual headings."""
    text = key(name)
    return text in _NOT_MEASURED or text in _COMPANIONS or text in RESULTS


def ends_in_role(name: str) -> bool:
    """Whether a name such as `Cd_flag` may be that of another field's companion."""
    parts = words(split_unit(name)[0])
    ends = {"".join(parts[start:]) for start in range(1, len(parts))}
    return bool(ends & {*_COMPANIONS, "q", "status", "det"}) or parts[:1] in (["unit"], ["flag"])
