#!/bin/bash
# Builds the Windows wheel in the current folder, a MinGW-w64 build, and tests it under Wine.
# build-aux/windows runs this. GDTOOL_WINDOWS_PYTHON names the folder of a CPython for Windows,
# 3.11 or later.
set -euo pipefail
tests=$(cd "$(dirname "$0")" && pwd)
python=${GDTOOL_WINDOWS_PYTHON:-}
if [ -z "$python" ]; then
    echo 'windows: skipped the wheel, since GDTOOL_WINDOWS_PYTHON is not set'
    exit
fi

make -s python-package PYTHON_CPPFLAGS="-DMS_WIN64 -isystem '$python/include'" \
    PYTHON_LIBS="-Wl,'$python/libs/python3.lib'" >/dev/null
licences=(/usr/share/doc/{libdeflate-dev,libvulkan-volk-dev,mingw-w64-common}/copyright
    /usr/share/common-licenses/LGPL-2.1)
work=$PWD/src/python/wheel
rm -rf "$work" gdtool-*.whl
python3 -m venv "$work/tools"
GDTOOL_BUILD_DIR=$PWD GDTOOL_WHEEL_LICENCES=${licences[*]} "$work/tools/bin/pip" wheel -q "$tests/../.."

python3 -m zipfile -e gdtool-*.whl "$work/site"
# Python cannot start under Wine unless its standard streams are pipes or a terminal.
: | PYTHONPATH=$(winepath -w "$work/site") WINEPATH=$(winepath -w "$work"/site/*.data/scripts) \
    wine "$python/python.exe" -B -X dev -W error -m unittest discover -s "$(winepath -w "$tests")" 2>&1 |
    cat
echo "windows: the wheel is $(ls "$PWD"/gdtool-*.whl)"
