#!/bin/bash
# Many batches and many files pass through one device, overlapped, in bounded memory.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

use_test_layer
export LAYER_MEMORY=discrete
sample $((64 * 65536)) >large
sample 200000 2 >small
gdtool -1 large small

for backend in ext nv compute; do
    # The file is larger than the heap.
    LAYER_HEAP_MIB=3 gdtool -dc --backend=$backend large.gdt | cmp - large
    LAYER_HEAP_MIB=3 expect_error "past the device's limit of 2" \
        gdtool -t --backend=$backend --batch=3 large.gdt

    take_trace . >/dev/null
    LAYER_OVERLAP=4 gdtool -dc --backend=$backend --batch=1 small.gdt small.gdt |
        cmp - <(cat small small)
    expect_equal "$(take_trace 'CreateDevice|overlapped')" vkCreateDevice,overlapped
done

LAYER_MEMORY=noncoherent gdtool -dc --backend=compute small.gdt | cmp - small
take_trace . >/dev/null
gdtool -dc --backend=compute --indirect small.gdt | cmp - small
expect_equal "$(take_trace vkCmd)" vkCmdDispatchIndirect,vkCmdDispatchIndirect
