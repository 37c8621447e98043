#!/bin/bash
# gdtool's ext and nv backends through the layer, on our files and on those of GDTOOL_TEST_DATA.
. "$SOURCE_DIR/tests/layer/lib.sh"

mkdir good bad
sample 140001 >plain
gdtool -o good/plain.gdt plain
gdtool -0 -F dstorage -o good/stored.gdeflate plain
cp good/plain.gdt bad/flipped.gdt
flip bad/flipped.gdt 3000
if [ -d "${GDTOOL_TEST_DATA:-}/vectors" ]; then
    cp "$GDTOOL_TEST_DATA"/vectors/{{public,edge,wrappers}/*.gdeflate,public/*.tile} good
    cp "$GDTOOL_TEST_DATA"/vectors/containers/*.{zarr,nvcomp} good
    cp "$GDTOOL_TEST_DATA"/vectors/invalid/*.gdeflate bad
else
    echo 'GDTOOL_TEST_DATA is not set: trying only files of our own'
fi
gdtool -dc good/* >want
expect 1 gdtool -t bad/*
mv "$err" refusals

for backend in ext nv; do
    for form in '' --indirect; do
        gdtool -dc --backend=$backend $form good/* | cmp - want
        expect 1 gdtool -t --backend=$backend $form bad/*
        diff refusals "$err"
    done
done

# Unlike a driver's commands, the layer's survive bad tiles. The exit status may be anything but a
# signal's.
gdtool -t --no-check --backend=ext bad/* 2>/dev/null || [ $? = 1 ]

expect 0 gdtool --list-devices
expect_equal "$(grep -c "$layer" "$out")" 2
expect 0 gdtool -tv --backend=ext good/plain.gdt
grep -q "from the layer $layer" "$err"

# Unforced, it gives the right bytes of a tile that takes many loop passes, or offers nothing.
"$BUILD_DIR/tests/vulkan/write_blocks" 400 dynamic >blocks.tile
if GDTOOL_LAYER_FORCE='' gdtool -dc --no-check --backend=ext blocks.tile >"$out" 2>"$err"; then
    expect_equal "$(cat "$out")" heavy
else
    grep -qE 'lacks VK_EXT_memory_decompression|a feature is missing' "$err"
    [ "$(gdtool -dc --no-check --backend=ext blocks.tile)" != heavy ] || fail 'it had no cause'
fi
