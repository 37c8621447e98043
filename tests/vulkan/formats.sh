#!/bin/bash
# Each backend gives the CPU's bytes, and the CPU's refusals, on files of every format. Those of
# GDTOOL_TEST_DATA join in, if it is set.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

mkdir good bad
sample 200001 >plain
for level in 0 1 6 12; do
    gdtool -$level -o good/$level.gdt plain
done
"$programs/write_inputs" 1 | gdtool -9 -o good/hard.gdt
cp "$SOURCE_DIR"/tests/format/v2/{kinds,chosen}.gdt good
"$BUILD_DIR/tests/filter/write_filtered" 7 <plain >bad/unknown-filter.gdt
gdtool -o good/empty.gdt </dev/null
cat good/{1,empty,6}.gdt >good/joined.gdt
gdtool -F dstorage --chunk-size=70001 -o good/chunks.gdeflate plain
head -c 5001 plain | gdtool -F raw -o good/bare.tile
head -c 3000 good/6.gdt >bad/cut.gdt
cp good/6.gdt bad/flipped.gdt
flip bad/flipped.gdt 3000

if [ -d "${GDTOOL_TEST_DATA:-}/vectors" ]; then
    cp "$GDTOOL_TEST_DATA"/vectors/{{public,edge,wrappers}/*.gdeflate,public/*.tile} good
    cp "$GDTOOL_TEST_DATA"/vectors/invalid/*.gdeflate bad
else
    echo 'GDTOOL_TEST_DATA is not set: trying only files of our own'
fi

gdtool --pack -1 --filter -o good.gdp good plain
cp good.gdp bad.gdp
flip bad.gdp 3000
expect 1 gdtool -t bad.gdp
mv "$err" damaged_entries

gdtool -dc good/* >want
expect 1 gdtool -d bad/*
mv "$err" refusals
expect 1 gdtool -t bad/*
mv "$err" failed_tests
nbad=$(find bad -type f | wc -l)

same_as_cpu() {
    gdtool -dc --batch=2 "$@" good/* | cmp - want
    gdtool -c --range=65000:70000 "$@" good/6.gdt | cmp - <(tail -c +65001 plain | head -c 70000)
    expect 1 gdtool -d "$@" bad/*
    diff refusals "$err"
    gdtool -t "$@" good/*
    expect 1 gdtool -t "$@" bad/*
    diff failed_tests "$err"
    expect_equal "$(find bad -type f | wc -l)" "$nbad"

    rm -rf unpacked
    gdtool -d -O unpacked "$@" good.gdp
    diff -r good unpacked/good
    expect 1 gdtool -t "$@" bad.gdp
    diff damaged_entries "$err"
}

for size in 4 8 16; do
    use_subgroups $size
    same_as_cpu --backend=compute
done
use_test_layer
for backend in ext nv; do
    same_as_cpu --backend=$backend
    same_as_cpu --backend=$backend --indirect
done
