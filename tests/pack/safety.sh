#!/bin/bash
# What a pack leaves out or refuses to hold, and what a stranger's pack cannot do.
. "$SOURCE_DIR/tests/support/lib.sh"

write_pack=$BUILD_DIR/tests/pack/write_pack
umask 022

# refused PATTERN NAME...: nothing is written, not even the good entry that comes first
refused() {
    "$write_pack" '!good' "${@:2}" >"$scratch/bad.gdp"
    expect_error "$1" gdtool -df -O out "$scratch/bad.gdp"
    expect_error "$1" gdtool -t "$scratch/bad.gdp"
    expect_equal "$(ls -A)" ''
}
refused 'absolute path' "$PWD/escaped"
refused "'\.\.'" a/../../escaped
refused 'Windows' '..\escaped'
refused 'repeats' a a
refused 'only in case' a A
refused 'ignores case' É é
refused 'ignores case' Д д/a
refused 'a\\x1b\[2J.*control character' $'a\e[2J'

# Names that are valid may still try to reorder a line.
"$write_pack" $'a\xe2\x80\xaeb\xc2\x9b' >"$scratch/odd.gdp"
expect 0 gdtool -l "$scratch/odd.gdp"
grep -qF 'a\xe2\x80\xaeb\xc2\x9b' "$out"

# No symlink is followed, and only -f replaces a file.
mkdir outside out
echo mine | tee outside/file >out/old
ln -s ../outside out/folder
ln -s ../outside/file out/link
ln -s outside game
"$write_pack" folder/file link new old >game.gdp
expect_error 'out/old: already exists' gdtool -d -O out game.gdp
expect_equal "$(cat out/{link,new,old} | paste -sd ' ')" 'mine text mine'
expect_error 'out/folder is a symlink' gdtool -df -O out game.gdp
expect_equal "$(cat out/{link,new,old} | paste -sd ' ')" 'text text text'
expect_error 'game is a symlink' gdtool -df game.gdp
expect_error 'not extracted with -u' gdtool -du -O out game.gdp
expect_equal "$(ls outside) $(cat outside/file)" 'file mine'
cp game.gdp ...gdp
expect_error 'no folder' gdtool -d ...gdp
"$write_pack" self.gdp >./self.gdp
expect_error 'same file' gdtool -df -O . self.gdp

# Standard input will do if it is a file.
gdtool -d -O from-stdin <self.gdp
gdtool --entry=self.gdp <self.gdp | cmp - from-stdin/self.gdp
expect_error 'not a pipe' piped self.gdp gdtool -c --entry=self.gdp
expect_error 'this is a pack' piped self.gdp gdtool -d

# All that is left out is said, with or without -f.
mkdir -p tree/empty
echo a >tree/a
ln -s ../outside/file tree/link
mkfifo tree/fifo
for _ in 1 2; do
    expect 2 gdtool --pack -f -o tree/all.gdp -C tree .
    grep -q 'link: skipped: a symlink' "$err"
    grep -q 'fifo: skipped: not a regular file' "$err"
    grep -q 'empty: left out' "$err"
    expect_equal "$(gdtool -l --json tree/all.gdp | jq -r .name)" a
done
grep -q 'all.gdp: left out: it is the pack itself' "$err"
expect_error 'it is an input' gdtool --pack -f -o tree/a tree/a
expect_equal "$(cat tree/a)" a

# A pack that would lack a file is not written.
unfit() {
    rm -rf unfit && mkdir unfit
    (cd unfit && touch "${@:2}")
    expect_error "$1" gdtool --pack -o unfit.gdp unfit
    [ ! -e unfit.gdp ]
}
unfit 'unfit/aux.c: cannot be packed.*device' aux.c
unfit 'not UTF-8' $'caf\xe9'
unfit 'unfit/a: .*only in case.*unfit/A' a A
unfit 'ignores case' ω Ω
echo other >outside/a
expect_error 'outside/a: .*repeats that of tree/a' gdtool --pack -o unfit.gdp -C tree a -C ../outside a
expect_error 'not written' gdtool --pack -o unfit.gdp tree/a missing
[ ! -e unfit.gdp ]

# It is as private as the most private thing in it, and so is what comes out of it.
mkdir -p private/folder
echo a | tee private/a >private/folder/b
mode_of_pack() {
    rm -f private.gdp
    gdtool --pack -o private.gdp -C private .
    stat -c %a private.gdp
}
expect_equal "$(mode_of_pack)" 644
chmod 700 private/folder
gdtool --pack -u -o private.gdp -C private .
expect_equal "$(stat -c %a private.gdp) $(mode_of_pack)" '600 600'
chmod 755 private/folder
chmod 640 private/a
expect_equal "$(mode_of_pack)" 640
gdtool -d -O opened private.gdp
expect_equal "$(stat -c %a opened/folder/b)" 640
