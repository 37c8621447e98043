#!/bin/bash
# --pack -u gives the pack that a fresh run would, and does only the work that it must.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir assets
sample 300000 >assets/large
for n in {1..150}; do sample $((1000 + n * 37)) "$n" >"assets/$n.txt"; done

# update MIN MAX [OPTION...]: from MIN to MAX streams are encoded, or all of them for "all all"
update() {
    local nreused nstreams
    expect 0 gdtool --pack -1 -uv -o game.gdp "${@:3}" -C assets .
    gdtool --pack -1 -c "${@:3}" -C assets . | cmp - game.gdp
    read -r nreused nstreams < <(sed -nE 's/.* ([0-9]+) of ([0-9]+) streams reused/\1 \2/p' "$err")
    local nencoded=$((nstreams - nreused))
    ((nencoded >= ${1/all/nstreams} && nencoded <= ${2/all/nstreams})) || fail "$(cat "$err")"
}

gdtool --pack -1 -u -o game.gdp -C assets .
touch -d 2001-01-01 game.gdp
before=$(stat -c '%i %Y' game.gdp)
touch assets/*
expect 0 gdtool --pack -1 -u --json -o game.gdp -C assets .
expect_json '.status == "up-to-date"'
expect_equal "$(stat -c '%i %Y' game.gdp)" "$before"

# An edit moves nothing but its neighbours, which is what keeps a patch small.
for n in 1 50 99 150; do
    sample 600 >>assets/$n.txt
    update 1 3
done

# Neither a file's size nor its time need change.
touch -r assets/large stamp
flip assets/large 200000
touch -r stamp assets/large
update 1 1

cp assets/large assets/more
update 0 0
rm assets/large
update 0 0
mv assets/99.txt assets/99a.txt
update 0 3
rm assets/more
update 0 0

flip game.gdp 500
update 1 1
update all all -2
update all all -2 --filter
truncate -s -1 game.gdp
update all all -2 --filter

# Whatever stops an update, the old pack stays, and nothing else does.
update all all
sample 300000 >assets/large
cp game.gdp old.gdp
expect_error 'No space' faulty write:3 --pack -1 -u -o game.gdp -C assets .
expect 143 faulty "write:3:kill \$PPID; exec sleep 2 >&- 2>&-" \
    --pack -1 -u -o game.gdp -C assets .
expect_error 'assets/large: the file changed' \
    faulty 'create:1:echo >>assets/large' --pack -1 -u -o game.gdp -C assets .
cmp game.gdp old.gdp
expect_equal "$(shopt -s dotglob && echo *)" 'assets game.gdp old.gdp stamp'
