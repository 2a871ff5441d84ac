"""What writing rasters and writing tables share."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal

from ...core.files import unwritable

_SIDECARS = {
    ".shp": ".shx .dbf .prj .qpj .cpg .qix .sbn .sbx .fbn .fbx .ain .aih .ixs .mxs .idm .ind"
    " .shp.xml",
    ".csv": ".csvt",
    ".gml": ".gfs .xsd",
    ".tab": ".dat .map .id .ind",
    ".tif": ".tif.aux.xml .tif.ovr .tif.msk",
    ".tiff": ".tiff.aux.xml .tiff.ovr .tiff.msk",
}


def companions(path: Path, endings: Iterable[str]) -> list[Path]:
    """The existing files that have the stem of `path`, and one of `endings` or of its format's
    sidecars. An index, a CRS or statistics left from an earlier file would be wrong."""
    sidecars = _SIDECARS.get(path.suffix.lower(), "").split()
    stem = os.path.normcase(path.stem)
    own = {path.with_name(path.stem + ending) for ending in endings}
    others = {
        file
        for file in path.parent.iterdir()
        if os.path.normcase(file.name).startswith(stem)
        and file.name[len(stem) :].lower() in sidecars
    }
    found = {
        (file.name.lower(), file.stat().st_ino): file for file in own | others if file.is_file()
    }
    return sorted(found.values())  # each once, where a disk ignores case


def in_use(path: Path) -> bool:
    """Whether a program has the file open: Windows refuses to move it, or SQLite has a log."""
    try:
        os.replace(path, path)
    except PermissionError:
        return True
    return os.path.exists(f"{path}-wal")


def free_name(path: Path, taken: Collection[Path] = ()) -> Path:
    """`path`, or the first of `name_2`, `name_3`, … that neither exists nor is `taken`."""
    candidate, count = path, 1
    while candidate.exists() or candidate in taken:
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
