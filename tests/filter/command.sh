#!/bin/bash
# --filter on the command line.
. "$SOURCE_DIR/tests/support/lib.sh"

write_filtered=$BUILD_DIR/tests/filter/write_filtered

size() {
    wc -c <"$1"
}

version() {
    od -An -tu2 -j8 -N2 "$1" | tr -d ' '
}

# Two segments, and tiles that hold the end of one array and the start of the next.
"$BUILD_DIR/tests/filter/write_arrays" 500001 >arrays
gdtool -c arrays >1.gdt
gdtool --filter -c arrays >2.gdt
expect_equal "$(version 1.gdt) $(version 2.gdt)" '1 2'
[ "$(size 2.gdt)" -lt $(($(size 1.gdt) * 3 / 4)) ] || fail "$(size 2.gdt) bytes for $(size 1.gdt)"

gdtool -dc 2.gdt | cmp - arrays
piped 2.gdt gdtool -d --simd=none | cmp - arrays
gdtool -dc --no-check 2.gdt | cmp - arrays
piped arrays gdtool --filter -T1 --simd=none | cmp - 2.gdt

# Ranges, across tiles, segments and streams of both versions.
cat 2.gdt 1.gdt 2.gdt >joined.gdt
cat arrays arrays arrays >joined
gdtool -dc joined.gdt | cmp - joined
for start in 0 65535 4194300 4500000 9000010 13500000; do
    dd if=joined of=part iflag=skip_bytes,count_bytes skip=$start count=70000 status=none
    gdtool -c --range=$start:70000 joined.gdt | cmp - part
    piped joined.gdt gdtool --range=$start:70000 | cmp - part
done
expect 0 gdtool -l --json joined.gdt
expect_json ".decompressed_size == $(size joined)"

# At no level does a file grow by more than a field for each tile.
"$BUILD_DIR/tests/filter/write_arrays" 3000 >small
sample 70000 >patchwork
: >empty
printf x >byte
for level in 0 1 6 9 12; do
    for name in small patchwork empty byte; do
        gdtool --level=$level -c $name >without.gdt
        gdtool --level=$level --filter -c $name >with.gdt
        gdtool -dc with.gdt | cmp - $name
        expect_equal "$(version with.gdt)" 2
        ntiles=$((($(size $name) + 65535) / 65536))
        [ "$(size with.gdt)" -le $(($(size without.gdt) + 4 * ntiles)) ] || fail "$name at $level"
    done
done

# No other format has a place for a filter, and nothing is left behind.
for format in dstorage raw zarr; do
    expect_error 'filter' gdtool --filter -F $format small -o refused
    seq 1000 | "$write_filtered" 8001 >one.gdt
    expect_error 'has a filter' gdtool --convert -F $format one.gdt -o refused
    [ ! -e refused ] || fail "$format left a file"
done
seq 1000 | "$write_filtered" 0 | gdtool --convert -F dstorage | gdtool -d | cmp - <(seq 1000)

# Converting to .gdt keeps the filters, even one that first shows after the header has gone out.
gdtool --convert -c 2.gdt | cmp - 2.gdt
head -c 4M arrays | gdtool -1 | cat - one.gdt | gdtool --convert >late.gdt
gdtool -dc late.gdt | cmp - <(head -c 4M arrays && seq 1000)

# Words of unknown kinds, and impossible ones of each known kind.
for word in 00000003 00000007 00000008 00000019 00000021 00040001 00000002 00880042 00880082; do
    seq 20000 | "$write_filtered" 0 $word >bad.gdt
    for options in -t '-t --no-check' -lv '-c --range=70000' '--convert -c' '-d -o refused'; do
        # shellcheck disable=SC2086
        expect_error "tile 1 .*unknown filter 0x$word.*newer gdtool" gdtool $options bad.gdt
    done
    [ ! -e refused ] || fail "$word left a file"
done

# The filter word and the segment's mark are under the table's checksum.
for offset in 38 39 64 65 66 67; do
    cp one.gdt damaged.gdt
    flip damaged.gdt $offset
    expect_error 'damaged' gdtool -t damaged.gdt
done
