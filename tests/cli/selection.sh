#!/bin/bash
# Which files a walk takes: -C, --exclude, special files and symlinks.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir -p src/{maps/old,old,.git} other
for name in src/{a.psd,b,maps/{b,c.psd,old/d},old/e,.git/f} other/old; do
    echo "$name" >"$name"
done

# writes 'NAME...' ARGUMENT...
writes() {
    rm -rf out
    gdtool -r -O out "${@:2}"
    expect_equal "$(find out -type f -printf '%P\n' | sed 's/.gdt$//' | LC_ALL=C sort |
        paste -sd ' ')" "$1"
}

all='.git/f a.psd b maps/b maps/c.psd maps/old/d old/e'
writes "$all" -C src .
writes "$all" . --directory=src/
writes "$all" -C "$PWD/src" ./
writes 'b old/d other/old' other -C src b -C maps old
writes "${PWD#/}/other/old" -C src "$PWD/other"
printf 'b\r\nmaps\\b\r\n' >list
writes 'b maps/b' -C src --files-from=list
expect_equal "$(gdtool -dc -C out maps/b.gdt)" src/maps/b
expect 0 gdtool --json -C src b
expect_json '.file == "src/b" and .output == "src/b.gdt"'
rm src/b.gdt
expect_error 'nowhere/b: No such file' gdtool -C nowhere b

chmod 700 src/maps
writes "$all" -C src .
expect_equal "$(stat -c %a out/maps)" 700

writes 'b maps/b maps/old/d old/e' --exclude='*.psd' --exclude=.git -C src .
writes 'a.psd maps/c.psd' --exclude='[bdef]' -C src .
writes '.git/f a.psd b old/e' --exclude='maps/*' -C src .
writes 'src/.git/f src/b' --exclude=old --exclude=src/maps --exclude='?.*' src other
writes 'other/old src/.git/f src/a.psd src/b' --exclude=old/ --exclude=maps/ src other
writes '.git/f a.psd maps/b maps/c.psd maps/old/d' --exclude=./old --exclude=./b -C src .

# As in tar, the patterns hold for names and lists too, and for the path as it was given.
echo src/a.psd >list
writes src/b --exclude='*.psd' src/a.psd src/b src/maps/c.psd --files-from=list
writes src/b --exclude=maps src/b src/maps src/maps/ src/maps/old/d
writes 'other/old src/b' --exclude=old/ src/b src/old/e src/old other/old
writes 'src/maps/b src/maps/c.psd' --exclude=./src/maps/old ./src/maps
writes 'src/maps/b src/maps/c.psd' --exclude="$PWD/src/maps/old" --exclude=src/maps/old src/maps
writes '.git/f a.psd b maps/b maps/c.psd' --exclude='*/old' -C src .
writes 'a.psd b maps/b maps/c.psd maps/old/d old/e' --exclude='.*' -C src .
writes b --exclude=./old -C src b old/e
writes 'src/maps/b src/maps/c.psd' --exclude=./old src/maps//
cp -r src copy
gdtool -r --rm --exclude='*.psd' --exclude=./copy/old ./copy/*
expect_equal "$(find copy -type f ! -name '*.gdt' | sort | paste -sd ' ')" \
    'copy/.git/f copy/a.psd copy/maps/c.psd copy/old/e'

# Nothing that a walk finds can make it wait.
mkdir t
echo text >t/file
mkfifo t/fifo t/pipe.gdt
ln -s fifo t/link
ln -s /dev/zero t/endless
for options in -r -rf -rc -rt -rl -rdf '-rf -O out'; do
    # shellcheck disable=SC2086 # several options
    expect 2 timeout 60 gdtool $options t
    grep -q 'skipped: not a regular file$' "$err"
done
rm t/file.gdt
mkfifo t/file.gdt
expect_error 'file.gdt: the output is not a regular file' timeout 60 gdtool -rf t

# Each hint is true.
rm -r t
mkdir t
ln -s ../other t/link
ln -s nothing t/dangling
expect 2 gdtool -r t
grep -q 'link: skipped: a symlink to a folder, which -r does not follow' "$err"
grep -q 'dangling: skipped: a symlink that leads nowhere' "$err"
for option in -k -r; do
    expect 2 gdtool $option t/link
    grep -q -e '-r goes into it if its name ends in a slash' "$err"
done
writes t/link/old t/link/

# Each folder of the output is looked at a few times, and not once for each file below it.
path=deep
for ((i = 0; i < 100; i++)); do
    mkdir $path
    echo $i >$path/f
    path+=/d
done
faulty none -r -O out deep
gdtool -dcr out/deep | sort -n | cmp - <(seq 0 99)
[ "$(grep -c status "$scratch/calls")" -lt 1000 ]
