"""The import path that the manual gives for reading workbooks."""

from .read.workbooks import open_table

__all__ = ["open_table"]
