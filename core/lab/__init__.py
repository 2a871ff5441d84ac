"""Laboratory results as they are delivered: cells such as `<0.05`, columns and whole files."""

from .cells import Status
from .columns import Column, read_column
from .companions import Companions, doubtful_companions, guess_companions
from .files import parse_table, read_table
from .guessing import guess_layout
from .imported import Analyte, Imported, Point
from .importing import import_results
from .layout import Heading, Layout, Role
from .locations import Location, Locations, read_locations
from .selection import ImportOptions
from .tables import Table, table_from_rows
from .turning import orient

__all__ = [
    "Analyte",
    "Column",
    "Companions",
    "Heading",
    "ImportOptions",
    "Imported",
    "Layout",
    "Location",
    "Locations",
    "Point",
    "Role",
    "Status",
    "Table",
    "doubtful_companions",
    "guess_companions",
    "guess_layout",
    "import_results",
    "orient",
    "parse_table",
    "read_column",
    "read_locations",
    "read_table",
    "table_from_rows",
]
