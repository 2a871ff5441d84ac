"""Collect the interface's text in build/sillmark.ts, which Qt Linguist opens.

Qt's own collector finds only `tr("text")`. Most of our text is declared first, as a setting's
label or a page's title, and translated where it is shown. So the modules are imported too.
"""

import ast
import importlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from xml.etree import ElementTree

from sillmark.core.lab import Role

from . import PACKAGE, ROOT

CONTEXT = "Sillmark"
# Attributes of classes and dataclasses that hold text for people.
ATTRIBUTES = ("title", "summary", "doing", "label", "help", "empty", "choices")
DECLARING = tuple(f"{PACKAGE}.{part}" for part in ("ui", "plugin", "core.workflow"))
# Words that the core works out, and the interface then translates.
WORDS = (
    "clean", "uncertain", "contaminated", "area", "volume",
    "all directions", "down-hole", "resolved", "unresolved",
    "Nugget", "Structure", "Short structure", "Middle structure", "Long structure",
    "Spherical", "Exponential", "Power", *(role.value for role in Role),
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


def local_sources(path: Path) -> dict[str, list[ast.AST]]:
    """For each variable in a file, what it is assigned and what it loops over."""
    sources: dict[str, list[ast.AST]] = {}
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, (ast.For, ast.comprehension)):
            target, source = node.target, node.iter
        elif isinstance(node, (ast.Assign, ast.AnnAssign)) and node.value:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            source = node.value
        else:
            continue
        for name in ast.walk(target):
            if isinstance(name, (ast.Name, ast.Attribute)) and isinstance(name.ctx, ast.Store):
                sources.setdefault(ast.unparse(name), []).append(source)
    return sources


def written(
    node: ast.AST, names: Mapping[str, object], sources: dict[str, list[ast.AST]]
) -> Iterator[str]:
    """The texts that an expression can give. One too many does no harm."""
    parts: list[ast.AST] = []
    if isinstance(node, ast.Constant):
        yield from texts_in(node.value)
    elif isinstance(node, ast.Name) and node.id in names:
        yield from texts_in(names[node.id])
    elif isinstance(node, ast.Name) or ast.unparse(node) in sources:
        parts = sources.pop(ast.unparse(node), [])  # once only, since a variable may feed itself
    elif isinstance(node, (ast.Subscript, ast.Attribute)):
        parts = [node.value]
    elif not isinstance(node, (ast.JoinedStr, ast.Compare)):
        parts = list(ast.iter_child_nodes(node))
    for part in parts:
        yield from written(part, names, sources)


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        for each in value.values():
            yield from texts_in(each)
    elif isinstance(value, tuple):
        yield from texts_in(dict(enumerate(value)))


def declared(value: object) -> Iterator[str]:
    """The text of a class, of a setting or step, or of a table of those."""
    if isinstance(value, Mapping) or type(value) is tuple:
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from declared(each)
    elif str(getattr(value, "__module__", "")).startswith(DECLARING):
        for name in ATTRIBUTES:
            yield from texts_in(getattr(value, name, None))
        for field in fields(value) if is_dataclass(value) else ():
            yield from declared(field.metadata)


def collect() -> list[str]:
    found = list(WORDS)
    for path in sorted([*ROOT.glob("ui/**/*.py"), *ROOT.glob("plugin/**/*.py")]):
        name = ".".join([PACKAGE, *path.relative_to(ROOT).with_suffix("").parts])
        names = vars(importlib.import_module(name.removesuffix(".__init__")))
        sources = local_sources(path)
        for argument in translated_arguments(path):
            found += written(argument, names, sources)
        found += declared(names)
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
