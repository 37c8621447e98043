#!/bin/bash
# fetch_content.sh TARBALL: an engine's CMake build takes the decoder from the tarball.
. "$SOURCE_DIR/tests/support/lib.sh"
unset MAKEFLAGS MAKELEVEL

cmake -S "$SOURCE_DIR/examples/engine" -B built -DGDTOOL_TARBALL="$1" >/dev/null
cmake --build built >/dev/null
gdtool -F raw <"$SOURCE_DIR/README" >tile
built/show_tile tile | cmp - "$SOURCE_DIR/README"
head -c 200 tile >short
expect_error '^truncated tile$' built/show_tile short
