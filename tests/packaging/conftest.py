import shutil

import pytest

from tools import ROOT
from tools.plugin_zip import shipped_files


@pytest.fixture
def checkout(tmp_path):
    """A copy of the shipped files, in a folder whose name is no Python identifier."""
    folder = tmp_path / "a check-out"
    for name in ["pyproject.toml", ".gitignore", *shipped_files(ROOT)]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, folder / name)
    return folder
