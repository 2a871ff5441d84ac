"""Imports go one way: plugin -> ui -> core, and within core from later subjects to earlier."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tools import ROOT

SUBJECTS = [
    "lab",
    "samples",
    "model",
    "variogram",
    "kriging",
    "fitting",
    "simulation",
    "decisions",
    "planning",
    "categories",
    "screening",
    "drawing",
    "groundwater",
    "workflow",
]
LIBRARIES = {
    "core": {"numpy", "scipy"},
    "ui": {"numpy", "scipy", "qgis"},
    "plugin": {"numpy", "scipy", "qgis", "osgeo", "processing"},
}
LAYERS = {
    "core": {"core"},
    "ui": {"core", "_vendor", "ui"},
    "plugin": {"core", "_vendor", "ui", "plugin"},
}


def imports(root, path):
    """Yield (line, whether it is relative, the parts of the full name) for each imported name."""
    package = ".".join(["sillmark", *path.parent.relative_to(root).parts])
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield node.lineno, False, alias.name.split(".")
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield node.lineno, node.level > 0, [*module.split("."), alias.name]


def rank_in_core(root, name):
    """Modules directly in core/ come first. What core/__init__.py exports comes last."""
    if name in SUBJECTS:
        return SUBJECTS.index(name)
    if name != "__init__" and (root / "core" / f"{name}.py").exists():
        return -1
    return len(SUBJECTS)


def is_allowed(root, importer, relative, name):
    layer = importer[0]
    if not relative:
        if importer[:2] == ("ui", "plots") and name[0] == "qgis":
            return name[1:2] == ["PyQt"]
        return name[0] in LIBRARIES[layer] or name[0] in sys.stdlib_module_names
    if name[1] not in LAYERS[layer]:
        return False
    if importer[:2] == ("plugin", "processing") and name[1] == "ui":
        return name[2] == "text"
    if layer == "core":
        return len(name) > 2 and rank_in_core(root, name[2]) <= rank_in_core(root, importer[1])
    return True


def wrong_imports(root):
    for layer in LAYERS:
        for path in sorted((root / layer).rglob("*.py")):
            importer = path.relative_to(root).with_suffix("").parts
            for line, relative, name in imports(root, path):
                if not is_allowed(root, importer, relative, name):
                    yield f"{path.relative_to(root)}:{line} imports {'.'.join(name)}"


def test_imports_go_one_way():
    assert list(wrong_imports(ROOT)) == []


def test_no_modules_import_each_other():
    """Imports within functions count too, but not those that only serve an annotation."""
    needs = {}
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        guarded = [n for n in ast.parse(path.read_bytes()).body if isinstance(n, ast.If)]
        skipped = {child.lineno for node in guarded for child in node.body}
        found = (
            name for line, relative, name in imports(ROOT, path) if relative and line not in skipped
        )
        needs[path.relative_to(ROOT).with_suffix("").parts] = {tuple(name[1:-1]) for name in found}
    assert len(list(TopologicalSorter(needs).static_order())) >= len(needs) > 100


def test_every_subpackage_of_core_has_its_place_in_the_order():
    assert {path.parent.name for path in ROOT.glob("core/*/*.py")} <= set(SUBJECTS)


@pytest.mark.parametrize(
    ("name", "code", "allowed"),
    [
        ("core/kriging/a.py", "from ..model.text import parse", True),
        ("core/kriging/a.py", "from ..messages import Note", True),
        ("core/__init__.py", "from .fitting import fit", True),
        ("ui/dock.py", "from qgis.gui import QgsDockWidget", True),
        ("ui/plots/a.py", "from ..._vendor import pyqtgraph", True),
        ("core/model/a.py", "from ..kriging import Kriging", False),
        ("core/model/a.py", "from .. import Kriging", False),
        ("core/grid.py", "from .samples import Samples", False),
        ("core/model/a.py", "def late():\n    import qgis.core", False),
        ("core/model/a.py", "from ...ui import dock", False),
        ("plugin/processing/a.py", "from ...ui.tables import Rows", False),
        ("ui/dock.py", "from ..plugin.layers import read", False),
        ("ui/dock.py", "from sillmark.core import Model", False),
        ("ui/plots/a.py", "from qgis import core", False),
        ("ui/plots/a.py", "import pyqtgraph", False),
        ("plugin/a.py", "from PyQt5 import QtCore", False),
    ],
)
def test_the_check_tells_right_from_wrong(tmp_path, name, code, allowed):
    for path, text in (("core/messages.py", ""), (name, code)):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    assert len(list(wrong_imports(tmp_path))) == (0 if allowed else 1)
