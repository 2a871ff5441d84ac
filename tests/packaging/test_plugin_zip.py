"""The zip is reproducible, and the plugin repository would take it."""

import configparser
import random
import zipfile

from tools import CONTENT
from tools.plugin_zip import build_zip
from tools.repository_rules import MAX_BYTES, broken_rules


def test_the_zip_keeps_the_repository_rules(plugin_zip):
    assert broken_rules(plugin_zip) == []


def test_the_zip_holds_the_plugin_and_the_licences(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = archive.namelist()
    assert {name.split("/")[1] for name in names} == set(CONTENT)
    assert "sillmark/_vendor/pyqtgraph/LICENSE.txt" in names


def test_times_permissions_and_clutter_do_not_change_the_bytes(plugin_zip, checkout, tmp_path):
    (checkout / "__init__.py").chmod(0o700)
    for name in ("core/__pycache__/a.pyc", "core/.DS_Store", "resources/a.geojson.aux.xml"):
        (checkout / name).parent.mkdir(exist_ok=True)
        (checkout / name).write_text("clutter")
    assert build_zip(tmp_path, root=checkout).read_bytes() == plugin_zip.read_bytes()


def test_contacts_reach_the_metadata(tmp_path):
    contacts = {"email": "a@example.org", "tracker": "https://example.org/a%20b"}
    metadata = configparser.ConfigParser()
    with zipfile.ZipFile(build_zip(tmp_path, contacts)) as archive:
        metadata.read_string(archive.read("sillmark/metadata.txt").decode())
    assert {key: metadata["general"][key] for key in contacts} == contacts


def test_each_broken_rule_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.writestr("sillmark/metadata.txt", "[general]\nemail=nobody\nicon=lost.svg\n")
        archive.writestr("sillmark/_vendor/a.py", "assert True  # nosec\n")
        archive.writestr("sillmark/core/broken.py", "def (\n")
        archive.writestr("sillmark/core/__pycache__/a.pyc", "")
        archive.writestr("sillmark/core/fast.so", random.Random(1).randbytes(MAX_BYTES))
        archive.writestr("sillmark/ui/a.py", 'password = "made up"  # pragma: allowlist secret\n')
        archive.writestr("stray.txt", "")
    problems = "\n".join(broken_rules(tmp_path / "bad.zip"))
    for expected in (
        "larger than 25 MB",
        "LICENSE is missing",
        "has no version",
        "'nobody' is not a valid address",
        "lost.svg is missing",
        "Bandit B101",
        "detect-secrets at sillmark/ui/a.py:1: Secret Keyword",
        "cannot read ./sillmark/core/broken.py",
        "a.pyc is a cache",
        "fast.so is a binary",
        "stray.txt is outside",
    ):
        assert expected in problems
