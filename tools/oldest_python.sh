#!/bin/sh
# Usage: oldest_python.sh FOLDER
# Prints the path of a Python 3.9: the one on PATH, or else Debian 11's, unpacked into FOLDER from
# the system's own Debian mirror. That one needs FOLDER/lib on LD_LIBRARY_PATH. Nothing is
# installed. With neither, prints $PYTHON and says so.
set -u
python3.9 -c "import sys; print(sys.executable)" 2>/dev/null && exit 0
mkdir -p "$1" && cd "$1" || exit 1

apt_here() {
    apt-get -qq -o Dir::Etc::SourceList="$PWD/apt/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

unpack() (
    set -e
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    [ -n "$mirror" ]
    mkdir -p apt/lists/partial lib
    keys=/usr/share/keyrings/debian-archive-keyring.gpg
    echo "deb [signed-by=$keys] $mirror bullseye main" >apt/sources.list
    apt_here -o Acquire::Languages=none update
    apt_here download python3.9-minimal libpython3.9-minimal libpython3.9-stdlib \
        python3-distutils/bullseye libffi7 libssl1.1 libmpdec3
    for package in *.deb; do dpkg-deb --extract "$package" .; done
    cp -P usr/lib/*/lib*.so.* lib
    rm -r apt ./*.deb
    LD_LIBRARY_PATH=lib usr/bin/python3.9 -c "import ctypes, ssl"
)

unpack >&2
if [ $? = 0 ]; then
    echo "$PWD/usr/bin/python3.9"
else
    echo "There is no Python 3.9 here, so numpy 1.22 and scipy 1.7 may go untested." >&2
    echo "${PYTHON:-/usr/bin/python3}"
fi
