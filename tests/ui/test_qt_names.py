"""Each Qt and QGIS name in the source exists in the versions at hand, even where no test runs it.

On Qt 6 without QGIS, that is Qt's names alone.
"""

import ast
from functools import reduce

import pytest
import qgis.core

from tools import ROOT

HAS_QGIS = hasattr(qgis.core, "__file__")


def imported(tree):
    """The module and name that each local name was imported from."""
    return {
        alias.asname or alias.name: (node.module, alias.name)
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and not node.level
        if node.module.startswith("qgis" if HAS_QGIS else "qgis.PyQt")
        for alias in node.names
    }


def dotted_names(node):
    """Each name such as `Qt.Key.Key_A`, but for those in a fall-back for another version."""
    if isinstance(node, ast.ExceptHandler):
        return
    parts, root = [], node
    while isinstance(root, ast.Attribute):
        parts, root = [root.attr, *parts], root.value
    if isinstance(root, ast.Name):
        yield node.lineno, [root.id, *parts]
    else:
        for child in ast.iter_child_nodes(root):
            yield from dotted_names(child)


def is_unscoped(owner, value):
    """Qt 5 has `Qt.AlignLeft` beside `Qt.AlignmentFlag.AlignLeft`. Qt 6 has only the second."""
    return type(type(value)).__name__ == "enumtype" and type(owner).__name__ == "wrappertype"


def wrong_names(code):
    tree = ast.parse(code)
    origins = imported(tree)
    for line, (first, *rest) in dotted_names(tree):
        if first in origins:
            module, name = origins[first]
            *path, last = name, *rest
            try:
                owner = reduce(getattr, path, __import__(module, fromlist=[name]))
                if is_unscoped(owner, getattr(owner, last)):
                    yield f"{line}: {'.'.join([first, *rest])} needs its enum's name"
            except (AttributeError, ImportError):
                yield f"{line}: {'.'.join([first, *rest])} does not exist"


def test_every_name_exists_and_every_enum_is_scoped():
    paths = [*ROOT.glob("ui/**/*.py"), *ROOT.glob("plugin/**/*.py")]
    wrong = [f"{p.relative_to(ROOT)}:{w}" for p in paths for w in wrong_names(p.read_bytes())]
    assert len(paths) > 50 and not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    ("use", "count"),
    [("Qt.AlignmentFlag.AlignLeft", 0), ("f(Qt.AlignLeft).x", 1), ("Qt.Key.Key_Absent", 1)],
)
def test_the_check_tells_right_from_wrong(use, count):
    assert len(list(wrong_names(f"from qgis.PyQt.QtCore import Qt\n{use}"))) == count
