"""Run a Python module inside the real QGIS window, with the zip installed in a clean profile.

python -m tools.in_qgis pytest tests/desktop
"""

import os
import sys
import sysconfig
import tempfile
from pathlib import Path

from . import ROOT
from .plugin_zip import build_zip
from .qgis_profile import Profile
from .stage import STAGE

# The paths go last, so that `sillmark` is the installed copy. QGIS is left by os._exit, since it
# would otherwise ask whether to save the project.
STARTUP = """
import os, runpy, sys, traceback
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

def main():
    sys.path += {paths!r}
    sys.argv, sys.stdout, sys.stderr = {arguments!r}, sys.__stdout__, sys.__stderr__
    sys.dont_write_bytecode = True
    os.chdir({root!r})
    code = 0
    try:
        runpy.run_module(sys.argv[0], run_name="__main__")
    except SystemExit as end:
        code = int(end.code or 0)
    except BaseException:
        traceback.print_exc()
        code = 1
    sys.stdout.flush()
    os._exit(code)

iface.mainWindow().setGeometry(0, 0, 1366, 768)
QTimer.singleShot(0, main)
"""
_LONGEST = 1200


def main(arguments: list[str]) -> int:
    paths = [sysconfig.get_path("purelib"), str(STAGE)]
    with tempfile.TemporaryDirectory() as name:
        folder, script = Path(name), Path(name, "startup.py")
        script.write_text(STARTUP.format(paths=paths, arguments=arguments, root=str(ROOT)), "utf-8")
        os.environ["PYTHONFAULTHANDLER"] = "1"
        return Profile.install(build_zip(folder), folder).desktop(script, timeout=_LONGEST)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
