"""Saying what to install, before an import fails with a traceback."""

from __future__ import annotations

import sys
from functools import cache
from importlib import import_module

from qgis.PyQt.QtCore import QCoreApplication

# A damaged or mismatched scipy often imports, and fails only in its compiled parts.
_PARTS = ("linalg", "special", "spatial", "optimize", "sparse", "ndimage", "interpolate", "stats")
_CURES = {
    "win32": "Run the OSGeo4W Setup from QGIS's folder in the Start menu, choose Advanced Install"
    " and add python3-{0}; or install QGIS again with its standalone installer.",
    "darwin": "Install QGIS again from qgis.org, whose package includes it.",
}
_LINUX_CURE = "Install the package python3-{0} with your package manager, and restart QGIS."


@cache
def package_problem() -> str:
    """A message if numpy or scipy is missing or cannot be imported, or else nothing.

    It imports them, which is slow, so it is not for QGIS's start-up.
    """
    for module in ("numpy", "scipy", *(f"scipy.{part}" for part in _PARTS)):
        try:
            import_module(module)
        except Exception as error:  # a mismatch of versions can raise any kind
            return _message(module.partition(".")[0], error)
    return ""


def _message(package: str, error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name == package:
        need = QCoreApplication.translate("Sillmark", "Sillmark needs {0}, which this QGIS lacks.")
    else:
        need = QCoreApplication.translate(
            "Sillmark",
            "Sillmark needs {0}, which is installed but cannot be loaded ({1}). If you added"
            " numpy or scipy with pip, remove them. If not, install it again.",
        )
    cure = QCoreApplication.translate("Sillmark", _CURES.get(sys.platform, _LINUX_CURE))
    reason = str(error).strip().rpartition("\n")[2] or type(error).__name__
    return f"{need} {cure}".format(package, reason)
