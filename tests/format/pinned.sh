#!/bin/bash
# Files of every released version still open. v1/README says how they were made.
. "$SOURCE_DIR/tests/support/lib.sh"

v1=$SOURCE_DIR/tests/format/v1

: >empty
seq 1000 >one-tile
seq -f %08191.0f 1100 >segments
cat one-tile empty segments one-tile >joined

for name in empty one-tile segments joined; do
    gdtool -dc "$v1/$name.gdt" | cmp - $name
    piped "$v1/$name.gdt" gdtool -d --simd=none | cmp - $name
    expect 0 gdtool -l --json "$v1/$name.gdt"
    expect_json ".format == \"gdt\" and .decompressed_size == $(wc -c <$name)"

    # The writer still lays out these tiles as it did. Joined streams may merge.
    [ $name = joined ] || gdtool --convert -c "$v1/$name.gdt" | cmp - "$v1/$name.gdt"
done
gdtool -c --range=8500000 "$v1/joined.gdt" | cmp - <(tail -c +8500001 joined)
