#!/bin/bash
# The shader against the CPU, on legal, broken and damaged tiles, at each subgroup size.
# GDTOOL_SHADER_NTILES sets how many damaged tiles, for a longer run.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

ntiles=${GDTOOL_SHADER_NTILES:-600}

# compare WIDTH direct|indirect
compare() {
    "$programs/compare" compute "$2" $((ntiles / 4)) "$ntiles" | tee "$out"
    grep -q "width $1\$" "$out"
}

use_subgroups 4
compare 4 direct
use_subgroups 8
compare 8 indirect
use_subgroups 16
compare 16 direct

# This driver reports subgroups of 32 and runs two of 16. The self-test finds a width that works.
use_subgroups 32
expect 0 gdtool --list-devices --json
expect_json '.subgroup_size == 32'
compare '\(4\|8\|16\)' direct
