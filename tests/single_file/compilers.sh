#!/bin/bash
# The single file needs nothing but a compiler of standard C or C++. `make check-windows` has the
# compilers for Windows.
. "$SOURCE_DIR/tests/support/lib.sh"

for tool in c++ tcc nm; do
    need_command "$tool"
done
for name in gdtool_decode.{c,h}; do
    if [ -f "$BUILD_DIR/$name" ]; then cp "$BUILD_DIR/$name" .; else cp "$SOURCE_DIR/$name" .; fi
done
cp "$SOURCE_DIR"/tests/single_file/engine.[ch] .
read -ra cc <<<"$BUILD_CC"
strict=(-pedantic-errors -Wall -Wextra -Werror)

# try KERNEL COMPILER...: the driver passes on what the compiler makes, which has chosen that kernel
try() {
    echo "${*:2}"
    "${@:2}" -c engine.c -o engine.o
    "${cc[@]}" -o driver engine.o "$BUILD_DIR"/{tests/{single_file/libdriver,decode/libbuilder}.a,libcore.a} \
        "$BUILD_DIR/tests/libsupport.a"
    ./driver "$1"
}

try best "${cc[@]}" -std=c11 "${strict[@]}"
try portable tcc -std=c11 -Wall -Werror
try best "${cc[@]}" -x c++ -std=c++20 -O0 -fno-exceptions -fno-sanitize=all "${strict[@]}"

# No inner name can clash with an engine's, and no allocation escapes its allocator.
expect_equal "$(nm -g --defined-only engine.o | awk '$3 !~ /^engine_/ { print $3 }' | sort)" \
    "$(grep -oE '\bgdtool_\w+\(' gdtool_decode.h | tr -d '(' | sort)"
expect_equal "$(nm -u engine.o | grep -E 'alloc$|\bfree$' || true)" ''

"${cc[@]}" -std=c99 "${strict[@]}" -fsyntax-only -I. "$SOURCE_DIR/examples/engine/show_tile.c"
c++ -std=c++98 "${strict[@]}" -fsyntax-only -I. -x c++ "$SOURCE_DIR/examples/engine/show_tile.c"
expect_error 'define both' "${cc[@]}" -E -DGDTOOL_MALLOC=mine gdtool_decode.c
