"""Run the benchmarks: all of them, or those named. Each is a `bench_NAME.py` with a `main`."""

import importlib
import os
import platform
import sys
from pathlib import Path

import numpy
import scipy

from tests.benchmarks.harness import MissingData


def main(wanted):
    known = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    if set(wanted) - set(known):
        sys.exit(f"The cases are: {' '.join(known)}")
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()},"
        f" numpy {numpy.__version__}, scipy {scipy.__version__}\n"
    )
    for name in wanted or known:
        module = importlib.import_module(f"tests.benchmarks.bench_{name}")
        print(f"## {name}: {module.__doc__.splitlines()[0]}\n", flush=True)
        try:
            module.main()
        except MissingData as missing:
            print(f"Left out: {missing}.\n")


if __name__ == "__main__":
    main(sys.argv[1:])
