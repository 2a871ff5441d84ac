"""Collect the interface's text in build/sillmark.ts, which Qt Linguist opens.

Qt's own collector finds only `tr("text")`. Most of our text is declared first, as a setting's
label or a view's title, and translated where it is shown. So the modules are imported too.
"""

import ast
import importlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from xml.etree import ElementTree

from . import PACKAGE, ROOT

CONTEXT = "Sillmark"
# Attributes of classes and dataclasses that hold text for people.
ATTRIBUTES = ("title", "summary", "doing", "label", "help", "empty", "choices")
# Tables whose values are translated where no `tr` names them.
TABLES = ("ALGORITHMS", "_AMOUNTS", "_CURES", "Role")
# Words that are worked out, then translated.
WORDS = (
    "Variogram and kriging", "Import lab results…", "Open the example", "Manual", "area", "volume",
    "Nugget", "Structure", "Short structure", "Middle structure", "Long structure",
    "Spherical", "Exponential", "Power",
)  # fmt: skip


def translated_arguments(path: Path) -> Iterator[ast.expr]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Call) and node.args:
            name = ast.unparse(node.func)
            if name == "QCoreApplication.translate":
                if ast.unparse(node.args[0]) != repr(CONTEXT):
                    raise SystemExit(f"{path.name}:{node.lineno}: the context must be {CONTEXT}.")
                yield node.args[1]
            elif name == "tr":
                if isinstance(node.args[0], (ast.JoinedStr, ast.BinOp)):
                    raise SystemExit(f"{path.name}:{node.lineno}: translate first, then format.")
                yield node.args[0]


def written(node: ast.AST, names: Mapping[str, object]) -> Iterator[str]:
    """The texts that an expression can give, as far as its literals and constants tell."""
    if isinstance(node, ast.Constant):
        yield from texts_in(node.value)
    elif isinstance(node, ast.Name):
        yield from texts_in(names.get(node.id))
    elif isinstance(node, ast.Subscript):
        yield from written(node.value, names)
    elif isinstance(node, ast.IfExp):
        yield from (*written(node.body, names), *written(node.orelse, names))
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):  # TABLE.get(a, b)
        for part in (node.func.value, *node.args[1:]):
            yield from written(part, names)


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        for each in value.values():
            yield from texts_in(each)
    elif isinstance(value, type) and issubclass(value, Enum):
        yield from texts_in({member: member.value for member in value})


def declared(value: object) -> Iterator[str]:
    """The text of a class, of a setting or stage, or of a table of those."""
    if isinstance(value, Mapping):
        for each in value.values():
            yield from declared(each)
    elif getattr(value, "__module__", "").startswith((f"{PACKAGE}.ui", f"{PACKAGE}.plugin")):
        for name in ATTRIBUTES:
            yield from texts_in(getattr(value, name, None))
        for field in fields(value) if is_dataclass(value) else ():
            yield from declared(field.metadata)


def collect() -> list[str]:
    found = list(WORDS)
    for path in sorted([*ROOT.glob("ui/**/*.py"), *ROOT.glob("plugin/**/*.py")]):
        name = ".".join([PACKAGE, *path.relative_to(ROOT).with_suffix("").parts])
        names = vars(importlib.import_module(name.removesuffix(".__init__")))
        for argument in translated_arguments(path):
            found += written(argument, names)
        for key, value in names.items():
            found += texts_in(value) if key in TABLES else declared(value)
    return list(dict.fromkeys(filter(None, found)))


def write_template(texts: list[str], path: Path) -> None:
    root = ElementTree.Element("TS", version="2.1", sourcelanguage="en")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for text in texts:
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def main() -> None:
    texts = collect()
    write_template(texts, ROOT / "build" / f"{PACKAGE}.ts")
    print(f"Wrote {len(texts)} texts to build/{PACKAGE}.ts.")


if __name__ == "__main__":
    main()
