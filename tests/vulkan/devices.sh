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

# Unless it is named or checks are off, a driver's unchecked command sees no tile.
use_test_layer
for option in --backend=gpu --device=0 --indirect --width=8; do
    chosen compute $option
    expect_equal "$(take_trace vkCmdDecompress)" ''
done
chosen 'compute .*, width 4,' --width=4 --no-check
LAYER_SPOIL='1 2' expect_error 'compute: self-test failed' gdtool -t --backend=gpu a.gdt

# With --no-check, `gpu` takes the first backend that is offered and passes its self-test.
trusting=(--backend=gpu --no-check)
chosen "ext on .*, from the layer $test_layer," "${trusting[@]}"
chosen 'ext, indirect' --indirect --no-check
LAYER_LACKS=VK_EXT_memory_decompression chosen nv "${trusting[@]}"
LAYER_LACKS=memoryDecompression chosen compute "${trusting[@]}"
LAYER_SPOIL=1 chosen nv "${trusting[@]}"
LAYER_LOSE=1 LAYER_SPOIL=2 chosen compute "${trusting[@]}"
LAYER_SPOIL='1 2 3 4' expect_error 'ext: self-test.*; nv: self-test.*; compute: self-test' \
    gdtool -t "${trusting[@]}" a.gdt

expect 0 gdtool --list-devices
grep -qE "^ +nv +yes, from the layer $test_layer\$" "$out"
expect 0 gdtool --list-devices --json
expect_json "[.backends[].layer] == [\"$test_layer\", \"$test_layer\", null]"

# A crafted file has a bad tile with right checksums. The test layer would stop at it, with 70.
cp a.gdt crafted.gdt
end=$(stat -c %s crafted.gdt)
put() { dd of=crafted.gdt bs=1 seek="$1" conv=notrunc status=none; }
crc() { head -c "$2" crafted.gdt | tail -c +$(($1 + 1)) | gzip | tail -c 8 | head -c 4; }
printf '\7' | put 64
crc 64 $((end - 48)) | put 56
crc 24 64 | put 20
crc 24 64 | put $((end - 36))
crc $((end - 44)) $((end - 32)) | put $((end - 16))
crc $((end - 32)) $((end - 8)) | put $((end - 8))
expect 70 gdtool -t --backend=ext crafted.gdt
for option in --backend=gpu --device=0 --indirect; do
    expect_error 'tile 0 .*block type' gdtool -t $option crafted.gdt
done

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
LAYER_LACKS='VK_KHR_maintenance5 VK_KHR_buffer_device_address' chosen nv "${trusting[@]}"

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
chosen 'compute on discrete' --backend=gpu
LAYER_TYPES='software integrated software' chosen 'compute on integrated' --backend=gpu
chosen 'compute on software' --device=0
chosen 'compute on integrated' --device=GRAT
chosen 'compute on discrete' --device=t
LAYER_TYPES='RTX3060 RTX4080 discrete' chosen 'compute on RTX4080' --device=4080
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
