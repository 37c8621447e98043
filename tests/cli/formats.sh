#!/bin/bash
# --format, --chunk-size and --convert, and the limits of each format.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 1500000 >a
gdtool a
gdtool -F dstorage -o direct a

gdtool --convert -F dstorage a.gdt
cmp a.gdeflate direct
gdtool --convert -c a.gdeflate | cmp - a.gdt
expect_error 'same file' gdtool --convert -f a.gdt

gdtool --chunk-size=256K -o chunked a
gdtool --convert --chunk-size=256K -c a.gdt | cmp - chunked
split -b 256K --filter='gdtool -F dstorage' a | cmp - chunked
gdtool -dc chunked | cmp - a

# A Zarr chunk is its plain size, the number of tiles, their sizes, and the same tiles.
gdtool -F zarr a
expect_equal "$(od -An -tu8 -N16 a.zarr | xargs)" '1500000 23'
cmp -i $((16 + 8 * 23)):$((8 + 4 * 23)) a.zarr direct
piped a gdtool -F zarr | cmp - a.zarr
gdtool --convert -F zarr -c a.gdt | cmp - a.zarr
gdtool --convert -c a.zarr | cmp - a.gdt
gdtool -F zarr </dev/null | tee empty.zarr | cmp - <(head -c 16 /dev/zero)
gdtool -dc empty.zarr a.zarr | cmp - a
expect_error 'only the last tile of a Zarr chunk' gdtool --convert -F zarr -o joined.zarr \
    <(cat a.gdt a.gdt)
rm ./*.zarr

# Whatever we join, we read back. As Zarr's first field, the size of `odd` holds a magic number.
: >empty
head -c $((0x1FE00)) a >odd
for format in gdt dstorage zarr; do
    for inputs in 'empty odd' 'odd empty odd empty' 'empty empty' 'empty empty empty odd odd'; do
        # shellcheck disable=SC2086
        gdtool -c -F $format $inputs | gdtool -d | cmp - <(cat $inputs)
    done
done
for input in empty empty empty empty empty odd empty odd; do
    gdtool -F zarr <$input
done | gdtool -d | cmp - <(cat odd odd)
expect_error 'not a GDeflate' gdtool -t <(head -c 4096 /dev/zero)
rm empty odd

# A large stream for a pipe waits on the disk, and leaves nothing there.
mkdir spool
sample 10000000 >large
gdtool -0 -F dstorage large
TMPDIR=spool piped large gdtool -0 -F dstorage | cmp - large.gdeflate
rmdir spool
TMPDIR=spool expect_error 'TMPDIR' piped large gdtool -0 -F dstorage
rm large*

head -c 64K a >full
gdtool --convert -F raw -c <(gdtool <full) | cmp - <(gdtool -F raw <full)
expect_error 'too large: the raw format holds one tile' gdtool -F raw a
expect_error 'too large' piped a gdtool -F raw
expect_equal "$(wc -c <"$out")" 0
expect_error 'too large' gdtool --convert -F raw a.gdt
expect_error 'empty' gdtool -F raw </dev/null
expect_error 'cannot be joined' gdtool -F raw -c full full

# Past the format's limit, the size is enough to refuse: nothing is read.
truncate -s $((65535 * 65536 + 1)) huge
expect_error 'use --chunk-size' faulty none -F dstorage huge
expect 1 grep -E '^(read|create)' "$scratch/calls"
rm huge

# A bad tile gets no good checksum by being converted.
cp a.gdeflate bad.gdeflate
dd if=/dev/zero of=bad.gdeflate bs=100 seek=1 count=1 conv=notrunc status=none
expect_error 'tile 0' gdtool --convert bad.gdeflate
expect_files a a.gdeflate a.gdt bad.gdeflate chunked direct full
