#!/bin/bash
# The example, which knows only docs/container.md, finds the same regions as gdtool.
. "$SOURCE_DIR/tests/support/lib.sh"

loader=$BUILD_DIR/examples/load_regions
if [ ! -x "$loader" ]; then
    echo 'skipped: the example needs the Vulkan headers, and this build has --disable-vulkan'
    exit 77
fi

sample 5000000 | gdtool -1 >a.gdt
cat a.gdt <(head -c 64 /dev/zero) a.gdt >joined.gdt
for file in a.gdt joined.gdt "$SOURCE_DIR"/tests/format/v1/{empty,one-tile,segments}.gdt; do
    "$loader" "$file" >regions
    gdtool -lv "$file" | awk '$1 ~ /^[0-9]+$/ { print $2, $3, $4, $5 }' | cmp - regions
done

# The loader gives each region's filter, if it has one.
"$loader" "$SOURCE_DIR/tests/format/v2/segments.gdt" >regions
gdtool -lv "$SOURCE_DIR/tests/format/v2/segments.gdt" | awk '$1 ~ /^[0-9]+$/ { print $2, $3, $4, $5 }' |
    cmp - <(cut -d ' ' -f 1-4 regions)
expect_equal "$(awk 'NF > 4 { print NR, $5 }' regions | paste -sd ' ')" \
    '1 0x7ffc2001 3 0xfffc4009 4 0x1ffca191 5 0x80830002'

flip a.gdt 100000
expect_error 'cannot load' "$loader" a.gdt
head -c -1 joined.gdt >cut.gdt
expect_error 'cannot load' "$loader" cut.gdt
