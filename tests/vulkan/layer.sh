#!/bin/bash
# The other tests lean on our layer and on the validation layer. Each must catch its faults.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

# caught RULE KNOB...: our layer stops the faulty calls, and names the rule
caught() {
    expect 70 "$programs/misuse" "${command[@]}" "${@:2}"
    grep -q "^layer: .*$1" "$err" || fail "${command[*]} ${*:2}: no '$1' in: $(cat "$err")"
}

# Values from the Vulkan headers.
decompression_feature=1000427000 maintenance5_feature=1000470000
synchronization2_feature=1000314007
compute_stage=0x800 shader_read=0x20 shader_write=0x40
local_memory=1 visible_memory=2 cached_memory=8
past_end=131072 near_end=131068

use_layers $test_layer
export LAYER_MEMORY=discrete LAYER_MAX_COUNT=2

for ext in 1 0; do
    for indirect in 0 1; do
        command=("ext=$ext" "indirect=$indirect")
        expect 0 "$programs/misuse" "${command[@]}"
        caught 'memoryDecompression feature' without_feature=$decompression_feature
        caught 'recording state' begin=0
        caught 07690 method=3
        caught 11763 method=2
        caught 'read after a write' upload_barrier=0
        caught 'read after a write' read_access=0
        caught 'read after a write' write_access=0
        caught 'write after a read' overwrite_source=1
        LAYER_MEMORY=shared caught 'read by the host' write_access=0
    done

    # One check serves the regions of all four commands.
    command=("ext=$ext" "indirect=$ext")
    caught 07685 source_offset=2
    caught 07686 source_offset=$near_end
    caught 07687 destination_offset=2
    caught 07688 destination_offset=$near_end
    caught 07689 decompressed_size=11
    caught 07691 in_place=1
    caught 11762 decompressed_size=65537
    caught 11795 compressed_size=0
    caught 11796 decompressed_size=0
    caught 'invalid tile' compressed_size=128
    caught 'write after a write' count=2

    command=("ext=$ext")
    caught 'must have regions' count=0

    command=("ext=$ext" indirect=1)
    caught 07694 table_usage=0
    caught 07695 table_offset=2
    caught 07696 count_offset=$past_end
    caught 07697 count_usage=0
    caught 07698 count_offset=2
    caught 07699 count=3
    caught 07700 stride=28
    caught 07700 stride=42
    caught 07701 table_offset=$near_end
    caught 07702 count=2 stride=$near_end
done

# The NV commands are ordered as a compute shader is, and the EXT ones are not.
expect 0 "$programs/misuse" ext=0 read_stage=$compute_stage read_access=$shader_read \
    write_stage=$compute_stage write_access=$shader_write
command=(ext=1)
caught 'read after a write' read_stage=$compute_stage read_access=$shader_read
caught 'read after a write' write_stage=$compute_stage write_access=$shader_write
caught 01387 address_extension=0
caught 03848 without_feature=$synchronization2_feature
caught 'needs maintenance5' without_feature=$maintenance5_feature
caught 11764 source_usage=0
caught 11765 destination_usage=0
caught 11768 indirect=1 max_count=3
caught sType type=0
caught 'read after a write' indirect=1 indirect_barrier=0
caught 'needs its stage' read_stage=$compute_stage

caught 00682 imagined_memory_flags=$((visible_memory | cached_memory))
caught 'its own memory' imagined_memory_flags=$local_memory
caught 'cached memory' ignored_memory_flags=$cached_memory
caught 'invalid tile' flush=0
expect 1 "$programs/misuse" invalidate=0

# The validation layer is loaded, checks barriers too, and ends a program of which it complains.
use_test_layer
expect 0 "$programs/misuse"

# flagged PATTERN KNOB...
flagged() {
    expect 133 "$programs/misuse" "${@:2}" 9>messages
    grep -q "$1" messages "$out" || fail "${*:2}: no '$1' in: $(cat messages "$out")"
}

flagged VUID-vkCmdCopyBuffer upload_nbytes=$((past_end + 4))
flagged 'WRITE.AFTER.WRITE' upload_twice=1
if validation_knows_ext; then
    flagged 07685 ext=1 source_offset=2
    flagged 11765 ext=1 destination_usage=0
    flagged 07694 ext=1 indirect=1 table_usage=0
    flagged 11768 ext=1 indirect=1 max_count=3
fi
