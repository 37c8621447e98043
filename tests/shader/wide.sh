#!/bin/bash
# The shader at the widths of real GPUs, on a private copy of lavapipe that has them. Its
# compiler crashes on device addresses, so only the build with bound buffers runs here.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

need_test_data
widen=$GDTOOL_TEST_DATA/tools/wide-lavapipe
[ -f "$widen" ] || skip 'GDTOOL_TEST_DATA has no tools/wide-lavapipe'
manifest=$(python3 "$widen" "$scratch/wide") || skip 'wide-lavapipe does not know this lavapipe'
use_driver "$manifest"

ntiles=${GDTOOL_SHADER_NTILES:-200}
vectors=("$GDTOOL_TEST_DATA"/vectors/{{public,edge}/*.gdeflate,public/*.tile})
gdtool -dc "${vectors[@]}" >plain

# compare SUBGROUP_SIZE WIDTH
compare() {
    use_subgroups "$1"
    "$programs/compare" compute direct $((ntiles / 4)) "$ntiles" "$2"
    gdtool -dc --backend=compute --width="$2" "${vectors[@]}" | cmp - plain
}

compare 32 32
compare 64 64
compare 64 32

# Unasked, the shader takes a whole subgroup.
sample 1000 | gdtool >a.gdt
expect 0 gdtool -tv --backend=compute a.gdt
grep -q 'width 64' "$err"
