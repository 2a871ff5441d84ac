"""Install the zip in a QGIS profile of its own, and run QGIS's programs there."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

from . import PACKAGE

# QGIS does not go online for news, updates or fonts.
SETTINGS = """\
[qgis]
checkVersion=false

[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true

[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false

[plugin-manager]
automatically-check-for-updates=false

[fonts]
downloadMissingFonts=false

[PythonPlugins]
processing=true
"""


class ProcessError(RuntimeError):
    """qgis_process failed. The message is all that it printed."""


@dataclass(frozen=True)
class Profile:
    """A QGIS configuration folder, apart from the user's own, that holds the plugin."""

    folder: Path

    @classmethod
    def create(cls, folder: Path, more_settings: str = "") -> "Profile":
        """A profile without the plugin. Earlier settings stay."""
        for name in ("QGIS3.ini", "QGIS4.ini"):
            settings = folder / "profiles/default/QGIS" / name
            if not settings.exists():
                settings.parent.mkdir(parents=True, exist_ok=True)
                settings.write_text(SETTINGS + more_settings, encoding="utf-8")
        return cls(folder.resolve())

    @classmethod
    def install(cls, plugin_zip: Path, folder: Path) -> "Profile":
        """Unpack and enable the plugin, in place of an earlier copy."""
        profile = cls.create(folder, f"{PACKAGE}=true\n")
        shutil.rmtree(profile.plugin, ignore_errors=True)
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(profile.plugin.parent)
        return profile

    @property
    def plugin(self) -> Path:
        """The installed plugin's folder."""
        return self.folder / "profiles/default/python/plugins" / PACKAGE

    def environment(self) -> dict[str, str]:
        """Variables under which QGIS sees this profile, and neither the checkout nor its venv."""
        hidden = ("PYTHONPATH", "QGIS_PLUGINPATH", "VIRTUAL_ENV")
        environment = {key: value for key, value in os.environ.items() if key not in hidden}
        # QGIS's embedded Python takes its libraries from the first python3 on PATH.
        environment["PATH"] = os.pathsep.join([f"{sys.base_prefix}/bin", *os.get_exec_path()])
        environment["QGIS_CUSTOM_CONFIG_PATH"] = str(self.folder)
        environment["PYTHONNOUSERSITE"] = "1"
        return environment

    def qgis_process(self, *arguments: str) -> "subprocess.CompletedProcess[str]":
        """Run qgis_process with no display, whether it succeeds or not."""
        # Debian's wrapper script adds an option that the program refuses.
        wrapper = shutil.which("qgis_process") or "qgis_process"
        program = shutil.which(f"{wrapper}.bin") or wrapper
        return subprocess.run(
            [program, *arguments],
            env={**self.environment(), "QT_QPA_PLATFORM": "offscreen"},
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )

    def run(self, algorithm: str, **parameters: object) -> dict[str, Any]:
        """Run an algorithm such as "sillmark:krige", and return its results. Give whole paths."""
        values = [f"{name}={value}" for name, value in parameters.items()]
        result = self.qgis_process("run", algorithm, "--json", "--", *values)
        if result.returncode != 0:
            raise ProcessError(f"{algorithm} failed:\n{result.stdout}{result.stderr}")
        return json.loads(result.stdout)["results"]

    def desktop(self, script: Path, timeout: Optional[float] = None) -> int:
        """Open QGIS, run a Python script in it, and return the exit code once it is closed."""
        command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(self.folder)]
        command += ["--code", str(script)]
        return subprocess.call(command, env=self.environment(), timeout=timeout)
