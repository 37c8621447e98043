#!/bin/bash
# Builds the wheel, installs it in a fresh venv with no network, and tests it there.
# GDTOOL_PYTHONS may list more interpreters to try the same wheel on.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command "$PYTHON"
"$PYTHON" -c 'import ensurepip' || skip "$PYTHON cannot make a venv (Debian: python3-venv)"
/usr/bin/python3 -c 'import wheel' || skip 'the wheel package is missing (Debian: python3-wheel)'
read -ra cc <<<"$BUILD_CC"
[[ -f $BUILD_DIR/.libs/libgdtool.a && -f $("${cc[@]}" -print-file-name=libdeflate.a) ]] ||
    skip 'the wheel needs the static libgdtool and libdeflate'

unset MAKEFLAGS MAKELEVEL PYTHONPATH
wheel=$(make -s -C "$BUILD_DIR" wheel | tail -n 1)
[[ $wheel == */gdtool-*-py3-none-manylinux_2_*.whl ]] || fail "a wheel named $wheel"
cp "$wheel" first.whl
(umask 077 && TZ=UTC-5 make -s -C "$BUILD_DIR" wheel >/dev/null)
cmp first.whl "$wheel"

for interpreter in "$PYTHON" ${GDTOOL_PYTHONS:-}; do
    "$interpreter" -m venv --clear venv
    venv/bin/python -m pip install -q --no-index --disable-pip-version-check "$wheel"
    venv/bin/python -B -X dev -W error "$SOURCE_DIR/tests/python/test_gdtool.py"
done
