#!/bin/bash
# Threads and batches fit the process's limits, and the bytes stay the same.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 20000000 >a
gdtool -1 a

# A thread that cannot be had is done without.
for fault in thread:1 thread:2 thread:3; do
    faulty $fault -1 -T4 -f -o out a
    cmp out a.gdt
done

# A chunk of noise, which level 0 stands in for, grows by just what the manual says.
expect_equal "$(head -c 1M a | gdtool -0 --chunk-size=1M | wc -c)" $((1048576 + 16 * 140 + 8))
for nbytes in $(seq 1 40) $(seq 65409 4 65535); do
    [ "$(head -c "$nbytes" a | gdtool -0 --chunk-size=1M | wc -c)" -le $((nbytes + 140 + 8 + 100)) ]
done

mkdir many
split -b 200000 a many/
(ulimit -n 24 && gdtool -0r -T64 many && gdtool -drf -T64 many)
cat many/?? | cmp - a

if grep -q '__[at]san_init' "$GDTOOL"; then
    echo 'skipped: the limits on memory, since a sanitizer needs more addresses than they allow'
    exit 77
fi
for limit in '-v 262144' '-v 40000' '-d 65536' '-s 1000000 -v 262144'; do
    (
        # shellcheck disable=SC2086 # options and values
        ulimit $limit
        gdtool -1 -T64 -f -o out a
        cmp out a.gdt
        gdtool -d -T256 --batch=16384 -c out | cmp - a
        head -c 600000 a | gdtool -10 -T64 | gdtool -t -T64
    )
done
expect 0 bash -c 'ulimit -v 262144 && gdtool -1v -T64 -c a'
nthreads=$(sed -n 's/.*threads: //p' "$err")
((nthreads > 8 && nthreads < 64)) || fail "$nthreads threads in 256 MiB"
