#!/bin/bash
# --scan: listing and taking out the streams inside other files.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 1500000 1 >"$scratch/a"
sample 70000 2 >"$scratch/b"
cat "$scratch/a" "$scratch/b" >"$scratch/both"
gdtool -1 -F dstorage "$scratch/a"
gdtool --filter "$scratch/b"
size_a=$(wc -c <"$scratch/a.gdeflate") size_b=$(wc -c <"$scratch/b.gdt")
second=$((303 + size_a + 1))
{
    printf PAK
    head -c 300 "$scratch/a.gdeflate"
    cat "$scratch/a.gdeflate" <(printf x) "$scratch/b.gdt" <(echo end)
} >game.pak

expect_error 'game.pak: .*--scan' gdtool -t game.pak
expect 2 gdtool -d game.pak
grep -q 'unknown suffix.*--scan' "$err"
expect 0 gdtool -dr .
grep -q 'no compressed file.*--scan' "$err"
expect 0 gdtool --help
grep -q '^Exit status.* 2 .*--scan' "$out"
expect 0 gdtool --scan game.pak
grep -qE "^ +303  dstorage +$size_a +1500000 +[0-9.]+ +23  game.pak$" "$out"
expect 0 gdtool --scan --json game.pak
jq -se ". == [{file: \"game.pak\", offset: 303, format: \"dstorage\", compressed_size: $size_a,
    decompressed_size: 1500000, tiles: 23}, {file: \"game.pak\", offset: $second, format: \"gdt\",
    compressed_size: $size_b, decompressed_size: 70000, tiles: 2}]" "$out" >/dev/null
expect_equal "$(piped game.pak gdtool --scan --json | jq .offset | xargs)" "303 $second"
expect 0 gdtool --scan --progress game.pak
grep -q '%' "$err"

gdtool --scan -dc game.pak | cmp - "$scratch/both"
expect 0 piped game.pak gdtool --scan -d --json
cmp "$out" "$scratch/both"
expect_equal "$(jq -r .output "$err" | xargs)" '- -'
expect_files game.pak

# A .gdt stream that is damaged or cut is an error, and hides no other.
for damage in 9 20 200 $((size_b - 40)) $((size_b - 10)) cut; do
    cp "$scratch/b.gdt" "$scratch/bad"
    if [ "$damage" = cut ]; then truncate -s -1000 "$scratch/bad"; else flip "$scratch/bad" "$damage"; fi
    cat <(printf PAK) "$scratch/bad" "$scratch/b.gdt" >"$scratch/bad.pak"
    expect_error 'stream at byte 3: .*--skip=3 --salvage' gdtool --scan -dc "$scratch/bad.pak"
    cmp "$out" "$scratch/b"
    expect_error 'stream at byte 3: ' gdtool --scan --json "$scratch/bad.pak"
    expect_json '.tiles == 2'
    expect 1 piped "$scratch/bad.pak" gdtool --scan -t --json
    jq -se 'length == 2 and .[0].status == "error" and .[0].offset == 3' "$out" >/dev/null
done
expect_error 'at byte 0: .*cut short' gdtool --scan "$scratch/bad"
# With no checksum, it may be a leftover.
expect 0 gdtool --scan <(head -c 100000 "$scratch/a.gdeflate"; cat "$scratch/b.gdt")
grep -q 'stream at byte 0: .*--salvage' "$err"

