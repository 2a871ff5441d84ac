"""The dock in the real QGIS window: loading, a drag, and a million samples."""

import subprocess
import sys

SCREEN = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]


def main():
    command = [*SCREEN, sys.executable, "-m", "tools.in_qgis", "tests.benchmarks.in_the_window"]
    subprocess.run(["env", "QT_QPA_PLATFORM=xcb", *command], check=True)
