#!/bin/bash
# Whatever cuts a run short, it leaves no partial or temporary file.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 12000000 >a
gdtool -0 -o packed a

ulimit -c 0
for signal in INT TERM HUP QUIT ABRT USR1 USR2 ALRM VTALRM PROF XCPU IO PWR SYS RTMIN RTMAX; do
    expect $((128 + $(kill -l $signal))) faulty "write:2:kill -$signal \$PPID; exec sleep 2 >&- 2>&-" -0 a
    expect_files a packed
done

# A signal that the caller ignores, as nohup does, stays ignored.
(
    trap '' HUP
    # shellcheck disable=SC2016 # for the inner shell
    FAULT='write:2:kill -HUP $PPID' FAULT_LOG=/dev/null "$BUILD_DIR/tests/cli/faulty" -0 a
)
cmp a.gdt packed
rm a.gdt

expect_error 'a.gdt: cannot write: File too large' bash -c 'ulimit -f 100; gdtool -0 a'
expect_error 'a.gdt: cannot write: No space left' faulty write:2 -0 a
expect_error 'a: cannot read: Input/output error' faulty read:100 -0 a
expect_files a packed

for options in '-0c a a' '-dc packed' '-l packed' '-t --json packed' --help; do
    expect_error '\(stdout\): cannot write: No space left' sh -c "gdtool $options >/dev/full"
    expect_equal "$(wc -l <"$err")" 1
done
expect_error 'cannot write' sh -c 'gdtool -dc packed >&-'
expect_error 'cannot read' sh -c 'gdtool <&-'

for options in '-0c a' '-dc packed'; do
    expect 141 bash -c "set -o pipefail; gdtool $options | head -c 1"
    expect_equal "$(cat "$err")" ''
done

for change in 'truncate -s 5000000 copy' 'echo more >>copy' 'touch -d yesterday copy'; do
    cp a copy
    expect_error 'copy: the file changed while it was read' faulty "read:3:$change" -0 --rm copy
    expect_error 'changed' faulty 'read:3:truncate -s 3000000 copy' -0 -F dstorage copy
    cp packed copy
    expect_error 'copy: the file changed' faulty "read:9:$change" -d -o out copy
    expect_files a copy packed
done

# A stream cannot be taken back, so there a file that grows is read to its end, as cat reads it.
cp a log
faulty 'read:3:echo more >>log' -0c log >stream
gdtool -d <stream | cmp - log
faulty 'read:3:echo more >>log' -0 -F dstorage <log >stream
gdtool -d <stream | cmp - log
: >log
faulty 'read:1:echo first >>log' -c log >stream
gdtool -d <stream | cmp - log
cp packed log
faulty 'read:9:cat packed >>log' -dc log | cmp - <(cat a a)
for change in 'truncate -s 5000000 log' 'touch -d yesterday log'; do
    cp a log
    expect_error 'log: the file changed' faulty "read:3:$change" -0c log
done

# The workers read a file that is being tested, and it may shrink under them too.
cp packed log
expect_error 'log: the file changed' faulty 'read:9:truncate -s 100000 log' -t log
