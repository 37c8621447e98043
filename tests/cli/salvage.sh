#!/bin/bash
# -t names every bad tile, and --salvage writes all the rest. tests/format has the finer cases.
. "$SOURCE_DIR/tests/support/lib.sh"

tile=65536
sample $((130 * tile + 100)) >"$scratch/plain"
gdtool -1 -o "$scratch/good" "$scratch/plain"
gdtool -lv --json "$scratch/good" | jq '.regions[].src_offset' >"$scratch/offsets"

offset_of() {
    sed -n "$(($1 + 1))p" "$scratch/offsets"
}

# expect_zeros FILE TILE...: FILE is the plain data, with zeros for these tiles
expect_zeros() {
    local file=$1 number
    shift
    cp "$scratch/plain" "$scratch/want"
    for number; do
        dd if=/dev/zero of="$scratch/want" bs=$tile seek="$number" count=1 conv=notrunc status=none
    done
    cmp "$file" "$scratch/want"
}

cp "$scratch/good" a.gdt
expect 0 gdtool --salvage a.gdt
expect_zeros a
rm a

# Two bad tiles, with a bad table between them and a bad index after.
flip a.gdt $(($(offset_of 1) + 9))
flip a.gdt $(($(offset_of 64) - 30))
flip a.gdt $(($(offset_of 100) + 9))
flip a.gdt $(($(wc -c <a.gdt) - 40))
expect_error "tile 1 at byte $(offset_of 1): .*$tile" gdtool -t a.gdt
grep -q 'region table is damaged' "$err"
grep -q "tile 100 at .*$((100 * tile))" "$err"
expect 1 piped a.gdt gdtool -t --json
expect_json "[.faults[] | select(.decompressed_size > 0) | .dst_offset / $tile] == [1, 100]
    and .lost_size == 2 * $tile"

expect_error 'tile 1 ' gdtool -d a.gdt
expect_files a.gdt
expect_error 'tile 100 ' gdtool -d --salvage --rm a.gdt
expect_files a a.gdt
expect_zeros a 1 100
echo mine >a
expect_error 'already exists' gdtool -d --salvage a.gdt
expect_equal "$(cat a)" mine
expect 1 gdtool -df --salvage a.gdt
expect_zeros a 1 100
expect 1 piped a.gdt gdtool -d --salvage
expect_zeros "$out" 1 100
expect 1 gdtool -c --salvage --range=$((99 * tile + 5)):$tile a.gdt
cmp "$out" <(tail -c +$((99 * tile + 6)) a | head -c $tile)

# A cut end: the table tells of the rest of its segment, and nothing tells what came after.
head -c $(($(offset_of 126) + 9)) "$scratch/good" >a.gdt
expect 1 gdtool -df --salvage --json a.gdt
expect_json '.faults[0].open_ended'
cmp a <(head -c $((126 * tile)) "$scratch/plain" && head -c $((2 * tile)) /dev/zero)

# A bad header is named as one, costs nothing, and hides no bad tile.
for at in {0..15} '1 13'; do
    cp "$scratch/good" a.gdt
    for byte in $at; do
        flip a.gdt "$byte"
    done
    expect_error 'header at byte 0: damaged' gdtool -dc --pass-through a.gdt
    expect_error 'with no gaps' gdtool -c --salvage a.gdt
    expect_zeros "$out"
    flip a.gdt $(($(offset_of 1) + 9))
    expect_error 'header at byte 0: damaged' gdtool -t a.gdt
    grep -q 'tile 1 at' "$err"
    grep -q -- '--salvage writes' "$err"
done

# The start is gone, header and all.
tail -c +1000 "$scratch/good" >a.gdt
expect_error 'not a GDeflate container' gdtool -t a.gdt
expect_error 'header at byte 0: damaged or missing' gdtool -df --salvage a.gdt
expect_zeros a {0..63}

# With no checksums, a tile is lost if it does not decode.
gdtool --convert -F dstorage -o b.gdeflate "$scratch/good"
at=$(gdtool -lv --json b.gdeflate | jq '.regions[7].src_offset')
printf '\7' | dd of=b.gdeflate bs=1 seek="$at" conv=notrunc status=none
expect_error 'tile 7 ' gdtool -t b.gdeflate

# A cut end or trailing data hides no bad tile, in any format.
for format in gdt dstorage zarr; do
    file=$scratch/$format
    gdtool --convert -F $format -o "$file" "$scratch/good"
    mapfile -t places < <(gdtool -lv --json "$file" | jq '.regions[].src_offset')
    printf '\7' | dd of="$file" bs=1 seek="${places[7]}" conv=notrunc status=none
    head -c $((places[128] + 9)) "$file" >"$file.cut"
    echo junk >>"$file"
    expect_error "tile 7 .*bytes $((7 * tile)) to" gdtool -t "$file"
    grep -q 'trailing data' "$err"
    grep -q -- '--salvage writes' "$err"
    expect_equal "$(grep -c -- --scan "$err")" "$([ $format = zarr ] && echo 0 || echo 1)"
    expect_error "tile 7 .*bytes $((7 * tile)) to" piped "$file.cut" gdtool -t
    grep -q "tile 128 .*cut short (plain bytes $((128 * tile)) to $((130 * tile + 99)))" "$err"
done

flip b.gdeflate $((8 + 4 * 50 + 3))
expect_error 'tile 7 ' gdtool -d --salvage b.gdeflate
expect_zeros b 7

# Only so many are named.
cp "$scratch/good" a.gdt
for number in {0..119}; do
    printf bad | dd of=a.gdt bs=1 seek="$(offset_of "$number")" conv=notrunc status=none
done
expect 1 gdtool -t a.gdt
expect_equal "$(grep -c 'tile [0-9]* at byte' "$err")" 100
grep -q 120 "$err"

echo words >c.gdt
expect_error 'not a GDeflate container' gdtool -d --salvage c.gdt
expect_files a a.gdt b b.gdeflate c.gdt
