#!/bin/bash
# Listing and choosing devices and backends, and what is said when one is missing.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

sample 1000 | gdtool >a.gdt

# chosen PATTERN OPTION...: -v names the backend and the device
chosen() {
    expect 0 gdtool -tv "${@:2}" a.gdt
    grep -qE "backend $1" "$err" || fail "no '$1' in: $(cat "$err")"
}

expect 0 gdtool --list-devices
grep -qE '^0: llvmpipe .*\[default\]$' "$out"
grep -qE '^ +type +software device, not a GPU$' "$out"
grep -qE '^ +driver +llvmpipe Mesa' "$out"
grep -qE '^ +subgroup +8$' "$out"
grep -qE '^ +ext +no: the device lacks VK_EXT_memory_decompression$' "$out"
grep -qE '^ +compute +yes$' "$out"
chosen 'compute on llvmpipe .*software device.*, width 8,' --backend=gpu
chosen 'compute .*, width 4,' --width=4
expect_error 'at width 16: the device takes powers of two from 4 to 8' gdtool -t --width=16 a.gdt
expect_error 'lacks VK_EXT_memory_decompression' gdtool -t --backend=ext a.gdt
expect_error 'lacks VK_NV_memory_decompression' gdtool -t --backend=nv a.gdt

# `gpu` takes the first backend that is offered and passes its self-test.
use_test_layer
chosen "ext on .*, from the layer $test_layer," --backend=gpu
chosen 'ext, indirect' --indirect
LAYER_LACKS=VK_EXT_memory_decompression chosen nv --backend=gpu
LAYER_LACKS=memoryDecompression chosen compute --backend=gpu
LAYER_SPOIL=1 chosen nv --backend=gpu
LAYER_LOSE=1 LAYER_SPOIL=2 chosen compute --backend=gpu
LAYER_SPOIL='1 2 3 4' expect_error 'ext: self-test.*; nv: self-test.*; compute: self-test' \
    gdtool -t --backend=gpu a.gdt

expect 0 gdtool --list-devices
grep -qE "^ +nv +yes, from the layer $test_layer\$" "$out"
expect 0 gdtool --list-devices --json
expect_json "[.backends[].layer] == [\"$test_layer\", \"$test_layer\", null]"

# Tiles with no checksums go to the shader, which checks them itself, unless it does not work.
gdtool --convert -F dstorage a.gdt
take_trace . >/dev/null
expect 0 gdtool -t --json --backend=gpu --batch=1 a.gdt a.gdeflate
expect_equal "$(jq -r .backend "$out" | paste -sd ' ')" 'ext compute'
expect_equal "$(take_trace CreateDevice)" vkCreateDevice
expect 0 gdtool -t --json --backend=nv a.gdeflate
expect_json '.backend == "nv"'
LAYER_SPOIL='2 3' expect 0 gdtool -t --json --backend=gpu a.gdeflate
expect_json '.backend == "ext"'

# A width that was asked for is never swapped for another.
LAYER_SPOIL=1 chosen 'compute .*, width 4,' --backend=compute
LAYER_SPOIL=1 expect_error 'self-test failed' gdtool -t --backend=compute --width=8 a.gdt

# The loader hides a portability driver unless asked, and its device must enable the subset.
jq '.file_format_version = "1.0.1" | .ICD.is_portability_driver = true' "$lavapipe" >portable.json
use_driver "$PWD/portable.json"
use_layers $test_layer
LAYER_PORTABILITY=1 chosen compute --backend=compute
use_driver "$lavapipe"
use_test_layer

for lack in memoryDecompression GDeflate bufferDeviceAddress; do
    LAYER_LACKS=$lack expect_error "nv: the device lacks .*$lack" gdtool -t --backend=nv a.gdt
done
for lack in GDeflate maintenance5 synchronization2 VK_KHR_{maintenance5,buffer_device_address}; do
    LAYER_LACKS=$lack expect_error "ext: the device lacks .*$lack" gdtool -t --backend=ext a.gdt
done
LAYER_LACKS='VK_KHR_maintenance5 VK_KHR_buffer_device_address' chosen nv --backend=gpu

# Three copies of the driver make three devices.
for copy in 0 1 2; do
    cp "$lavapipe" $copy.json
done
use_driver "$PWD/0.json:$PWD/1.json:$PWD/2.json"
export LAYER_TYPES='software integrated discrete'
expect 0 gdtool --list-devices --json
expect_equal "$(jq -r '"\(.index) \(.type) \(.default)"' "$out" | paste -sd ,)" \
    '0 software false,1 integrated false,2 discrete true'
expect_json 'all(.backends[]; .available)'
chosen 'ext on discrete' --backend=gpu
LAYER_TYPES='software integrated software' chosen 'ext on integrated' --backend=gpu
chosen 'ext on software' --device=0
chosen 'ext on integrated' --device=GRAT
chosen 'ext on discrete' --device=t
LAYER_TYPES='RTX3060 RTX4080 discrete' chosen 'ext on RTX4080' --device=4080
expect_error 'no Vulkan device 3: the last is 2' gdtool -t --device=3 a.gdt
expect_error "no Vulkan device has 'absent'" gdtool -t --device=absent a.gdt

use_driver "$PWD/none.json"
expect_error 'no Vulkan driver is installed' gdtool -t --backend=gpu a.gdt

# The dynamic linker takes these empty files for the loader, and fails to load them.
touch libvulkan.so libvulkan.so.1
export LD_LIBRARY_PATH=$PWD
gdtool -t a.gdt
expect_error 'no Vulkan loader is installed' gdtool --list-devices
expect_error 'no Vulkan loader is installed' gdtool -t --backend=gpu a.gdt
