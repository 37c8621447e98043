#!/bin/bash
# windows.sh PREFIX MINGW_CC: what an engine takes on Windows, which is the single file or the DLL in
# PREFIX. clang-cl and lld-link stand in for Microsoft's tools, and Wine's C library for theirs.
# build-aux/windows runs this, with BUILD_DIR as its own build.
. "$SOURCE_DIR/tests/support/lib.sh"
prefix=$1 mingw_cc=$2

cl() {
    clang --driver-mode=cl /nologo /W3 /WX /GS- /Zl /D_MSVCR_VER=0 /c -imsvc /usr/include/wine/wine/msvcrt \
        -imsvc /usr/include/wine/wine/windows "$@"
}

# try COMPILER...: the driver passes on what it makes. MinGW has its own name for the stack probe.
try() {
    echo "$*"
    "$@" engine.c -o engine.obj
    "$mingw_cc" -static -o driver.exe engine.obj -Wl,--defsym=__chkstk=___chkstk_ms \
        "$BUILD_DIR"/tests/{single_file/libdriver,decode/libbuilder,libsupport}.a \
        "$BUILD_DIR"/{libcore,lib/libgnu}.a
    wine driver.exe best
}

for name in gdtool_decode.{c,h}; do
    if [ -f "$BUILD_DIR/$name" ]; then cp "$BUILD_DIR/$name" .; else cp "$SOURCE_DIR/$name" .; fi
done
cp "$SOURCE_DIR"/tests/single_file/engine.[ch] .
try cl /O2 /std:c11
try cl /Od /TP /std:c++20
try "$mingw_cc" -O2 -std=c11 -pedantic-errors -Wall -Wextra -Werror -c
x86_64-w64-mingw32-objdump -d engine.obj >listing
grep -q 'vmovdqu.*%ymm' listing
expect 1 grep -E 'vmov(dqa|ap)' listing

cp "$SOURCE_DIR/examples/library/buffer.c" "$prefix/bin/libgdtool-1.dll" .
cl -I"$prefix/include" buffer.c
lld-link /subsystem:console /entry:mainCRTStartup /out:buffer.exe buffer.obj "$prefix/lib/gdtool.lib" \
    /usr/lib/x86_64-linux-gnu/wine/x86_64-windows/lib{msvcrt,kernel32,winecrt0}.a
wine buffer.exe | grep -q '^To be, or not to be'
