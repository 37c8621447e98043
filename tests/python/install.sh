#!/bin/bash
# Installs the package in each way that the README gives, and tests it beside the packages that it
# plugs into. `make check-python` runs this. It needs PyPI and a clone, whose HEAD it builds too.
. "$SOURCE_DIR/tests/support/lib.sh"

unset MAKEFLAGS MAKELEVEL PYTHONPATH
export PYTHONDONTWRITEBYTECODE=1
"$PYTHON" -m venv venv
PATH=$PWD/venv/bin:$PATH

install_and_try() {
    pip install -q --force-reinstall --no-cache-dir "$@"
    expect_equal "$(command -v gdtool)" "$PWD/venv/bin/gdtool"
    expect_equal "$(echo "$*" | gdtool | python -m gdtool -d)" "$*"
    expect_equal "$(echo "$*" | gdtool | venv/bin/gdtcat)" "$*"
    python -c 'import gdtool; assert gdtool.decompress(gdtool.compress(b"abc")) == b"abc"'
    pip uninstall -qy gdtool
    hash -r
}

# These differ only in how they come by a build, so they spend little on it. pip builds a clone as
# it does any folder.
CFLAGS=-O0 GDTOOL_CONFIGURE_FLAGS=--disable-vulkan install_and_try "git+file://$SOURCE_DIR"
GDTOOL_BUILD_DIR=$BUILD_DIR install_and_try "$SOURCE_DIR"

# pip has built this one from the sdist.
wheel=$(make -s -C "$BUILD_DIR" wheel | tail -n 1)
[[ $wheel == */gdtool-*-cp39-abi3-*manylinux_2_17_*.whl ]] || fail "a wheel named $wheel"
install_and_try --no-index "$wheel"

pip install -q --no-compile "$wheel" 'dask[array]' numcodecs 'zarr>=3'
# Its compiler's own runtime would be right, but half as fast.
simd() { echo | "$1" | "$1" -tvv 2>&1 | grep SIMD; }
expect_equal "$(simd venv/bin/gdtool)" "$(simd "$GDTOOL")"
nm -Du venv/lib/python*/site-packages/gdtool/_core.abi3.so | grep memcpy@GLIBC >/dev/null

python -X dev -W error -m unittest discover -s "$SOURCE_DIR/tests/python"
python "$SOURCE_DIR/tests/python/installed.py"
