#!/bin/bash
# Builds the Python package, and tests it where it lies. GDTOOL_PYTHONS may list more interpreters
# to try the same build on.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command "$PYTHON"
include=$("$PYTHON" -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -f "$include/Python.h" ] || skip 'Python.h is missing (Debian: python3-dev)'

unset MAKEFLAGS MAKELEVEL
make -s -C "$BUILD_DIR" python-package
export PYTHONPATH=$BUILD_DIR/src/python/staged PYTHONDONTWRITEBYTECODE=1
for interpreter in "$PYTHON" ${GDTOOL_PYTHONS:-}; do
    "$interpreter" -X dev -W error -m unittest discover -s "$SOURCE_DIR/tests/python"
done
