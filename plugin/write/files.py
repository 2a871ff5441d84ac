"""What writing rasters and writing tables share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal

from ...core.files import unwritable


def free_name(path: Path) -> Path:
    """`path`, or the first of `name_2`, `name_3`, … that does not exist."""
    candidate, count = path, 1
    while candidate.exists():
        count += 1
        candidate = path.with_name(f"{path.stem}_{count}{path.suffix}")
    return candidate


@contextmanager
def gdal_checked(path: Path) -> Iterator[None]:
    """Turn what GDAL reports into our error, whether or not its exceptions are switched on."""
    failures: list[str] = []

    def collect(level: int, code: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise unwritable(path, failures[0].rpartition(":")[2].strip())
