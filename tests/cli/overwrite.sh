#!/bin/bash
# No file is replaced by accident, or by a run that fails.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 300000 >a
cp a "$scratch/a"
echo old >a.gdt

expect_error 'a.gdt: already exists' gdtool a
expect_error 'a.gdt: not a GDeflate' gdtool -df a.gdt
expect_error 'a.gdt: cannot write' faulty write:1 -f a
expect_equal "$(cat a.gdt)" old
rm a.gdt

# An output that turns up during the run is not replaced either.
expect_error 'a.gdt: already exists' faulty 'write:1:echo late >a.gdt' a
expect_equal "$(cat a.gdt)" late
rm a.gdt

mkdir sub
ln a hard
ln -s a soft
for output in a ./sub/../a "$PWD/a" hard soft; do
    expect_error 'same file' gdtool -f --rm -o "$output" a
done
expect_error 'same file' gdtool -f -o a soft
expect_error 'same file' sh -c 'gdtool -f -o a <a'
expect_error 'same file' sh -c 'gdtool -c a >>a'
mv soft a.gdt
expect_error 'same file' gdtool -f a
rm hard a.gdt
cmp a "$scratch/a"

# Two inputs with one output: the first is written, and the second is kept.
echo one | gdtool >b.gdt
echo two | gdtool -F dstorage >b.gdeflate
expect_error 'b.gdeflate: an earlier input has the same output' \
    gdtool -df --rm b.gdt sub/../b.gdeflate
expect_equal "$(cat b)" one
expect_error 'same output' gdtool -f -O sub b ./b
expect_error '-o names one output' gdtool -o both a b
expect_files a b b.gdeflate sub/b.gdt

# One input's output is another input.
echo inner | gdtool >c.gdt
echo outer | gdtool >c.gdt.gdt
expect_error 'c.gdt: not replaced: it is an input' gdtool -df c.gdt.gdt c.gdt
expect_equal "$(cat c)" inner

expect_error 'sub: the output is a folder' gdtool -f -o sub a
expect_error 'nowhere/x: cannot create: No such file' gdtool -o nowhere/x a

# The new bytes are on the disk before they take the old ones' name. A new name needs no sync.
calls() {
    grep -E 'sync|rename' "$scratch/calls" | paste -sd ' '
}
faulty none -f -o fresh a
expect_equal "$(calls)" rename
for option in -f -u --update=changed; do
    echo old >fresh
    touch -d yesterday fresh
    faulty none $option -o fresh a
    expect_equal "$(calls)" 'sync rename'
done
echo old >fresh
expect_error 'fresh: cannot write' faulty sync:1 -f -o fresh a
expect_equal "$(cat fresh)" old

# An input that is skipped is no input, so the second run of `gdtool -f *` renews its outputs.
echo old >fresh.gdt
expect 2 gdtool -f fresh fresh.gdt
expect_equal "$(gdtool -dc fresh.gdt)" old

# A link that -o names is written through.
ln -s sub/b.gdt link
gdtool -f -o link a
[ -L link ]
gdtool -dc sub/b.gdt | cmp - a
