"""Unpack the part of pyqtgraph that we use into _vendor/, and make it a well-behaved guest.

The copy takes its Qt binding from QGIS, leaves the interpreter and the application as it found
them, and has nothing that Bandit reports. An edit that does not match exactly once stops the
build, so a new release cannot slip through half edited.
"""

import ast
import re
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Optional

from . import ROOT

# Each is `pyqtgraph.NAME`, from graphicsItems/ or widgets/.
ITEMS = """
    AxisItem BarGraphItem ButtonItem ColorBarItem ErrorBarItem FillBetweenItem GraphicsItem
    GraphicsLayout GraphicsObject GraphicsWidget GraphicsWidgetAnchor ImageItem InfiniteLine
    ItemGroup LabelItem LegendItem LinearRegionItem PlotCurveItem PlotDataItem PlotItem
    ScatterPlotItem TargetItem TextItem UIGraphicsItem ViewBox
"""
WIDGETS = "GraphicsLayoutWidget GraphicsView PlotWidget"

# What those need in turn, as patterns.
SUPPORT = """
    __init__.py Point.py WidgetGroup.py colormap.py debug.py functions.py functions_qimage.py
    GraphicsScene/__init__.py GraphicsScene/GraphicsScene.py GraphicsScene/mouseEvents.py
    Qt/**/*.py graphicsItems/__init__.py widgets/__init__.py
    util/__init__.py util/cupy_helper.py util/numba_helper.py
    icons/__init__.py icons/*.png icons/invisibleEye.svg
    colors/maps/CC0* colors/maps/cividis.csv colors/maps/inferno.csv colors/maps/magma.csv
    colors/maps/plasma.csv colors/maps/viridis.csv
"""

NOTICE = """\
This is part of pyqtgraph (https://www.pyqtgraph.org), under the licence in LICENSE.txt.
Sillmark's build has pruned and edited it: see tools/vendor.py in Sillmark's source.
"""


class Source:
    """One Python file, rewritten by each edit."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def replace(self, pattern: str, replacement: str = "") -> None:
        """Replace the one match of a pattern, in which `.` also matches a line's end."""
        text = self.path.read_text(encoding="utf-8")
        text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE | re.DOTALL)
        if count != 1:
            raise SystemExit(f"{self.path.name}: {count} matches, not one, for {pattern}")
        self.path.write_text(text, encoding="utf-8")

    def remove(self, *names: str) -> None:
        """Remove functions, methods or classes."""
        for name in names:
            tree = ast.parse(self.path.read_bytes())
            found = [node for node in ast.walk(tree) if _defines(node) == name]
            if len(found) != 1:
                raise SystemExit(f"{self.path.name}: {len(found)} definitions, not one, of {name}")
            self._cut(found[0])

    def keep_only(self, *names: str) -> None:
        """Remove every other top-level function and class."""
        for node in reversed(ast.parse(self.path.read_bytes()).body):
            if _defines(node) not in (None, *names):
                self._cut(node)

    def _cut(self, node: ast.AST) -> None:
        numbers = [getattr(part, "lineno", sys.maxsize) for part in ast.walk(node)]
        lines = self.path.read_text(encoding="utf-8").split("\n")
        del lines[min(numbers) - 1 : getattr(node, "end_lineno", None)]
        self.path.write_text("\n".join(lines), encoding="utf-8")


def _defines(node: ast.AST) -> Optional[str]:
    return node.name if isinstance(node, (ast.FunctionDef, ast.ClassDef)) else None


def copy_what_we_use(upstream: Path, package: Path) -> None:
    modules = [f"graphicsItems/{name}" for name in ITEMS.split()]
    modules += [f"widgets/{name}" for name in WIDGETS.split()]
    patterns = [f"{name}/*.py" if (upstream / name).is_dir() else f"{name}.py" for name in modules]
    for pattern in patterns + SUPPORT.split():
        paths = list(upstream.glob(pattern))
        if not paths:
            raise SystemExit(f"pyqtgraph has no {pattern}")
        for path in paths:
            target = package / path.relative_to(upstream)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
    shutil.copyfile(next(upstream.parent.glob("*.dist-info/LICENSE.txt")), package / "LICENSE.txt")
    (package / "NOTICE.txt").write_text(NOTICE, encoding="utf-8")

    exports = ["from .Point import Point", "from .GraphicsScene import GraphicsScene"]
    for name in ["colormap", "functions", *modules]:
        exports.append(f"from .{name.replace('/', '.')} import *")
    top = Source(package / "__init__.py")
    top.replace(r"^def systemInfo\(.*", "\n".join(exports) + "\n")
    top.replace(r"^from \.colors import palette\n")


