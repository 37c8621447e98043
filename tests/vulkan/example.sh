#!/bin/bash
# examples/vulkan_load.c and the shaders, as a user finds them after `make install`.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

need_command pkg-config
unset MAKEFLAGS MAKELEVEL
prefix=$PWD/prefix
make -s -C "$BUILD_DIR" install-am prefix="$prefix" libdir="$prefix/lib" >/dev/null
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
read -ra cc <<<"$BUILD_CC"
wanted=(--cflags --libs gdtool vulkan)
[ -f "$prefix/lib/libgdtool.so" ] || wanted+=(--static)
read -ra flags <<<"$(pkg-config "${wanted[@]}")"
cp "$SOURCE_DIR/examples/vulkan_load.c" .
"${cc[@]}" -std=c99 -pedantic -Wall -Wextra -Werror -o load vulkan_load.c "${flags[@]}"

if command -v c++ >/dev/null; then
    printf '%s\n' '#include <gdtool_vulkan.h>' 'gdtool_vulkan_job job = GDTOOL_VULKAN_EMPTY_JOB;' \
        'gdtool_vulkan_options options = GDTOOL_VULKAN_DEFAULT_OPTIONS;' |
        c++ -pedantic -Wall -Wextra -Werror -fsyntax-only -x c++ -I"$prefix/include" -
else
    echo 'c++ is missing: the header was tried only as C'
fi

# Rising numbers, which a filter shrinks, and then bytes that none does.
for ((i = 0; i < 40000; i++)); do
    printf -v word '\\x%x\\x%x' $((i * 7 & 255)) $((i * 7 >> 8 & 255))
    printf %b "$word"
done >plain
sample 70001 >>plain
gdtool -o plain.gdt plain
gdtool -o plain.gdeflate -F dstorage plain
gdtool --filter -o filtered.gdt plain
[ "$(stat -c %s filtered.gdt)" -lt $(($(stat -c %s plain.gdt) - 10000)) ] || fail 'no filter was chosen'
gdtool -o empty.gdt </dev/null
"$programs/write_blocks" 3000 >heavy.tile
gdtool --convert heavy.tile

for file in plain.gdt plain.gdeflate filtered.gdt; do
    ./load $file | cmp - plain
done
./load empty.gdt | cmp - /dev/null
expect_equal "$(./load heavy.gdt)" heavy

# To be short, the example exits at an error without freeing anything.
refuses() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 expect_error "$1" ./load "$2"
    [ ! -s "$out" ]
}
flip plain.gdt 3000
refuses 'tile 0 .*damaged' plain.gdt
refuses 'missing.gdt' missing.gdt

# This format has no checksums, so the shader finds the fault. The first tile follows the table.
printf '\7' | dd of=plain.gdeflate bs=1 seek=20 conv=notrunc status=none
refuses 'tile 0: .*block type' plain.gdeflate

# The installed source is whole.
if command -v glslangValidator >/dev/null; then
    for name in decode unfilter unfilter_addresses; do
        glslangValidator --quiet --target-env vulkan1.1 -o shader.spv \
            "$prefix/share/gdtool/shaders/$name.comp"
    done
else
    echo 'glslangValidator is missing: the installed GLSL was not compiled'
fi
