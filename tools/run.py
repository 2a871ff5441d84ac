"""Show the example: in QGIS if there is a display, otherwise as rasters."""

import os
import sys
from pathlib import Path

from . import PACKAGE, ROOT
from .plugin_zip import build_zip
from .qgis_profile import ProcessError, Profile

STARTUP = f"""\
import qgis.utils
qgis.utils.plugins["{PACKAGE}"].open_example()
"""


def has_display() -> bool:
    return sys.platform == "darwin" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def krige_example(profile: Profile, folder: Path) -> None:
    example = profile.plugin / "resources" / "example"
    results = profile.run(
        f"{PACKAGE}:krige",
        INPUT=example / "meuse.geojson",
        FIELD="zinc",
        BOUNDARY=example / "meuse_boundary.geojson",
        ESTIMATE=folder / "zinc_estimate.tif",
        VARIANCE=folder / "zinc_variance.tif",
    )
    print(f"Estimate: {results['ESTIMATE']}\nVariance: {results['VARIANCE']}")


def main() -> int:
    folder = ROOT / "build" / "run"
    profile = Profile.install(build_zip(folder), folder)
    if has_display():
        script = folder / "open_example.py"
        script.write_text(STARTUP, encoding="utf-8")
        return profile.desktop(script)
    print("There is no display, so qgis_process kriges the example: zinc in the Meuse flood plain.")
    try:
        krige_example(profile, folder)
    except ProcessError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
