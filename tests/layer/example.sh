#!/bin/bash
# examples/vulkan_load.c, on the layer.
. "$SOURCE_DIR/tests/layer/lib.sh"

load=$BUILD_DIR/examples/vulkan_load
unfilter=$BUILD_DIR/shaders/unfilter_addresses.spv
[ -f "$unfilter" ] || unfilter=$SOURCE_DIR/shaders/unfilter_addresses.spv

# To be short, the example exits at an error without freeing anything.
refuses() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 expect_error "$@"
}

# Rising numbers, which a filter shrinks, and then bytes that none does.
for ((i = 0; i < 40000; i++)); do
    printf -v word '\\x%x\\x%x' $((i * 7 & 255)) $((i * 7 >> 8 & 255))
    printf %b "$word"
done >plain
sample 70001 >>plain
gdtool -o plain.gdt plain
gdtool --filter -o filtered.gdt plain
[ "$(stat -c %s filtered.gdt)" -lt $(($(stat -c %s plain.gdt) - 10000)) ] || fail 'no filter was chosen'
gdtool -o empty.gdt </dev/null

"$load" plain.gdt "$unfilter" | cmp - plain
"$load" filtered.gdt "$unfilter" | cmp - plain
"$load" empty.gdt "$unfilter" | cmp - /dev/null
flip plain.gdt 3000
refuses 'tile 0 .*damaged' "$load" plain.gdt "$unfilter"
refuses 'missing.gdt' "$load" missing.gdt "$unfilter"
