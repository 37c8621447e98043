#!/bin/bash
# Runs of zeros become holes.
. "$SOURCE_DIR/tests/support/lib.sh"

kib_on_disk() {
    du -k "$1" | cut -f 1
}

truncate -s 4M zeros
[ "$(kib_on_disk zeros)" -lt 100 ] || skip 'this file system has no holes'
{ cat zeros && sample 1001 && cat zeros && printf x && cat zeros; } >a
gdtool -1 a

for threads in 1 4; do
    gdtool -df -T$threads -o out a.gdt
    cmp out a
    [ "$(kib_on_disk out)" -lt 300 ]
done
expect_equal "$(stat -c %y out)" "$(stat -c %y a)"
gdtool -f --range=12345:9000001 -o out a.gdt
cmp out <(head -c 9012346 a | tail -c +12346)
[ "$(kib_on_disk out)" -lt 300 ]
gdtool <zeros | gdtool -df -o out
cmp out zeros

# The table of a DirectStorage stream is written over the zeros that held its place.
gdtool -0f -F dstorage -o out a
gdtool -dc out | cmp - a

# In these, every byte is written: a file that we did not create may have others there.
faulty none -df --no-sparse -T1 -o out a.gdt
cmp out a
[ "$(grep -c write "$scratch/calls")" -ge 24 ]
sample 13000000 >out
gdtool -dc a.gdt 1<>out
cmp -n "$(wc -c <a)" out a
