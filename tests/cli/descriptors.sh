#!/bin/bash
# A descriptor's name stands for the descriptor, and never for the file that it has open.
# shellcheck disable=SC2094 # reading and writing one file is the point of one case
. "$SOURCE_DIR/tests/support/lib.sh"

sample 200000 >a
gdtool -o packed a
ln -s /dev/fd/3 link
ln -s /dev/fd folder

for name in /dev/fd/3 /proc/self/fd/3 /proc/thread-self/fd/3 link folder/3; do
    for option in -k -f -u --update=changed --rm; do
        echo keep >all
        gdtool $option -o $name a 3>>all
        cmp all <(echo keep && cat packed)
    done
done
echo keep >all
gdtool -f -o /dev/stderr a 2>>all
cmp all <(echo keep && cat packed)

# It is written where it stands, and the next writer goes on from there.
{ echo before >&3 && gdtool -d -o /dev/fd/3 packed && echo after >&3; } 3>all
cmp all <(echo before && cat a && echo after)

# That of another process is appended to.
echo keep >all
exec 4>>all
gdtool -f -o /proc/$$/fd/4 a 4>&-
exec 4>&-
cmp all <(echo keep && cat packed)

expect_error '/dev/fd/99: Bad file descriptor' gdtool -f -o /dev/fd/99 a
expect_error '/dev/fd/3: cannot write' gdtool -f -o /dev/fd/3 a 3<all
expect_error 'same file' gdtool -f -o /dev/fd/3 a 3>>a
rm all link folder

# As an input it is no symlink to be skipped, and nothing to remove.
umask 022
gdtool --rm -o one <(cat a)
piped a gdtool -o two /dev/stdin
ln -s /dev/stdin link
gdtool -f --rm -o three link <a
mkfifo fifo
cat a >fifo &
gdtool -o four fifo
for output in one two three four; do
    cmp $output packed
done
expect_equal "$(stat -c %a one)" 644
expect 2 gdtool -f <(echo text)
grep -q 'skipped: a descriptor; name the output with -o or -c' "$err"
expect_files a fifo four link one packed three two
