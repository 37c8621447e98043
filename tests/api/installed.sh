#!/bin/bash
# The library as a user finds it after `make install`.
. "$SOURCE_DIR/tests/support/lib.sh"

for tool in pkg-config cmake c++ nm readelf; do
    need_command "$tool"
done
unset MAKEFLAGS MAKELEVEL
prefix=$PWD/prefix examples=$SOURCE_DIR/examples/library
make -s -C "$BUILD_DIR" install-am prefix="$prefix" libdir="$prefix/lib" >/dev/null
[[ -f $prefix/lib/libgdtool.so && -f $prefix/lib/libgdtool.a ]] ||
    skip 'the library is not built both shared and static'
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
read -ra cc <<<"$BUILD_CC"
read -ra flags <<<"$(pkg-config --cflags --libs gdtool)"
read -ra static_flags <<<"$(pkg-config --static --cflags --libs gdtool)"
static_flags=("${static_flags[@]/-lgdtool/-l:libgdtool.a}")
strict=(-pedantic -Wall -Wextra -Werror)
version=$(pkg-config --modversion gdtool)
gdtool --version | grep -qF "gdtool $version"

# Just what the headers declare is exported, and the manual page names all of it.
declared=$(cat "$prefix"/include/{gdtool.h,gdtool_vulkan.h,gdtool/libdeflate.h} |
    grep -oE '\b(gdtool|libdeflate)_[a-z0-9_]+\(' | tr -d '(' | grep -v '_function$' | sort -u)
expect_equal "$(nm -D --defined-only "$prefix/lib/libgdtool.so" |
    awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort)" "$declared"
for name in $declared; do
    grep -qw "$name" "$prefix/share/man/man3/gdtool.3" || fail "gdtool(3) lacks $name"
done
readelf -d "$prefix/lib/libgdtool.so" | grep -qF 'soname: [libgdtool.so.1]'
expect_equal "$(nm -g --defined-only "$prefix/lib/libgdtool.a" |
    awk 'NF == 3 && $3 !~ /^(gdtool__|_)/ { print $3 }' | sort)" "$declared"

# It cannot print, end the process, take a signal or load Vulkan.
expect_equal "$(nm -D --undefined-only "$prefix/lib/libgdtool.so" |
    grep -wE 'stdout|stderr|printf|puts|perror|_?exit|abort|signal|sigaction|dlopen' || true)" ''

sample 300000 >plain
gdtool -c plain >plain.gdt
check_examples() {
    "$1/tile" <plain | grep -q '^65536 bytes make a tile of'
    "$1/buffer" | grep -q '^To be, or not to be'
    "$1/range" plain.gdt 131000 | cmp - <(head -c $((131000 + 4096)) plain | tail -c 4096)
    expect_error '^plain: not a GDeflate' "$1/range" plain 0
}

# An application may use our inner names for its own things.
echo 'int reader_new, decoder_decode, buffer_append, error_prefix;' >clash.c
mkdir shared static
for name in tile buffer range; do
    "${cc[@]}" -std=c99 "${strict[@]}" -o shared/$name "$examples/$name.c" "${flags[@]}"
    "${cc[@]}" -o static/$name "$examples/$name.c" clash.c "${static_flags[@]}"
done
check_examples shared
LD_LIBRARY_PATH='' check_examples static
c++ -std=c++98 "${strict[@]}" -Wno-long-long -c -x c++ "$examples/buffer.c" -I"$prefix/include"
nm buffer.o | grep -q 'U gdtool_compress$'

# The fork's functions beside the system's libdeflate, with the header found either way.
both=$SOURCE_DIR/tests/api/beside_libdeflate.c
"${cc[@]}" -std=c99 "${strict[@]}" -o both "$both" "${flags[@]}" -ldeflate
./both
sed 's|<gdtool/libdeflate.h>|<libdeflate.h>|' "$both" >unchanged.c
c++ "${strict[@]}" -fsyntax-only -x c++ -I"$prefix/include/gdtool" unchanged.c

# CMake finds an installation that has been moved.
mv "$prefix" moved
mkdir project
cp "$examples"/* unchanged.c project
cat >>project/CMakeLists.txt <<'END'
add_executable(static_buffer buffer.c)
target_link_libraries(static_buffer gdtool::static)
add_executable(unchanged unchanged.c)
target_link_libraries(unchanged gdtool::drop_in deflate)
END
CC=$BUILD_CC cmake -S project -B built -DCMAKE_PREFIX_PATH="$PWD/moved" >/dev/null
cmake --build built >/dev/null
check_examples built
built/unchanged
rm -r moved
built/static_buffer | grep -q '^To be'
