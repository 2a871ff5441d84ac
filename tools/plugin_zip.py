"""Write the plugin's zip. The same files always give the same bytes."""

import argparse
import configparser
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Optional

from . import CONTENT, PACKAGE, ROOT
from .repository_rules import CONTACTS, broken_rules, is_clutter


def version(root: Path = ROOT) -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(root / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def shipped_files(root: Path) -> Iterator[str]:
    for name in CONTENT:
        for path in [root / name, *(root / name).rglob("*")]:
            relative = path.relative_to(root).as_posix()
            if path.is_file() and not is_clutter(relative):
                yield relative


def build_zip(
    folder: Path, contacts: Optional[Mapping[str, str]] = None, root: Path = ROOT
) -> Path:
    """Write `folder`/sillmark-VERSION.zip, with `contacts` added to its metadata.txt."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PACKAGE}-{version(root)}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(shipped_files(root)):
            data = (root / name).read_bytes()
            if name == "metadata.txt":
                for key, value in (contacts or {}).items():
                    # QGIS reads the file with interpolation, where % is special.
                    data += f"{key}={value.replace('%', '%%')}\n".encode()
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}", date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system = 3  # Unix, so that the next line is read as permissions.
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=9)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for key in CONTACTS:
        parser.add_argument(f"--{key}", default="")
    contacts = {key: value for key, value in vars(parser.parse_args()).items() if value}

    draft = build_zip(ROOT / "build", contacts)
    problems = broken_rules(draft)
    if problems:
        draft.unlink()
        raise SystemExit("\n  ".join(["The zip breaks the plugin repository's rules:", *problems]))
    (ROOT / "dist").mkdir(exist_ok=True)
    path = draft.replace(ROOT / "dist" / draft.name)
    print(f"Wrote {path.relative_to(ROOT)} ({path.stat().st_size / 1e6:.1f} MB).")
    missing = [f"{key.upper()}=..." for key in CONTACTS if key not in contacts]
    if missing:
        print("It installs as it is. The plugin repository also wants: make zip", *missing)


if __name__ == "__main__":
    main()
