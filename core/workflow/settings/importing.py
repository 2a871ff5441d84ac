"""The settings of an import, and what they make of a file."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ...lab import Imported, ImportOptions, Layout, Table
from ...lab.contents import Contents
from ...lab.overrides import ROLE_NAMES
from ...messages import Note, SillmarkError
from .options import Kind, Settings, option

SEPARATORS = {"auto": "auto", "comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
_ENCODINGS = {
    "auto": "From the file",
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1257": "Baltic",
    "cp850": "MS-DOS",
    "mac-roman": "Macintosh",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_DEPTH = "in the file's own unit. A sample must lie wholly within the range."


@dataclass(frozen=True)
class ImportSettings(Settings):
    """`locations` is a path or a layer's id, and `crs` is an authority's code or WKT."""

    input: str = option(
        "",
        Kind.TEXT,
        "Results",
        "The laboratory's file: CSV, a workbook, AGS, GSLIB's format or a zip, with a row for each"
        " sample or each result, or a column for each sample.",
    )
    locations: str = option(
        "",
        Kind.POINTS,
        "Locations",
        "A point layer, or a file of names and coordinates. Needed only if the results have no"
        " coordinates of their own, and none are found in the same file or beside it.",
        empty="from the results",
    )
    crs: str = option(
        "",
        Kind.TEXT,
        "CRS",
        "The CRS that the coordinates are written in. If it is not set, longitude and latitude"
        " are taken as WGS 84, and other coordinates get no CRS. A layer of locations keeps its"
        " own.",
    )
    min_depth: float | None = option(
        None,
        Kind.NUMBER,
        "Least depth",
        f"The top of the depths to import, {_DEPTH}",
        empty="from",
        main=True,
    )
    max_depth: float | None = option(
        None,
        Kind.NUMBER,
        "Greatest depth",
        f"The bottom of the depths, {_DEPTH}",
        empty="to",
        main=True,
    )
    first_date: str = option(
        "",
        Kind.TEXT,
        "First date",
        "The first day to import, as in 2024-01-31.",
        empty="from",
        main=True,
    )
    last_date: str = option(
        "",
        Kind.TEXT,
        "Last date",
        "The last day to import, as in 2024-12-31.",
        empty="to",
        main=True,
    )
    sheet: str = option(
        "", Kind.TEXT, "Sheet", "The workbook's sheet of results. By default, the longest."
    )
    samples_in: str = option(
        "auto",
        Kind.CHOICE,
        "Samples in",
        "Whether the file has a row for each sample or result, or a column for each sample with"
        " the analytes down the side.",
        choices={"auto": "From the file", "rows": "Rows", "columns": "Columns"},
    )
    header_row: int | None = option(
        None, Kind.COUNT, "Header row", "The row of headings, counted from 1. By default, guessed."
    )
    columns: str = option(
        "",
        Kind.TEXT,
        "Roles of columns",
        "Corrections to the guessed roles, as in: Well=location; #5=qualifier:Cadmium. The roles"
        f" are {', '.join(ROLE_NAMES)}.",
    )
    encoding: str = option(
        "auto",
        Kind.CHOICE,
        "Encoding",
        "How the file stores letters such as µ and é. Change it if they look wrong.",
        choices=_ENCODINGS,
    )
    separator: str = option(
        "auto",
        Kind.CHOICE,
        "Separator",
        "What stands between the cells of a text file.",
        choices={name: name.capitalize() for name in SEPARATORS} | {"auto": "From the file"},
    )
    decimal: str = option(
        "auto",
        Kind.CHOICE,
        "Decimal mark",
        "How to read text such as 1,234. Usually the other numbers settle it.",
        choices={"auto": "From the file", "point": "Point", "comma": "Comma"},
    )
    date_order: str = option(
        "auto",
        Kind.CHOICE,
        "Date order",
        "How to read a date such as 01/02/2024. Usually the other dates settle it.",
        choices={"auto": "From the file", "dmy": "Day first", "mdy": "Month first"},
    )
    no_data: float | None = option(
        None,
        Kind.NUMBER,
        "No-data code",
        "A number, such as -9999, that stands for no result.",
        empty="none",
    )
    negatives_are_limits: bool = option(
        False,
        Kind.FLAG,
        "Negative values are non-detects",
        "Read -2 as <2, as some databases store it.",
    )
    locations_sheet: str = option(
        "",
        Kind.TEXT,
        "Locations' sheet",
        "The workbook's sheet of locations. By default, the first with names and coordinates.",
    )
    locations_field: str = option(
        "",
        Kind.TEXT,
        "Locations' names",
        "The field or column of the locations that holds their names. By default, the one that"
        " matches the results.",
    )
    locations_columns: str = option(
        "",
        Kind.TEXT,
        "Roles of the locations' columns",
        "Corrections to the guessed roles in a table of locations, as in: Hole=location; E=x; N=y;"
        " RL=ground_level.",
    )
    sample_table: str = option(
        "",
        Kind.TEXT,
        "Sample table",
        "A file that gives each sample's place, depth, date and type, as EQuIS and ESdat have."
        " By default, it is looked for in the file of results and beside it.",
    )
    more_inputs: tuple[str, ...] = option(
        (),
        Kind.WORDS,
        "More results",
        "Further files to import into the same layer, such as later rounds of sampling. A result"
        " that is delivered twice counts once.",
    )
    non_detect_codes: str = option(
        "",
        Kind.TEXT,
        "Non-detect codes",
        "The laboratory's own codes for a non-detect in a column of qualifiers, as in: 2, 10.",
        empty="from the file",
    )
    dates_as_text: bool = option(
        False,
        Kind.FLAG,
        "Write dates as text",
        "Make the field of dates a text field, for a script that expects text such as 2024-01-31.",
    )

    def import_options(self) -> ImportOptions:
        return ImportOptions(
            self.min_depth,
            self.max_depth,
            _day(self.first_date),
            _day(self.last_date),
            self.decimal,
            self.date_order,
            self.negatives_are_limits,
            self.no_data,
            self.non_detect_codes,
        )


IMPORT_OPTIONS = ImportSettings.options()


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text.partition("T")[0]) if text else None
    except ValueError:
        raise SillmarkError(f"“{text}” is not a date. Write it as 2024-01-31.") from None


@dataclass
class Delivery:
    """A file as far as it could be read. `problem` says what stopped the reading."""

    opened: Table | None = None
    """The table as the file has it. `table` is the same, turned and joined to its samples."""
    table: Table | None = None
    layout: Layout | None = None
    contents: Contents = Contents()
    locations_table: Table | None = None
    locations_layout: Layout | None = None
    sample_table: str = ""
    locations_sheet: str = ""
    locations_sheets: tuple[str, ...] = ()
    locations_field: str = ""
    locations_fields: tuple[str, ...] = ()
    imported: Imported | None = None
    crs: Any = None
    notes: list[Note] = field(default_factory=list)
    problem: str = ""
