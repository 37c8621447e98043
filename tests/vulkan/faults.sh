#!/bin/bash
# When the device fails, the user gets a clear error and no output file.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

use_test_layer
use_subgroups 4 # leaves the shader no narrower width to fall back on
sample 200000 | gdtool >a.gdt
gdtool --convert -F dstorage a.gdt

# refused PATTERN ARGUMENT...
refused() {
    expect_error "$1" gdtool -d -o out "${@:2}"
    expect_files a.gdeflate a.gdt
}

# Submission 1 is the self-test, and the file takes 2 and 3.
for backend in ext nv compute; do
    options=("--backend=$backend" --batch=3)
    LAYER_LOSE=1 refused "$backend: self-test failed: .*device was lost" "${options[@]}" a.gdt
    LAYER_LOSE=3 refused 'a.gdt: .*device was lost' "${options[@]}" a.gdt
    LAYER_SPOIL=1 refused "$backend: self-test failed: .*wrongly" "${options[@]}" a.gdt
    LAYER_SPOIL=3 refused 'a.gdt: tile .*mismatch in what the GPU decoded' "${options[@]}" a.gdt
    LAYER_FAIL=vkAllocateMemory:2 refused 'a.gdt: .*out of device memory' "${options[@]}" a.gdt

    # What a hung device may still use is never freed.
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 LAYER_HANG=3 \
        refused 'a.gdt: the device timed out' "${options[@]}" a.gdt
done
LAYER_SPOIL=2 refused 'mismatch in what the GPU decoded' --backend=ext a.gdeflate
LAYER_DROP=2 refused 'tile 0 .*did not finish the tile' --backend=compute --no-check a.gdeflate
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 LAYER_HANG=1 \
    refused 'ext: self-test failed: the device timed out[^;]*$' --backend=gpu --no-check a.gdt

for call in vkCreate{DescriptorSetLayout,PipelineLayout,ShaderModule,ComputePipelines} \
    vkCreateDescriptorPool vkAllocateDescriptorSets; do
    LAYER_FAIL=$call:1 refused 'cannot .*: out of memory' --backend=compute a.gdt
done
LAYER_FAIL=vkCreateQueryPool:1 expect_error 'cannot create timestamps' \
    gdtool -b --backend=nv --indirect a.gdt

# Each call fails in turn, until a run has fewer calls. The validation layer goes below, since it
# takes the commands of a failed vkQueueSubmit for pending.
use_layers $test_layer $validation
export LAYER_MEMORY=discrete
take_trace . >/dev/null
for ((call = 1; ; call++)); do
    LAYER_FAIL=any:$call gdtool -d -o out --backend=ext a.gdt 2>"$err" && break
    expect_equal "$? $(grep -cE 'cannot .*: out of (device )?memory' "$err")" '1 1'
    expect_files a.gdeflate a.gdt
done
expect_equal "$(take_trace failed | tr , '\n' | wc -l)" $((call - 1))
[ $call -gt 40 ]
