#!/bin/bash
# Modes, times, symlinks and special files.
. "$SOURCE_DIR/tests/support/lib.sh"

umask 022
sample 1000 >a
for mode in 400 600 640 755 666; do
    chmod $mode a
    touch -d '2001-02-03 04:05:06.789012345' a
    gdtool a
    gdtool -d -o b a.gdt
    expect_equal "$(stat -c '%a %y' a.gdt b | uniq)" "$(stat -c '%a %y' a)"
    rm -f a.gdt b
done

chmod 4755 a
gdtool -f a
expect_equal "$(stat -c %a a.gdt)" 755

# While it is written, the file is open to no one else.
chmod 640 a
(umask 0 && faulty 'write:1:stat -c %a .gdtool-* >seen' -f a)
expect_equal "$(cat seen)" 600

rm seen

# The FIFO goes first: it shows that the next line cannot harm the real /dev/null.
mkfifo -m 604 fifo
cat fifo >copy &
gdtool --rm -o fifo a
wait $!
cmp copy a.gdt
expect_equal "$(stat -c '%F %a' fifo)" 'fifo 604'
gdtool -o /dev/null a >copy
expect_equal "$(stat -c '%F %a' /dev/null)" 'character special file 666'
gdtool -o /dev/stdout a | cmp - a.gdt

ln -s a link
expect 2 gdtool link fifo
grep -q 'link: skipped: a symlink' "$err"
grep -q 'fifo: skipped: not a regular file' "$err"
expect_files a a.gdt copy fifo link
gdtool -c link | cmp - a.gdt
gdtool -f --rm link
cat a >fifo &
gdtool -f --rm fifo
cmp fifo.gdt link.gdt
expect_files a a.gdt copy fifo fifo.gdt link.gdt

# Its size is 0, but it is not empty.
gdtool -c /proc/version | gdtool -d | cmp - /proc/version
