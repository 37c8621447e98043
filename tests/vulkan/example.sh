#!/bin/bash
# The two examples and the shaders, as a user finds them after `make install`.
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
for name in load stream; do
    cp "$SOURCE_DIR/examples/vulkan_$name.c" .
    "${cc[@]}" -std=c99 -pedantic -Wall -Wextra -Werror -o $name vulkan_$name.c "${flags[@]}"
done

if command -v c++ >/dev/null; then
    printf '%s\n' '#include <gdtool_vulkan.h>' 'gdtool_vulkan_job job = GDTOOL_VULKAN_EMPTY_JOB;' \
        'gdtool_vulkan_options options = GDTOOL_VULKAN_DEFAULT_OPTIONS;' \
        'gdtool_vulkan_loader_options loader = GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS;' \
        'gdtool_vulkan_request request = GDTOOL_VULKAN_EMPTY_REQUEST;' |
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

# gdef CRC: the tile in NVIDIA's framing, with those four bytes as the checksum of its stream
gdef() {
    local nbytes word
    nbytes=$(stat -c %s heavy.tile)
    printf -v word '\\x%x\\x%x\\x0\\x0' $((nbytes & 255)) $((nbytes >> 8))
    printf 'GDEF%b' "$word"
    cat heavy.tile
    printf '\1\0\0\0\6\0\0\0'
    cat "$1"
}
echo heavy | gzip | tail -c 8 | head -c 4 >right
printf 'bad!' >wrong
gdef right >heavy.gdef
gdef wrong >damaged.gdef

for file in plain.gdt plain.gdeflate filtered.gdt; do
    ./load $file | cmp - plain
done
./load empty.gdt | cmp - /dev/null
expect_equal "$(./load heavy.gdt) $(./load heavy.gdef)" 'heavy heavy'

# More bytes than its buffer holds, and more files than it opens at once.
head -c 4300001 /dev/zero >zeros
gdtool zeros
mapfile -t many < <(seq 130 | sed 's/.*/empty.gdt/')
./stream heavy.gdef plain.gdt zeros.gdt "${many[@]}" filtered.gdt plain.gdeflate |
    cmp - <(echo heavy && cat plain zeros plain plain)

# To be short, an example exits at an error without freeing anything.
refuses() {
    local program
    for program in load stream; do
        ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 expect_error "$1" ./$program "$2"
        [ ! -s "$out" ]
    done
}
flip plain.gdt 3000
refuses 'tile 0.*damaged' plain.gdt
refuses 'checksum mismatch in the stream' damaged.gdef
gdtool -tq --backend=compute heavy.gdef
expect_error 'checksum mismatch in the stream' gdtool -tq --backend=compute damaged.gdef
refuses 'missing.gdt' missing.gdt

# This format has no checksums, so the shader finds the fault. The first tile follows the table.
printf '\7' | dd of=plain.gdeflate bs=1 seek=20 conv=notrunc status=none
refuses 'tile 0.*block type' plain.gdeflate

# The installed source is whole.
if command -v glslangValidator >/dev/null; then
    for name in checksum decode unfilter unfilter_addresses; do
        glslangValidator --quiet --target-env vulkan1.1 -o shader.spv \
            "$prefix/share/gdtool/shaders/$name.comp"
    done
else
    echo 'glslangValidator is missing: the installed GLSL was not compiled'
fi
