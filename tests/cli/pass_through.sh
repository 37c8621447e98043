#!/bin/bash
# --pass-through copies what is not ours, and still refuses what is ours and damaged.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 3000000 >a
gdtool -1 a
for nbytes in 0 1 2 15 16 17 4096 524288 524289 3000000; do
    head -c $nbytes a >other
    gdtool -dc --pass-through other | cmp - other
    piped other gdtool -d --pass-through | cmp - other
done
printf '\x89' >short
gzip <a >a.gz
head -c 100000 /dev/zero >zeros
gdtool -dc --pass-through short a.gdt a.gz zeros a.gdt a | cmp - <(cat short a a.gz zeros a a)
expect_error 'not a GDeflate' gdtool -dcf a

# These only resemble Zarr and nvCOMP 2.2, which have no magic number.
le64 0 0 >alike1
le64 5 1 >alike2
cat <(le64 0 0 70000 2 200 300) a >alike3
cat <(le64 $((0x030202 << 32)) 200 100 1 1 0 65536 88 0 0 200) a >alike4
for file in alike*; do
    gdtool -dc --pass-through "$file" | cmp - "$file"
    piped "$file" gdtool -d --pass-through | cmp - "$file"
done
cp alike1 empty.zarr
gdtool -dc --pass-through empty.zarr | cmp - /dev/null
gdtool -dc --pass-through -F zarr alike1 | cmp - /dev/null
gdtool -1c -F zarr /dev/null a | gdtool -d --pass-through | cmp - a

expect 0 gdtool -dc --pass-through --json a
cp "$err" "$out"
expect_json '.status == "ok" and .format == "none" and .output_size == 3000000'

head -c 100000 a.gdt >cut.gdt
expect_error 'cut short' gdtool -dc --pass-through cut.gdt
for offset in 9 20 5000; do
    cp a.gdt flipped
    flip flipped $offset
    expect_error flipped gdtool -dc --pass-through flipped
    expect_equal "$(wc -c <"$out")" 0
done
cat a.gdt a >trailing
expect_error 'trailing data' gdtool -dc --pass-through trailing

# As gdtcat, it takes any name, and what else is asked for comes first.
need_command rg
ln -s "$GDTOOL" "$scratch/gdtcat"
PATH=$scratch:$PATH
ln -s a.gdt link
gdtcat link a a.gz /dev/null | cmp - <(cat a a a.gz)
piped a.gdt gdtcat | cmp - a
expect_error 'cut short' gdtcat cut.gdt
gdtcat --range=0:100 a.gdt | cmp - <(head -c 100 a)
gdtcat --scan trailing | cmp - a
gdtcat -o copy a.gdt
cmp copy a
expect_error 'not a GDeflate' gdtcat -t a
mkdir notes
echo 'a needle' | tee notes/plain | gdtool >notes/packed.gdt
: >notes/empty
expect_equal "$(rg --sort=path --pre gdtcat needle notes | paste -sd ,)" \
    'notes/packed.gdt:a needle,notes/plain:a needle'