def leave_the_host_alone(package: Path) -> None:
    """QGIS owns the binding, the application, the exception hook and the exit."""
    qt = Source(package / "Qt/__init__.py")
    qt.replace(
        r"^QT_LIB = os\.getenv.*?(?=^class FailedImport)",
        "from qgis.PyQt.QtCore import QObject as _QObject\n\n"
        "QT_LIB = _QObject.__module__.partition('.')[0]\n\n\n",
    )
    qt.replace(r"^    # PyQt, starting in v5\.5.*?= pyqt_qabort_override\n")
    qt.remove("mkQApp", "_onPaletteChange", "_onColorSchemeChange", "exec_")

    top = Source(package / "__init__.py")
    top.replace(r"^from \.Qt import exec_ as exec\nfrom \.Qt import mkQApp\n")
    top.replace(r"(?<='exitCleanup': )True", "False")
    Source(package / "widgets/GraphicsView.py").replace(
        r"^ +# This connects a cleanup.*?^ +_connectCleanup\(\)\n"
    )
    layout = Source(package / "widgets/GraphicsLayoutWidget.py")
    layout.replace(r"^from \.\.Qt import mkQApp\n")
    layout.replace(r"^ +mkQApp\(\)\n")


def accept_qgis_nulls(package: Path) -> None:
    """With QGIS loaded, "no parent" arrives as a null QVariant, which PyQt cannot take back.

    Unmended, taking an item out of a plot raises a TypeError inside Qt's call.
    """
    for name in ("GraphicsObject.py", "ViewBox/ViewBox.py"):
        Source(package / "graphicsItems" / name).replace(
            r"^( +)(ret = super\(\)\.itemChange)",
            r"\1if isinstance(value, QtCore.QVariant):\n\1    value = None\n\1\2",
        )


def drop_uses_of_pruned_modules(package: Path) -> None:
    debug = Source(package / "debug.py")
    debug.keep_only("Profiler", "formatException", "getExc", "printExc", "warnOnException")
    debug.replace(
        r"^from __future__.*?import Mutex\n",
        "import os\nimport sys\nimport traceback\nimport warnings\nfrom time import perf_counter\n",
    )

    functions = Source(package / "functions.py")
    functions.replace(r", reload\nfrom \.metaarray import MetaArray$")
    for name in "ab":
        functions.replace(rf"\({name}, \(np\.ndarray, MetaArray\)\)", f"({name}, np.ndarray)")
    functions.replace(r"return MetaArray\(d2, info=info\)", "return d2")
    functions.replace(r"slot = reload\.getPreviousVersion.*?return False", "return False")

    scene = Source(package / "GraphicsScene/GraphicsScene.py")
    scene.replace(r"self\.contextMenu = \[.*?showExportDialog\)", "self.contextMenu = []")
    scene.remove("showExportDialog")

    plot = Source(package / "graphicsItems/PlotItem/PlotItem.py")
    plot.replace(r"^from \.\.\.widgets\.FileDialog import FileDialog\n")
    plot.remove("writeSvg", "writeImage", "writeCsv", "_chooseFilenameDialog")

    bar = Source(package / "graphicsItems/ColorBarItem.py")
    bar.replace(r"^from \.\.widgets\.ColorMapMenu import ColorMapMenu\n")
    bar.replace(r"^ +if not isinstance\(colorMapMenu.*?connect\(self\.setColorMap\)\n")
    bar.remove("mouseClickEvent")


def remove_what_bandit_reports(package: Path) -> None:
    # Loading .ui files takes subprocess, XML, exec and eval.
    qt = Source(package / "Qt/__init__.py")
    qt.remove("_loadUiType", "_StringIO")
    qt.replace(r"^import subprocess\n")
    qt.replace(r"^    loadUiType = _loadUiType\n")
    qt.replace(r"^    loadUiType = uic\.loadUiType\n")
    qt.replace(r"^    from PyQt5 import uic\n")
    qt.replace(r"(?<=from PyQt6 import sip), uic")

    # XML serves only the SVG exporter.
    item = Source(package / "graphicsItems/GraphicsItem.py")
    item.remove("generateSvg")
    item.replace(r"^from xml\.etree\.ElementTree import Element\n")

    for name in ("functions_qimage.py", "graphicsItems/AxisItem.py"):
        Source(package / name).replace(
            r"^( +)assert ([^\n]+)", r"\1if not (\2):\n\1    raise AssertionError"
        )

    # Bare `except: pass` becomes the errors that can occur there.
    Source(package / "graphicsItems/ScatterPlotItem.py").replace(
        r"(% len\(Symbols\)\]\s+except):", r"\1 (TypeError, ValueError):"
    )
    Source(package / "graphicsItems/ViewBox/ViewBox.py").replace(
        r"(addedItems\.remove\(item\)\s+except):", r"\1 ValueError:"
    )


def main(wheel: str) -> None:
    # Built aside and then moved, so that a failure leaves the earlier copy whole.
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as scratch:
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(scratch)
        vendor = Path(scratch, "_vendor")
        package = vendor / "pyqtgraph"
        copy_what_we_use(Path(scratch, "pyqtgraph"), package)
        leave_the_host_alone(package)
        accept_qgis_nulls(package)
        drop_uses_of_pruned_modules(package)
        remove_what_bandit_reports(package)
        (vendor / "__init__.py").write_text('"""Libraries bundled at build time."""\n')
        shutil.rmtree(ROOT / "_vendor", ignore_errors=True)
        vendor.rename(ROOT / "_vendor")


if __name__ == "__main__":
    main(sys.argv[1])
