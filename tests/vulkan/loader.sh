#!/bin/bash
# The loader of gdtool_vulkan.h, on each kind of memory and queue, and on a driver that fails.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

loader=$programs/loader

# loads PATTERN TEST METHOD [MINOR_VERSION]: one try has that result, and leaves nothing behind
loads() {
    expect 0 "$loader" "${@:2}"
    grep -qE "^$1" "$out" || fail "no '$1' in: $(cat "$out")"
}

count() {
    grep -c "$1" "$LAYER_TRACE" || true
}

"$loader" all shader
"$loader" frame shader
loads success once shader 1
loads success once shader 2
loads 'bad argument: .*without GDTOOL_VULKAN_LOADER' unflagged shader

# The transfer family is the test layer's own, so the validation layer goes below.
use_test_layer
use_layers $test_layer $validation
LAYER_MEMORY='discrete windowed' LAYER_TRANSFER=1 "$loader" all shader
LAYER_MEMORY=discrete LAYER_TRANSFER=1 "$loader" all nv
LAYER_MEMORY=noncoherent "$loader" all ext

# Two batches are uploaded on the transfer queue, unless the host can write them in place.
for memory in 'discrete windowed:2' discrete:0 shared:0; do
    : >"$LAYER_TRACE"
    LAYER_MEMORY=${memory%:*} LAYER_TRANSFER=1 loads success retry shader
    expect_equal "$(count 'on the transfer queue') $(count awaits)" "${memory#*:} ${memory#*:}"
done

# Ten times the data takes the same memory, which is within the budget of 2 MiB. The first two
# allocations are the self-test's, and the only one of the data's size is the target.
for mib in 1 10; do
    : >"$LAYER_TRACE"
    held=$(LAYER_MEMORY=discrete "$loader" mib=$mib ext)
    totals+=("$(awk -v sum="$held" -v target=$((mib << 20)) \
        '/^allocated/ && ++n > 2 && $2 != target { sum += $2 } END { print sum }' "$LAYER_TRACE")")
done
expect_equal "${totals[0]}" "${totals[1]}"
((totals[0] > 1 << 20 && totals[0] <= 2 << 20)) || fail "it took ${totals[0]} bytes"

# After the self-test, submissions 2 and 3 decode and 4 and 5 copy. Dispatches 1 to 3 are its too.
for submission in 2 3 4 5; do
    LAYER_LOSE=$submission loads 'the device was lost' once shader
done
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 LAYER_HANG=3 loads 'the device failed: .*timed out' hang shader
LAYER_DROP=4 loads 'the device failed: .*did not finish' once shader
LAYER_DROP=5 loads 'bad data: tile 0 .*mismatch in what the GPU decoded' once shader

# Each allocation fails in turn: the host's, and then the device's, which a retry gets past.
loads success host shader
[ "$(grep -c '^out of memory' "$out")" -ge 10 ]
export LAYER_MEMORY='discrete windowed' LAYER_TRANSFER=1
LAYER_FAIL="$(echo vkAllocateMemory:{4,6,9,13,18,24,31,39,48,58} vkCreateSemaphore:{3,5} \
    vkQueueSubmit:{2,4,7,11,16})" loads success retry nv
expect_equal "$(grep -vc '^out of memory' "$out")" 1
[ "$(wc -l <"$out")" -ge 15 ]
