#!/bin/bash
# The shader at the widths of real GPUs, on a private copy of lavapipe that has them. Its
# compiler crashes on decode_addresses.comp, so only decode.comp runs here.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

need_test_data
widen=$GDTOOL_TEST_DATA/tools/wide-lavapipe
[ -f "$widen" ] || skip 'GDTOOL_TEST_DATA has no tools/wide-lavapipe'
manifest=$(python3 "$widen" "$scratch/wide") || skip 'wide-lavapipe does not know this lavapipe'
use_driver "$manifest"

ntiles=${GDTOOL_SHADER_NTILES:-200}
use_subgroups 32
"$programs/compare" compute direct $((ntiles / 4)) "$ntiles" | tee "$out"
grep -q "width 32\$" "$out"
