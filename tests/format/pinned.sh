#!/bin/bash
# Files of every released version still open. The README in each folder says how they were made.
. "$SOURCE_DIR/tests/support/lib.sh"

# opens VERSION NAME...: each pinned file holds the plain file of the same name
opens() {
    local folder=$SOURCE_DIR/tests/format/v$1 name
    for name in "${@:2}"; do
        gdtool -dc "$folder/$name.gdt" | cmp - "$name"
        piped "$folder/$name.gdt" gdtool -d --simd=none | cmp - "$name"
        expect 0 gdtool -l --json "$folder/$name.gdt"
        expect_json ".format == \"gdt\" and .decompressed_size == $(wc -c <"$name")"
    done
}

# The writer still lays out these tiles as it did. Joined streams may merge, so none are here.
is_rewritten() {
    local file=$SOURCE_DIR/tests/format/$1.gdt
    gdtool --convert -c "$file" | cmp - "$file"
}

: >empty
seq 1000 >one-tile
seq -f %08191.0f 1100 >segments
cat one-tile empty segments one-tile >joined
opens 1 empty one-tile segments joined
gdtool -c --range=8500000 "$SOURCE_DIR/tests/format/v1/joined.gdt" | cmp - <(tail -c +8500001 joined)

seq 100000 120000 >chosen
for _ in {1..12}; do seq 500; done >kinds
cat chosen one-tile empty kinds >joined
opens 2 empty chosen kinds segments joined
gdtool -c --range=140000 "$SOURCE_DIR/tests/format/v2/segments.gdt" | cmp - <(tail -c +140001 segments)

for name in v1/{empty,one-tile,segments} v2/{chosen,segments}; do
    is_rewritten "$name"
done

# Release 1.1 wrote .gdt under any name.
for name in x.tile x.gdeflate x.zarr; do
    cat "$SOURCE_DIR/tests/format/v2/joined.gdt" >$name
    gdtool -dc $name | cmp - joined
done
