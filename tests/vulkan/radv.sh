#!/bin/bash
# RADV compiles the shader for an RDNA 2 GPU that is not there. It must fit in registers.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

radv=$(find_manifest icd.d "radeon_icd.$(uname -m).json" radeon_icd.json) ||
    skip 'RADV is not installed'
use_driver "$radv"
use_layers
export RADV_FORCE_FAMILY=navi21
sample 1000 | gdtool >a.gdt

# Nothing runs, so the self-test fails at each width. The first that it tries is 32.
RADV_DEBUG=shaderstats,nocache expect_error 'self-test failed' gdtool -t --backend=compute a.gdt
sed -n '/SHADER STATS/,/^\*\*\*\*/p; /^\*\*\*\*/q' "$err" | tee stats
grep -qx 'Spilled SGPRs: 0' stats
grep -qx 'Spilled VGPRs: 0' stats
grep -qx 'Scratch size: 0' stats

# The mask of a wave has one bit for each invocation.
RADV_DEBUG=shaders,nocache expect 1 gdtool -t --backend=compute a.gdt
expect_equal "$(grep -o 'saveexec_b[0-9]*' "$err" | sort -u)" saveexec_b32
