#!/bin/sh
# Usage: require.sh GROUP
# Installs the group's missing system packages by apt. Without apt, says what to install.
set -eu
python=${PYTHON:-/usr/bin/python3}

case $1 in
python)
    # Without OpenBLAS, Debian may give numpy the slow reference BLAS.
    packages="python3 python3-venv python3-numpy python3-scipy libopenblas0-pthread ca-certificates"
    wanted="Python 3.10 or later with venv, numpy and scipy"
    present() { "$python" -c "import ensurepip, numpy, scipy"; }
    ;;
qgis)
    packages="qgis qgis-providers python3-qgis python3-gdal fonts-dejavu-core"
    wanted="QGIS 3.22 or later with its Python support (https://qgis.org/download/)"
    present() { "$python" -c "import qgis.core, osgeo.gdal" && command -v qgis_process; }
    ;;
test)
    packages="xvfb xauth git"
    wanted="xvfb-run, xauth and git"
    present() { command -v xvfb-run && command -v xauth && command -v git; }
    ;;
bench)
    packages="r-cran-gstat r-cran-sp r-cran-jsonlite saga"
    wanted="R with the packages gstat, sp and jsonlite, and SAGA"
    present() { Rscript -e "library(gstat); library(sp); library(jsonlite)" && command -v saga_cmd; }
    ;;
*)
    echo "Unknown group '$1': use python, qgis, test or bench." >&2
    exit 2
    ;;
esac

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    present >/dev/null 2>&1 && exit 0
    echo "Install $wanted, then run make again." >&2
    echo "If QGIS's Python is not $python, name it: make PYTHON=/path/to/python3 ..." >&2
    exit 1
fi

missing=
for package in $packages; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "There is no sudo here. Run this as root, then make again: apt-get install$missing" >&2
        exit 1
    fi
    sudo=sudo
fi

echo "Installing$missing"
# One broken third-party source fails the update, though the lists that we need have arrived.
$sudo apt-get -q update || echo "Some package lists are not up to date; trying anyway." >&2
$sudo env DEBIAN_FRONTEND=noninteractive \
    apt-get -q -y -o DPkg::Lock::Timeout=300 --no-install-recommends install $missing
