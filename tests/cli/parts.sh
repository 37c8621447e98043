#!/bin/bash
# --range and --skip read what they are asked for, and nothing else.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 9000000 >a
gdtool -1 a
gdtool --convert -F dstorage a.gdt

part() {
    dd if=a iflag=skip_bytes,count_bytes skip="$1" count="$2" bs=1M status=none
}

for file in a.gdt a.gdeflate; do
    gdtool -c --range=4M:1K "$file" | cmp - <(part 4194304 1024)
    gdtool -dc --range=0xFFFF:2 "$file" | cmp - <(part 65535 2)
    gdtool -dc --range=8999990 "$file" | cmp - <(part 8999990 10)
    gdtool -dc --range=8999990:1G "$file" | cmp - <(part 8999990 10)
    piped "$file" gdtool --range=5000000:200KiB | cmp - <(part 5000000 204800)
    expect_error 'past the 9000000 plain bytes' gdtool -c --range=9000001 "$file"
done

# Damage elsewhere shows that the index, not a scan, leads to the segment.
cp a.gdt holed.gdt
dd if=/dev/zero of=holed.gdt bs=16 seek=1 count=1000 conv=notrunc status=none
expect 1 gdtool -t holed.gdt
gdtool -c --range=8M:100 holed.gdt | cmp - <(part 8388608 100)
expect 0 gdtool -l --json holed.gdt
expect_json '.decompressed_size == 9000000 and .tiles == 138'

# Only the index tells that a segment is another file's, whether or not it has the same size.
segment_end() {
    gdtool -lv --json "$1" | jq ".regions[64 * $2 + 63] | .src_offset + .compressed_size"
}
for level in 0 1; do
    gdtool -$level <a >ours
    sample 9000000 2 | gdtool -$level >theirs
    for segment in 0 1; do
        {
            head -c "$(segment_end theirs $segment)" theirs
            tail -c +"$(($(segment_end ours $segment) + 1))" ours
        } >spliced
        range=--range=$((segment * 4194304)):10
        expect_error 'replaced|damaged' gdtool -c $range spliced
        expect_equal "$(wc -c <"$out")" 0
        expect_error 'replaced|damaged' gdtool -t $range spliced
        expect_error 'replaced|damaged' piped spliced gdtool $range
        cat <(echo) spliced <(echo) >game.pak
        expect_error 'replaced|damaged' gdtool -c --skip=1 $range game.pak
    done
done
head -c -100 a.gdt >cut.gdt
gdtool -c --range=8M:100 cut.gdt | cmp - <(part 8388608 100)
piped cut.gdt gdtool --range=8M:100 | cmp - <(part 8388608 100)

verified() {
    expect 0 gdtool -t --json "${@:2}"
    expect_json ".checksums_verified == $1"
}
cat a.gdt a.gdeflate >mixed
verified true --range=5M:10 a.gdt
verified false --range=5M:10 --no-check a.gdt
verified false mixed
verified true --skip=0 mixed
verified true --range=0:10 mixed
verified false --range=8999999:2 mixed
gdtool -F dstorage </dev/null >no-tiles
verified false no-tiles

sample 70000 >texture
sample 1000 >icon
for format in gdt dstorage; do
    {
        printf 'a header of 21 bytes.'
        gdtool -F $format <texture
        gdtool -F $format <icon
        echo 'and more'
    } >game.pak
    gdtool -c --skip=21 game.pak | cmp - texture
    piped game.pak gdtool -d --skip=21 --range=69000 | cmp - <(tail -c 1000 texture)
    gdtool --convert -c --skip=21 game.pak | cmp - <(gdtool <texture)
    expect 0 gdtool -lv --json --skip=21 game.pak
    expect_json '.tiles == 2 and .regions[0].src_offset > 21'
    expect_error 'stream at byte 20: not a GDeflate' gdtool -t --skip=20 game.pak
    expect_error 'nothing is left' gdtool -t --skip=1M game.pak
done
cat <(echo -n 12345) <(gdtool -F raw <icon) icon | gdtool -F raw --skip=5 | cmp - icon

# A part never gets the whole's name, or an update would put it in the whole's place.
mkdir alone
mv a.gdt alone
for options in --range=0:10 '-f --range=0' --skip=0 '-O out --range=0:10' '--convert -F zarr --skip=0'; do
    # shellcheck disable=SC2086 # several options
    expect_error 'name the output with -o or -c' gdtool $options alone/a.gdt
done
expect_equal "$(ls alone)" a.gdt
gdtool --range=0:10 -o start alone/a.gdt
cmp start <(part 0 10)
