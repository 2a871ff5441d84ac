"""The scripts behind the make targets. None of this ships."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "sillmark"

# What the installed plugin is made of.
CONTENT = (
    "__init__.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "core",
    "ui",
    "plugin",
    "resources",
    "docs",
    "_vendor",
)
