"""tools/require.sh, on a PATH that holds only stand-ins for the system's commands."""

import shutil
import subprocess

from tools import ROOT


def require(folder, group, installed=(), user=0, commands=("apt-get", "dpkg-query", "sudo")):
    """Return the finished process, and the calls of sudo and apt-get."""
    log = folder / "log"
    log.touch()
    scripts = {
        "id": f"echo {user}",
        "apt-get": f'echo "apt-get $*" >> "{log}"',
        "sudo": f'echo sudo >> "{log}"; exec "$@"',
        "dpkg-query": f'case " {" ".join(installed)} " in *" $4 "*) echo installed;; esac',
    }
    for name in ("id", *commands):
        (folder / name).write_text(f"#!/bin/sh\n{scripts[name]}\n")
        (folder / name).chmod(0o755)
    for name in ("grep", "env"):
        (folder / name).symlink_to(shutil.which(name))
    command = ["/bin/sh", ROOT / "tools/require.sh", group]
    result = subprocess.run(command, env={"PATH": str(folder)}, capture_output=True, text=True)
    return result, log.read_text().splitlines()


def test_nothing_missing_means_no_call_of_apt(tmp_path):
    result, calls = require(tmp_path, "test", installed=["xvfb", "xauth", "git"], user=1000)
    assert (result.returncode, calls) == (0, [])


def test_root_installs_only_what_is_missing(tmp_path):
    _, calls = require(tmp_path, "test", installed=["git"])
    assert "sudo" not in calls
    assert calls[-1].endswith(" install xvfb xauth")


def test_other_users_go_through_sudo(tmp_path):
    _, calls = require(tmp_path, "test", user=1000)
    assert [call.split()[0] for call in calls] == ["sudo", "apt-get", "sudo", "apt-get"]


def test_without_sudo_it_gives_the_command(tmp_path):
    result, calls = require(tmp_path, "test", user=1000, commands=["apt-get", "dpkg-query"])
    assert (result.returncode, calls) == (1, [])
    assert "apt-get install xvfb xauth git" in result.stderr


def test_without_apt_it_says_what_to_install(tmp_path):
    result, _ = require(tmp_path, "qgis", commands=[])
    assert result.returncode == 1
    assert "Install QGIS 3.22" in result.stderr
