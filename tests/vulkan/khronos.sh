#!/bin/bash
# Our calls to the NV commands, and every level's tiles, against Khronos's decompression layer.
# Each level takes another GDTOOL_KHRONOS_NTILES tiles from each file of the corpus; 64 are all.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

[ -n "${GDTOOL_KHRONOS_LAYER:-}" ] || skip 'GDTOOL_KHRONOS_LAYER names no folder'
khronos=VK_LAYER_KHRONOS_memory_decompression
ln -s "$GDTOOL_KHRONOS_LAYER" "$scratch/layers/$khronos"
use_layers $validation $khronos

if [ -d "${GDTOOL_TEST_DATA:-}/corpus" ]; then
    cp "$GDTOOL_TEST_DATA"/corpus/*.bin.xz .
    xz -d ./*.bin.xz
else
    echo 'GDTOOL_TEST_DATA is not set: trying only data of our own'
    sample $((64 * 65536)) >sample.bin
fi

ntiles=${GDTOOL_KHRONOS_NTILES:-4}
for level in {0..12}; do
    {
        "$programs/write_inputs" "$level"
        for file in *.bin; do
            dd if="$file" bs=64K skip=$((level * ntiles % 64)) count="$ntiles" status=none
        done
        sample $((1 + level ** 4))
    } | tee -a want | gdtool -"$level" >>tiles.gdt
done

gdtool -dc --backend=nv tiles.gdt | cmp - want
gdtool -dc --backend=nv --indirect tiles.gdt | cmp - want
gdtool -l tiles.gdt