# A stream whose last tile is bad leaves no file, and is not blamed for a name that is taken.
gdtool -1 -c "$scratch/a" >"$scratch/late"
flip "$scratch/late" $(($(wc -c <"$scratch/late") - 1000))
cat "$scratch/b.gdt" >>"$scratch/late"
expect_error 'stream at byte 0: tile 22' gdtool --scan -dc "$scratch/late"
cmp "$out" "$scratch/b"
expect_error 'stream at byte 0: tile 22' gdtool --scan -d "$scratch/late"
cat "$scratch"/late.streams/* | cmp - "$scratch/b"
rm "$scratch"/late.streams/*
echo mine >"$scratch/late.streams/0"
expect_error 'stream at byte 0: tile 22' gdtool --scan -d "$scratch/late"
expect_equal "$(wc -l <"$err") $(cat "$scratch/late.streams/0")" '1 mine'

chmod 600 game.pak
expect 0 gdtool --scan -d --rm --json game.pak
expect_json '.output == "game.pak.streams/\(.offset)"'
cat game.pak.streams/{303,$second} | cmp - "$scratch/both"
expect_equal "$(stat -c %a game.pak.streams/303)" 600
echo mine >game.pak.streams/303
rm game.pak.streams/$second
expect_error 'game.pak.streams/303: already exists' gdtool --scan -d game.pak
cmp game.pak.streams/$second "$scratch/b"
expect 1 gdtool --scan -d --json game.pak
expect_equal "$(jq -r '.status, .output' "$out" | xargs)" \
    "error game.pak.streams/303 error game.pak.streams/$second"
expect_error 'an input of this run' gdtool --scan -df game.pak game.pak.streams/303
expect_equal "$(cat game.pak.streams/303)" mine
gdtool --scan -df game.pak
cmp game.pak.streams/303 "$scratch/a"

# A second run over a tree passes over what the first wrote, and nothing else.
cp "$scratch/b.gdt" game.pak.streams/303
mkdir other.streams
cp "$scratch/b.gdt" other.streams/7
cp "$scratch/b.gdt" game.pak.streams/mine
expect_equal "$(gdtool --scan -r --json . | wc -l)" 5
for operands in . 'game.pak game.pak.streams// other.streams'; do
    # shellcheck disable=SC2086
    expect 0 gdtool --scan -drf $operands
    expect_files game.pak game.pak.streams/{303,$second,mine,mine.streams/0} \
        other.streams/7{,.streams/0}
    cmp game.pak.streams/303 "$scratch/a"
done
rm -r other.streams
rm -r game.pak.streams

mkdir "$scratch/elsewhere"
ln -s "$scratch/elsewhere" game.pak.streams
expect_error 'symlink' gdtool --scan -df game.pak
rmdir "$scratch/elsewhere"
rm game.pak.streams
expect_error 'cannot write' faulty write:1 --scan -d game.pak
grep -q 'game.pak: the search ended at byte 303' "$err"
expect_files game.pak
rmdir game.pak.streams

# In a folder, a file with no streams is no news, unless all are like it.
mkdir -p data/sub
mv game.pak data/sub
echo words >data/readme
expect 0 gdtool --scan -dr -O out data
expect_equal "$(cat "$err")" ''
cat out/data/sub/game.pak.streams/{303,$second} | cmp - "$scratch/both"
rm -r out data/sub
for operands in data/readme '-r data' '-d data/readme'; do
    # shellcheck disable=SC2086
    expect 2 gdtool --scan $operands
    grep -q 'no GDeflate stream was found' "$err"
done
expect_equal "$(find . | LC_ALL=C sort | xargs)" '. ./data ./data/readme'

# A search that gives up has not succeeded. Each tile's padding holds a header that leads to the rest.
head -c 64K /dev/zero | gdtool -F raw >"$scratch/tile"
nbytes=$(wc -c <"$scratch/tile")
cat <(le64 $((2 * nbytes + 8)) | head -c 4) "$scratch/tile" <(printf GDEF) \
    <(le64 "$nbytes" | head -c 4) "$scratch/tile" >"$scratch/link"
for _ in {1..200}; do cat "$scratch/link"; done >"$scratch/chain"
expect_error 'headers were not followed up' gdtool --scan "$scratch/chain"

# A long stream from a pipe waits on the disk while it is checked.
sample 10000000 >large
gdtool -0 -F dstorage large
cat "$scratch/b" large.gdeflate "$scratch/b.gdt" >large.pak
piped large.pak gdtool --scan -d | cmp - <(cat large "$scratch/b")
TMPDIR=absent expect_error TMPDIR piped large.pak gdtool --scan
