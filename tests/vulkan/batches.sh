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

# The device sets the default batch, and cuts a larger one than its watchdog allows.
echo tiny >tiny
gdtool tiny
for ((i = 0; i < 11; i++)); do cat tiny.gdt; done >11.gdt
for ((i = 0; i < 100; i++)); do cat 11.gdt; done >1100.gdt

# submissions OPTION...: how many tiles each one takes, after the self-test's 3
submissions() {
    take_trace . >/dev/null
    gdtool -dc --backend=ext "$@" 1100.gdt | cmp - <(seq 1100 | sed 's/.*/tiny/')
    take_trace vkCmd | tr , '\n' | sed '1d; s/.* //' | sort -rn | paste -sd ' '
}
expect_equal "$(LAYER_TYPES=discrete submissions)" '1024 76'
expect_equal "$(LAYER_TYPES=discrete LAYER_HEAP_MIB=512 submissions)" '256 256 256 256 76'
expect_equal "$(LAYER_TYPES=integrated LAYER_MEMORY=shared submissions --batch=600)" '256 256 256 244 88'

# allocated HEAP: the bytes that the last run asked of it
allocated() {
    awk -v heap="$1" '/^allocated/ && $5 == heap { sum += $2 } END { print sum + 0 }' "$LAYER_TRACE"
}

# A small file does not pay for a large batch.
take_trace . >/dev/null
LAYER_TYPES=discrete gdtool -t --backend=ext small.gdt
[ $(($(allocated 0) + $(allocated 1))) -lt 2000000 ]

# Twelve threads copy and check, but the device holds three batches, of two buffers each.
gdtool -0 -o stored.gdt large
take_trace . >/dev/null
gdtool -dc --backend=ext --batch=4 -T12 stored.gdt | cmp - large
[ "$(allocated 0)" -lt $((4 * 2 * 4 * 65536)) ]

# An integrated GPU works in the host's memory, even where the driver does not call that local.
for type in integrated discrete; do
    take_trace . >/dev/null
    LAYER_TYPES=$type LAYER_MEMORY=carved gdtool -dc --backend=ext small.gdt | cmp - small
    ncopies+=("$(grep -c copy "$LAYER_TRACE" || true)")
done
expect_equal "${ncopies[*]}" '0 4'

# Small files share a submission, and a bad one among them fails alone.
mkdir tree
for ((i = 100; i < 200; i++)); do echo "file $i" >tree/$i; done
gdtool -r --rm tree
flip tree/150.gdt $(($(stat -c %s tree/150.gdt) / 2))
take_trace . >/dev/null
LAYER_TYPES=discrete expect_error '^gdtool: tree/150.gdt: ' gdtool -dr --backend=ext tree
expect_equal "$(wc -l <"$err")" 1
expect_equal "$(cat tree/???)" "$(seq -f 'file %g' 100 199 | grep -v 150)"
expect_equal "$(grep -c vkCmd "$LAYER_TRACE")" 2 # the first is the self-test

LAYER_MEMORY=noncoherent gdtool -dc --backend=compute small.gdt | cmp - small
take_trace . >/dev/null
gdtool -dc --backend=compute --indirect small.gdt | cmp - small
expect_equal "$(take_trace vkCmd)" vkCmdDispatchIndirect,vkCmdDispatchIndirect

# A test keeps the plain bytes on the device: the host has room only for tiles and statuses.
head -c 3000000 /dev/zero | gdtool >zeros.gdt
for backend in ext compute; do
    take_trace . >/dev/null
    LAYER_TYPES=discrete gdtool -t --backend=$backend zeros.gdt
    [ "$(allocated 0)" -gt 3000000 ]
    [ "$(allocated 1)" -lt 200000 ]
done

# Uploads take a queue of their own, and the shader needs neither addresses nor timelines.
use_layers $test_layer $validation
export LAYER_TRANSFER=1 LAYER_LACKS='bufferDeviceAddress timelineSemaphore'
take_trace . >/dev/null
gdtool -dc --backend=compute --batch=2 small.gdt | cmp - small
gdtool -t --backend=compute --batch=2 small.gdt
expect_equal "$(grep -c 'on the transfer queue' "$LAYER_TRACE") $(grep -c awaits "$LAYER_TRACE")" '4 4'
