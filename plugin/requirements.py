"""Saying what to install, before an import fails with a traceback."""

from __future__ import annotations

import sys
from importlib.util import find_spec

from qgis.PyQt.QtCore import QCoreApplication

_CURES = {
    "win32": "Run the OSGeo4W Setup from QGIS's folder in the Start menu, choose Advanced Install"
    " and add python3-scipy; or install QGIS again with its standalone installer.",
    "darwin": "Install QGIS again from qgis.org, whose package includes it.",
}
_LINUX_CURE = "Install the package python3-scipy with your package manager, and restart QGIS."


def missing_packages() -> str:
    """A message if numpy or scipy is missing, or else nothing."""
    missing = [name for name in ("numpy", "scipy") if find_spec(name) is None]
    if not missing:
        return ""
    need = QCoreApplication.translate("Sillmark", "Sillmark needs {}, which this QGIS lacks.")
    cure = QCoreApplication.translate("Sillmark", _CURES.get(sys.platform, _LINUX_CURE))
    return f"{need.format(', '.join(missing))} {cure}"
