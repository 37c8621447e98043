#!/bin/bash
# RADV compiles the shader for an RDNA 2 GPU that is not there. It must fit in registers.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

radv=$(find_manifest icd.d "radeon_icd.$(uname -m).json" radeon_icd.json) ||
    skip 'RADV is not installed'
use_driver "$radv"
use_layers
export RADV_FORCE_FAMILY=navi21
sample 1000 | gdtool >a.gdt

# compile WIDTH. Nothing runs, so the self-test fails.
compile() {
    local command=(gdtool -t --backend=compute --width="$1" a.gdt)
    RADV_DEBUG=shaderstats,nocache expect_error 'self-test failed' "${command[@]}"
    echo "width $1"
    sed -n '/SHADER STATS/,/^\*\*\*\*/p; /^\*\*\*\*/q' "$err" | tee stats
    grep -qx 'Spilled SGPRs: 0' stats
    grep -qx 'Spilled VGPRs: 0' stats
    grep -qx 'Scratch size: 0' stats
    [ "$(sed -n 's/^VGPRs: //p' stats)" -le 40 ] || fail 'too many vector registers'

    # The mask of a wave has one bit for each invocation.
    RADV_DEBUG=shaders,nocache expect 1 "${command[@]}"
    expect_equal "$(grep -o 'saveexec_b[0-9]*' "$err" | sort -u)" "saveexec_b$1"
}

compile 32
compile 64
