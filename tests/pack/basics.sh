#!/bin/bash
# Packing, listing, testing and extracting.
. "$SOURCE_DIR/tests/support/lib.sh"

names() {
    gdtool -l --json "$1" | jq -r .name | paste -sd ' '
}

mkdir -p assets/{maps,Text}
sample 5000000 >assets/maps/one.bin
cp assets/maps/one.bin assets/copy.bin
for size in 0 1 65535 65536 65537; do sample $size $size >assets/maps/$size; done
for n in {1..40}; do sample $((n * 150)) "$n" >"assets/Text/$n.txt"; done
cp assets/Text/7.txt 'assets/Text/é €.lua'
gdtool --pack -1 -o game.gdp -C assets .

expect 0 gdtool -l --json game.gdp
diff <(jq -r '"\(.size) \(.name)"' "$out" | sort) <(find assets -type f -printf '%s %P\n' | sort)
expect_json '.file == "game.gdp" and .stream_offset % 4 == 0'
expect 0 gdtool -l game.gdp
grep -qE '^ +5000000  maps/one.bin$' "$out"
grep -q '^game.gdp: 48 entries' "$out"
expect 0 gdtool -t --json game.gdp
expect_json '.status == "ok" and .format == "pack" and .entries == 48 and .checksums_verified'

gdtool -d -O unpacked game.gdp
diff -r assets unpacked
gdtool -d -T1 game.gdp
diff -r assets game

# Equal files are stored once, small ones share tiles, and large ones do not.
places() {
    gdtool -l --json "${@/#/--entry=}" game.gdp | jq -c '[.stream_offset, .tile_offset]' | sort -u
}
expect_equal "$(places copy.bin maps/one.bin | wc -l)" 1
expect_equal "$(places Text/7.txt 'Text/é €.lua' | wc -l)" 1
(($(places Text/{1..40}.txt | cut -d , -f 1 | sort -u | wc -l) <= 4))
expect_equal "$(places maps/6553{6,7} | grep -c ',0]')" 2

# Files are equal by their bytes alone. All of these start alike, and the last two have one CRC.
mkdir alike
for end in other plumless buckeroo; do
    { head -c 70000 /dev/zero && printf %-8s $end; } >alike/$end
done
gdtool --pack -1 -o alike.gdp alike
gdtool -d -O copies alike.gdp
diff -r alike copies/alike

# Single entries, and ranges of them.
for name in maps/{one.bin,0,1,65536} Text/9.txt; do
    gdtool -dc --entry="$name" game.gdp | cmp - "assets/$name"
done
gdtool -c --entry=Text/{3,2}.txt game.gdp | cmp - <(cat assets/Text/{3,2}.txt)
gdtool -c --entry=maps/one.bin --range=4500000:99 game.gdp |
    cmp - <(head -c 4500099 assets/copy.bin | tail -c 99)
gdtool -c --entry=Text/9.txt --range=1300:99 game.gdp | cmp - <(tail -c 50 assets/Text/9.txt)
expect_error 'past its 1350 bytes' gdtool -c --entry=Text/9.txt --range=1351 game.gdp
gdtool --entry=Text/9.txt -o nine game.gdp
cmp nine assets/Text/9.txt
gdtool --entry=Text/9.txt -O some game.gdp
expect_equal "$(find some -type f)" some/Text/9.txt
expect_error "no entry 'text/9.txt'" gdtool -c --entry=maps/1 --entry=text/9.txt game.gdp
[ ! -s "$out" ]

# Times, threads, the order of names and the way out make no difference.
touch -d 2001-01-01 assets/maps/*
gdtool --pack -1 -T1 -c -C assets maps Text ./copy.bin maps/1 | cmp - game.gdp
(cd assets && find . | gdtool --pack -1 -T3 -c --files-from=-) | cmp - game.gdp
gdtool --pack --filter -o part.gdp --exclude='*.txt' --exclude='*.bin' --exclude='6*' assets
expect_equal "$(names part.gdp)" 'assets/maps/0 assets/maps/1 assets/Text/é €.lua'

# A pack is known by its contents, and goes with other files.
cp part.gdp part.pak
gdtool -o nine.gdt nine
expect 0 gdtool -t --json part.pak nine.gdt
expect_equal "$(jq -r .format "$out" | paste -sd ' ')" 'pack gdt'
expect_error 'no folder.*-O' gdtool -d part.pak
cp nine.gdt stream.gdp
gdtool -dc stream.gdp | cmp - nine
expect_error 'name it with .gdp' gdtool --pack -o part.gdt assets
expect_error 'choose a file in it with --entry' gdtool -dc game.gdp
expect_error 'needs --entry' gdtool -t --range=1 game.gdp
expect_error 'not extracted with -u or --rm' gdtool -d --rm game.gdp
expect_error 'this is a pack' gdtool --convert -c game.gdp
expect_error 'not a pack' gdtool -c --entry=a nine.gdt
expect_error 'needs a name for the pack' gdtool --pack assets
expect_error 'needs the names of files' gdtool --pack -o new.gdp
expect_error 'does not go with' gdtool --pack --rm -o new.gdp assets
expect_error 'already exists' gdtool --pack -o game.gdp assets

mkdir nothing
gdtool --pack -q -o nothing.gdp nothing
gdtool -t nothing.gdp
expect_equal "$(names nothing.gdp)" ''

# Damage costs only the entries in its stream, and all of those are named.
stream_of() {
    gdtool -l --json --entry="$1" game.gdp | jq .stream_offset
}
large=$(stream_of copy.bin) small=$(stream_of Text/9.txt)
damaged=$(gdtool -l --json game.gdp | jq -r "select(.stream_offset == ($large, $small)).name" | sort)
cp game.gdp bad.gdp
flip bad.gdp $((large + 2000))
flip bad.gdp $((small + 200))
expect 1 gdtool -t --json bad.gdp
expect_equal "$(jq -r .name "$out" | sort)" "$damaged"
expect_error 'bad.gdp: Text/9.txt: stream at byte [0-9]+: tile 0 .*damaged' gdtool -d bad.gdp
cp -r assets sound
(cd sound && xargs -d '\n' rm <<<"$damaged")
diff -r sound bad
expect_error 'salvaged' gdtool --salvage --entry=copy.bin -o saved bad.gdp
cmp saved <(head -c 65536 /dev/zero && tail -c +65537 assets/copy.bin)
head -c -1 game.gdp >cut.gdp
expect_error 'cut short' gdtool -l cut.gdp
