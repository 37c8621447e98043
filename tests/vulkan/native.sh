#!/bin/bash
# The four native commands, through our layer, on each kind of memory and under small limits.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

use_test_layer
sample $((10 * 65536 + 1)) >a
gdtool a

for backend in ext nv; do
    suffix=${backend^^}
    for memory in shared noncoherent discrete; do
        LAYER_MEMORY=$memory "$programs/compare" $backend direct 100 0
        LAYER_MEMORY=$memory LAYER_MAX_COUNT=3 "$programs/compare" $backend indirect 100 0
    done
    take_trace . >/dev/null

    # The first command is the self-test.
    direct=vkCmdDecompressMemory$suffix
    gdtool -dc --backend=$backend a.gdt | cmp - a
    expect_equal "$(take_trace vkCmd)" "$direct 3,$direct 11"

    indirect=vkCmdDecompressMemoryIndirectCount$suffix
    LAYER_MAX_COUNT=4 gdtool -dc --backend=$backend --indirect a.gdt | cmp - a
    expect_equal "$(take_trace vkCmd)" "$indirect 3,$indirect 4,$indirect 4,$indirect 3"
    LAYER_MAX_COUNT=1 gdtool -dc --backend=$backend --indirect a.gdt | cmp - a
    LAYER_MAX_COUNT=0 expect_error 'maxDecompressionIndirectCount is 0' \
        gdtool -t --backend=$backend --indirect a.gdt

    # A bad tile never reaches the command, which --no-check shows that the layer would notice.
    head -c 50000 a | gdtool -F dstorage >bad.gdeflate
    dd if=/dev/zero of=bad.gdeflate bs=1 seek=12 count=4 conv=notrunc status=none
    expect_error 'tile 0 at byte 12' gdtool -t --backend=$backend bad.gdeflate
    expect 70 gdtool -t --backend=$backend --no-check bad.gdeflate
    cp a.gdt bad.gdt
    flip bad.gdt 1000
    take_trace . >/dev/null
    expect_error 'tile 0 .*damaged' gdtool -t --backend=$backend bad.gdt
    expect_equal "$(take_trace vkCmdDecompress)" "$direct 3,$direct 10"
done
