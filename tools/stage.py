"""Make `sillmark`, `tools` and `tests` importable by the Python that runs this script.

A checkout's folder can have any name, so build/stage holds links under the right names, and a
.pth file puts it on the venv's path. Edits show at once, in child processes too.
"""

import os
import sysconfig
from pathlib import Path

from . import CONTENT, PACKAGE, ROOT

STAGE = ROOT / "build" / "stage"


def link(path: Path, target: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.is_symlink():
        path.symlink_to(os.path.relpath(target, path.parent))


def main() -> None:
    for name in CONTENT:
        link(STAGE / PACKAGE / name, ROOT / name)
    for name in ("tools", "tests"):
        link(STAGE / name, ROOT / name)
    site = Path(sysconfig.get_path("purelib")).resolve()
    (site / f"{PACKAGE}.pth").write_text(os.path.relpath(STAGE, site) + "\n")


if __name__ == "__main__":
    main()
