"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import sillmark.core

ROOT = Path(__file__).resolve().parents[2]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")}


@pytest.mark.parametrize("page", sorted(name for name in PAGES if "```python" in PAGES[name]))
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGES[page], re.S):
        exec(compile(example, page, "exec"), names)
    assert len(names) > 1


def test_every_link_leads_to_a_file_and_the_contents_list_every_page():
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
    assert all(f"({name})" in PAGES["README.md"] for name in PAGES.keys() - {"README.md"})


def test_the_manual_has_a_row_for_each_algorithm():
    source = (ROOT / "plugin/processing/algorithms.py").read_text(encoding="utf-8")
    table = PAGES["algorithms.md"].split("## Shared parameters")[0]
    listed = re.findall(r"^\| `(\w+)` \|", table, re.M)
    assert listed and listed == re.findall(r'^ {8}"(\w+)": "', source, re.M)


def test_the_manual_lists_just_the_exported_names():
    table = PAGES["python.md"].split("## What is exported")[1].split("\n## ")[0]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(sillmark.core.__all__)
