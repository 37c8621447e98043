#!/bin/bash
# -r, -O and -u, as an asset build uses them.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir -p src/maps/deep src/private
sample 100000 >src/maps/one
sample 10 >src/maps/deep/two
sample 20 >src/private/three
chmod 700 src/private

expect 2 gdtool src
gdtool -r src
gdtool -rf src
expect_files src/maps/deep/two src/maps/deep/two.gdt src/maps/one src/maps/one.gdt \
    src/private/three src/private/three.gdt
expect 0 gdtool -rl --json src
expect_equal "$(jq -r .file "$out" | paste -sd ' ')" \
    'src/maps/deep/two.gdt src/maps/one.gdt src/private/three.gdt'
find src -name '*.gdt' -delete

gdtool -r -O out/packed ./src/
expect_equal "$(stat -c %a out/packed/src/private)" 700
(cd out/packed && gdtool -dr -O ../../back src)
diff -r src back/src
rm -r out back

# An output folder inside the tree is left alone, whatever is in it.
gdtool -r -S .z -O src/out src
echo notes >src/out/notes
expect 0 gdtool -rfv -S .z -O src/out src
grep -q 'src/out: not searched' "$err"
expect_equal "$(find src/out -type f | wc -l)" 4
rm -r src/out

# Under -O, a compressed file is an input like any other, unless it is another input's output.
mkdir a
echo plain >a/b
for name in terrain.gdt rock.gdeflate; do gdtool -o a/$name a/b; done
gdtool -r -O out -C a .
gdtool -dr -O back -C out .
diff -r a back
gdtool -O named -C a terrain.gdt
cmp {named,out}/terrain.gdt.gdt
for _ in 1 2 3; do gdtool -rf -O a -C a .; done
expect_equal "$(cd a && echo *)" \
    'b b.gdt rock.gdeflate rock.gdeflate.gdt terrain.gdt terrain.gdt.gdt'
rm -r a out back named

# Nothing leads out of the output folder.
(cd src/maps && gdtool -O ../../out ../private/three deep/../one)
gdtool -O out "$PWD/src/maps/one"
gdtool -t out/private/three.gdt out/one.gdt "out/$PWD/src/maps/one.gdt"
rm -r out
mkdir out elsewhere
ln -s ../elsewhere out/src
expect_error 'out/src is a symlink' gdtool -f -O out src/maps/one
echo precious >elsewhere/file
ln -s ../elsewhere/file out/one.gdt
(cd src/maps && gdtool -f -O ../../out one)
expect_equal "$(ls elsewhere) $(cat elsewhere/file)" 'file precious'
expect_error 'no name' gdtool -O out <src/maps/one
rm -r out elsewhere

statuses() {
    expect 0 gdtool -ru --json -O out src
    jq -r .status "$out" | sort | paste -sd ' '
}
expect_equal "$(statuses)" 'ok ok ok'
expect_equal "$(statuses)" 'up-to-date up-to-date up-to-date'
echo changed >src/maps/one
touch -d '1 minute' src/maps/one
expect_equal "$(statuses)" 'ok up-to-date up-to-date'
gdtool -dc out/src/maps/one.gdt | cmp - src/maps/one

# A link back up is not followed, even with -f.
ln -s .. src/maps/loop
expect 2 gdtool -rf -O out src
grep -q 'src/maps/loop: skipped' "$err"

# Many files on many threads need few descriptors, and are reported in order.
mkdir many
sample 3000000 | split -a 3 -b 10000 - many/
(ulimit -n 64 && gdtool -r -T6 --json many) >"$out"
jq -r .file "$out" | LC_ALL=C sort -c
gdtool -drc -T6 many | cmp - <(sample 3000000)
