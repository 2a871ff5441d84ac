"""The pruned pyqtgraph in the zip is whole, draws, and leaves its host alone."""

import ast
import functools
import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def report(installed):
    environment = installed.environment() | {
        "PYTHONPATH": str(installed.plugin.parent),
        "QT_QPA_PLATFORM": "offscreen",
        "PYQTGRAPH_QT_LIB": "PySide6",
    }
    script = Path(__file__).with_name("draw_with_bundled_pyqtgraph.py")
    return json.loads(subprocess.check_output([sys.executable, script], env=environment))


def test_each_item_draws_beside_another_plugins_copy(report, installed):
    assert installed.plugin in Path(report["file"]).parents
    assert [name for name, drawn in report["drawn"].items() if not drawn] == ["nothing", "cleared"]


def test_hooks_paths_and_the_application_are_untouched(report):
    assert report["untouched"]


@functools.cache
def names_in(path):
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    return names | {node.name for node in nodes if isinstance(node, ast.FunctionDef)}


def test_no_import_leads_to_a_pruned_module(installed):
    missing = set()
    for path in (installed.plugin / "_vendor").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                folder = path.parents[node.level - 1]
                for name in [node.module] if node.module else [a.name for a in node.names]:
                    target = folder.joinpath(*name.split("."))
                    defined = name in names_in(folder / "__init__.py")
                    if not (defined or target.is_dir() or target.with_suffix(".py").exists()):
                        missing.add(name)
    # Imported only under the option useNumba, which is off.
    assert missing == {"functions_numba"}
