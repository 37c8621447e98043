#!/bin/bash
# Memory does not grow with the input.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command /usr/bin/time
sample 4194304 >piece

# The peak of each side, in KiB, for this many pieces.
peaks() {
    for ((i = 0; i < $1; i++)); do cat piece; done |
        /usr/bin/time -f %M -o packing gdtool -0 -T2 |
        /usr/bin/time -f %M -o unpacking gdtool -d -T2 | wc -c >nbytes
    expect_equal "$(cat nbytes)" $(($1 * 4194304))
    cat packing unpacking | paste -sd ' '
}

read -r small_packing small_unpacking <<<"$(peaks 8)"
read -r large_packing large_unpacking <<<"$(peaks 64)"
echo "KiB at 32 MiB: $small_packing, $small_unpacking; at 256: $large_packing, $large_unpacking"
[ "$large_packing" -lt $((small_packing * 3 / 2 + 8192)) ]
[ "$large_unpacking" -lt $((small_unpacking * 3 / 2 + 8192)) ]
