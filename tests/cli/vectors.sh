#!/bin/bash
# The conformance files and the corpus, on every CPU kernel.
. "$SOURCE_DIR/tests/support/lib.sh"

need_test_data
vectors=$GDTOOL_TEST_DATA/vectors

digest() {
    sha256sum | cut -d ' ' -f 1
}

declare -A causes=(
    [stream-65535-tiles-claimed]='cut short' [stream-cut-in-header]='header.*cut short'
    [stream-cut-in-table]='table.*cut short' [stream-cut-in-tile]='tile 1 at byte 276.*cut short'
    [stream-junk-after-end]='trailing data' [stream-last-size-over-64k]='over 65536'
    [stream-offset-past-end]='offset' [stream-tile-size-index-2]='RTX Remix'
    [tile-distance-before-start]='distance' [tile-incomplete-code]='incomplete'
    [tile-length-symbol-286]='length symbol' [tile-literal-past-64k]='longer'
    [tile-longer-than-header-says]='longer' [tile-match-past-64k]='longer'
    [tile-never-final]='truncated' [tile-no-end-of-block-code]='end-of-block'
    [tile-over-subscribed-code]='over-subscribed' [tile-repeat-comes-first]='repeat'
    [tile-reserved-block-type]='block type' [tile-run-past-last-length]='run past'
    [tile-shorter-than-header-says]='shorter' [tile-stored-past-64k]='longer'
    [tile-truncated]='truncated' [tile-unassigned-codeword]='unassigned'
    [tile-under-128-bytes]='truncated'
)

kernels=()
for simd in none avx2 avx512 neon; do
    if gdtool --simd=$simd </dev/null &>/dev/null; then
        kernels+=("$simd")
    fi
done
expect_equal "${kernels[0]}" none

for simd in "${kernels[@]}"; do
    for folder in public edge wrappers containers; do
        while read -r want name; do
            [[ $name != *.pak ]] || continue
            file=$vectors/$folder/$name
            format=gdt
            [[ $name != *.tile ]] || format=raw
            expect_equal "$name $(gdtool -dc --simd="$simd" "$file" | digest)" "$name $want"
            expect_equal "$(piped "$file" gdtool -d --simd="$simd" -F $format | digest)" "$want"
            expect_equal "$(gdtool --convert -c "$file" | gdtool -d | digest)" "$want"
        done <"$vectors/$folder/PLAIN.sha256"
    done
    for file in "$vectors"/invalid/*.gdeflate; do
        name=$(basename "$file" .gdeflate)
        expect_error "$name.gdeflate: .*${causes[$name]:-}" gdtool -d --simd="$simd" -o out "$file"
        expect_error "${causes[$name]:-.}" piped "$file" gdtool -t --simd="$simd"
        expect_files ''
    done
done

expect 0 gdtool --scan --json "$vectors/containers/archive.pak"
expect_equal "$(jq .offset "$out" | xargs)" '434 1884 66110'
grep -q "$(gdtool --scan -dc "$vectors/containers/archive.pak" | digest)  archive.pak" \
    "$vectors/containers/PLAIN.sha256"

samples=$GDTOOL_TEST_DATA/samples
while read -r sum name; do
    expect_equal "$(gdtool -dc "$samples/$name" | digest)" "$sum"
    expect_equal "$(cat <(echo) "$samples/$name" | gdtool --scan -d | digest)" "$sum"
done <"$samples/PLAIN.sha256"

for packed in "$GDTOOL_TEST_DATA"/corpus/*.bin.xz; do
    xz -dc "$packed" >plain
    for simd in "${kernels[@]}"; do
        gdtool -dc --simd="$simd" "${packed%.bin.xz}.gdeflate" | cmp - plain
    done
    piped plain gdtool | gdtool -d | cmp - plain
done
