"""What the QGIS plugin repository demands of a zip."""

import configparser
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from . import CONTENT, PACKAGE

MAX_BYTES = 25_000_000
REQUIRED = ("name", "description", "about", "version", "author", "qgisMinimumVersion")
# Pictures and Qt's compiled translations are data, and are known by how they start.
DATA_FILES = {".png": b"\x89PNG", ".jpg": b"\xff\xd8", ".gif": b"GIF8", ".qm": b"<\xb8d\x18"}

# Needed to publish but not to install, so they may be absent. Each has its form.
_URL = r"https?://\S+"
CONTACTS = {"email": r"[^@\s]+@[^@\s]+", "homepage": _URL, "repository": _URL, "tracker": _URL}


def is_clutter(name: str) -> bool:
    """Whether a path is a cache, a hidden file, or what an editor or GDAL leaves beside a file."""
    return name.endswith((".pyc", "~", ".aux.xml")) or any(
        part.startswith(".") or part in ("__pycache__", "__MACOSX")
        for part in PurePosixPath(name).parts
    )


def broken_rules(path: Path) -> list[str]:
    """One sentence for each thing that the repository would refuse."""
    problems = []
    if path.stat().st_size > MAX_BYTES:
        problems.append(f"The zip is larger than {MAX_BYTES // 1_000_000} MB.")
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(path) as archive:
        archive.extractall(scratch)
        folder = Path(scratch, PACKAGE)
        problems += [f"{name} is missing." for name in CONTENT if not (folder / name).exists()]
        problems += _file_problems(archive)
        problems += _metadata_problems(folder)
        problems += _bandit_findings(Path(scratch))
        problems += _secret_findings(Path(scratch))
    return problems


def _file_problems(archive: zipfile.ZipFile) -> Iterator[str]:
    for name in archive.namelist():
        if not name.startswith(f"{PACKAGE}/"):
            yield f"{name} is outside the folder {PACKAGE}."
        elif is_clutter(name):
            yield f"{name} is a cache or a hidden file."
        elif _is_binary(name, archive.read(name)):
            yield f"{name} is a binary file."


def _is_binary(name: str, data: bytes) -> bool:
    signature = DATA_FILES.get(PurePosixPath(name).suffix)
    return not data.startswith(signature) if signature else b"\0" in data


def _metadata_problems(folder: Path) -> Iterator[str]:
    parser = configparser.ConfigParser()
    try:
        parser.read(folder / "metadata.txt", encoding="utf-8")
        metadata = dict(parser.items("general"))
    except configparser.Error as error:
        yield f"metadata.txt cannot be read: {error}"
        return
    for key in REQUIRED:
        if not metadata.get(key.lower()):
            yield f"metadata.txt has no {key}."
    for key, form in CONTACTS.items():
        if key in metadata and not re.fullmatch(form, metadata[key]):
            yield f"The {key} '{metadata[key]}' is not a valid address."
    if "icon" in metadata and not (folder / metadata["icon"]).is_file():
        yield f"The icon {metadata['icon']} is missing."


def _bandit_findings(folder: Path) -> Iterator[str]:
    """Every finding at any severity, with `nosec` comments ignored."""
    command = [sys.executable, "-m", "bandit", "-q", "-r", ".", "-f", "json", "--ignore-nosec"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if not result.stdout:
        yield f"Bandit did not run: {result.stderr.strip()}"
        return
    report = json.loads(result.stdout)
    for error in report["errors"]:
        yield f"Bandit cannot read {error['filename']}: {error['reason']}"
    for found in report["results"]:
        place = f"{found['filename']}:{found['line_number']}"
        yield f"Bandit {found['test_id']} at {place}: {found['issue_text']}"


def _secret_findings(folder: Path) -> Iterator[str]:
    """What detect-secrets takes for a key or a password. No server is asked whether it is one."""
    command = [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify"]
    command += ["--disable-filter", "detect_secrets.filters.allowlist.is_line_allowlisted"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if not result.stdout:
        yield f"detect-secrets did not run: {result.stderr.strip()}"
        return
    for name, findings in json.loads(result.stdout)["results"].items():
        for found in findings:
            yield f"detect-secrets at {name}:{found['line_number']}: {found['type']}"
