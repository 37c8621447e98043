#!/bin/bash
# gdtool_vulkan.h, as an engine uses it, on a driver that works and on one that fails.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

interface=$programs/interface

# starts RESULT METHOD [MINOR_VERSION]: making a decoder gives that result, and leaves nothing behind
starts() {
    expect 0 "$interface" start "${@:2}"
    grep -qE "^$1" "$out" || fail "no '$1' in: $(cat "$out")"
}

"$interface" all shader
starts success shader 1
starts success shader 2
starts 'the device cannot decode: .*lacks VK_EXT_memory_decompression' ext
starts 'the device cannot decode: .*lacks VK_NV_memory_decompression' nv
starts 'bad argument: api_version' shader 0

# This driver reports subgroups of 32 and runs two of 16, so the decoder must find another width.
use_subgroups 32
starts success shader
use_subgroups 4 # which leaves no narrower width

use_test_layer
for method in ext nv; do
    take_trace . >/dev/null
    "$interface" all $method
    expect_equal "$(take_trace vkCmdDecompress | tr , '\n' | cut -d ' ' -f 1 | sort -u | paste -sd ' ')" \
        "$(printf 'vkCmdDecompressMemory%s\n' {,IndirectCount}"${method^^}" | sort | paste -sd ' ')"
done
"$interface" decode shader
expect_equal "$(take_trace vkCmdDecompress)" ''
LAYER_LACKS=bufferDeviceAddress starts 'the device cannot decode: .*bufferDeviceAddress' shader
LAYER_MEMORY=discrete starts success ext

for method in shader ext nv; do
    LAYER_SPOIL=1 starts 'the device failed: .*known tile wrongly' $method
    LAYER_LOSE=1 starts 'the device was lost' $method
    LAYER_LOSE=2 "$interface" lose $method
done
LAYER_DROP=2 starts 'the device failed: .*known tile wrongly' shader # the one that undoes filters
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 LAYER_HANG=1 "$interface" hang shader

# Each of the driver's calls fails in turn. The first two make the instance and the device.
use_layers $test_layer $validation
for ((call = 3; ; call++)); do
    LAYER_FAIL=any:$call starts '(out of memory|success)' shader
    ! grep -q ^success "$out" || break
done
[ $call -gt 15 ]
