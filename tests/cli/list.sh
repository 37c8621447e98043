#!/bin/bash
# -l, and the region table that an engine would use.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 200001 >a
sample 5 >b
gdtool a
gdtool -F dstorage b
size_a=$(wc -c <a.gdt) size_b=$(wc -c <b.gdeflate)

expect 0 gdtool -l a.gdt b.gdeflate
grep -qE "^gdt +$size_a +200001 +[0-9.]+ +4  a.gdt$" "$out"
grep -qE "^mixed +$((size_a + size_b)) +200006 +[0-9.]+ +5  \(total of 2 files\)$" "$out"

expect 0 piped a.gdt gdtool -l --json
expect_json ". == {file: \"-\", format: \"gdt\", compressed_size: $size_a,
    decompressed_size: 200001, tiles: 4}"

# Each region, cut out of the file, is a tile that decodes to its place.
cat a.gdt b.gdeflate a.gdt >joined
cat a b a >plain
expect 0 gdtool -lv --json joined
expect_json '.format == "mixed" and .tiles == 9 and (.regions | length) == 9'
jq -r '.regions[] | "\(.src_offset) \(.dst_offset) \(.compressed_size) \(.decompressed_size)"' \
    "$out" >regions
while read -r src dst compressed decompressed; do
    [ $((src % 4 + compressed % 4)) = 0 ]
    dd if=joined iflag=skip_bytes,count_bytes skip="$src" count="$compressed" status=none |
        gdtool -d -F raw >tile
    expect_equal "$(wc -c <tile)" "$decompressed"
    cmp -n "$decompressed" -i "0:$dst" tile plain
done <regions
gdtool -lv joined | awk '$1 ~ /^[0-9]+$/ { print $2, $3, $4, $5 }' | cmp - regions

# Each stream, cut out of the file, decodes to its place.
gdtool --chunk-size=70000 <a >chunked
gdtool </dev/null >>chunked
expect 0 piped chunked gdtool -lv --json
expect_json '[.streams[] | [.format, .dst_offset, .decompressed_size, .tiles]] == [
    ["dstorage", 0, 70000, 2], ["dstorage", 70000, 70000, 2], ["dstorage", 140000, 60001, 1],
    ["gdt", 200001, 0, 0]]'
jq -r '.streams[] | "\(.offset) \(.dst_offset) \(.compressed_size) \(.decompressed_size)"' \
    "$out" >streams
while read -r src _ compressed _; do
    dd if=chunked iflag=skip_bytes,count_bytes skip="$src" count="$compressed" status=none |
        gdtool -d
done <streams | cmp - a
gdtool -lv chunked | awk '$1 ~ /^#/ { print $2, $3, $4, $5 }' | cmp - streams

# A bad file leaves no half of an object.
head -c -40 a.gdt >cut.gdt
expect_error 'cut.gdt: .*cut short' gdtool -lv --json cut.gdt a.gdt
expect_json '.file == "a.gdt"'
