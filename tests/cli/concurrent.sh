#!/bin/bash
# Another run in the same folders, as under make -j, disturbs nothing.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir t
echo a >t/a
echo b >t/b

# The first output is replaced, and its inode's number turns up at the second output's name.
gdtool -r -O o t
faulty 'sync:2:mv o/t/a.gdt o/t/b.gdt; gdtool -o o/t/a.gdt t/a' -rf -T1 -O o t
expect_equal "$(gdtool -dc o/t/a.gdt o/t/b.gdt | paste -sd ' ')" 'a b'

# While both names do lead to one file, as where names ignore case, the second is refused.
expect_error 'b.gdt: not replaced: it is the output of an earlier input' \
    faulty 'sync:2:ln -f o/t/a.gdt o/t/b.gdt' -rf -T1 -O o t
rm -r o

# Its temporary files are no inputs, even if they are gone by the time that they are looked at.
echo partial >t/.gdtool-0123abcd.tmp
echo gone >t/c
faulty 'listed:1:rm t/.gdtool-* t/c' -r t
expect_files t/a t/a.gdt t/b t/b.gdt
rm t/*

for ((i = 0; i < 300; i++)); do
    echo $i >t/$i
done
for options in '-O o' '-O o' -k -k; do
    # shellcheck disable=SC2086 # several options
    gdtool -rf $options t &
    # shellcheck disable=SC2086
    gdtool -rf $options t
    wait $!
done
expect_equal "$(find . -type f | wc -l)" 900
gdtool -dcr o | sort -n | cmp - <(seq 0 299)
