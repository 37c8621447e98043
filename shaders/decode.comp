// Decodes one GDeflate tile in each workgroup, and gives it a status. docs/vulkan.md has the design.
#version 450
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require

#include "interface.h"

// Each builds on those above it.
#include "subgroup.glsl"
#include "lanes.glsl"
#include "codes.glsl"
#include "header.glsl"
#include "output.glsl"
#include "data.glsl"

// VkDecompressMemoryRegionEXT, with offsets for addresses. The high words are zero.
struct Region {
    uvec2 src_offset, dst_offset, compressed_size, decompressed_size;
};

layout(binding = BINDING_REGIONS, std430) restrict readonly buffer Regions {
    Region regions[];
};

layout(binding = BINDING_STATUSES, std430) restrict writeonly buffer Statuses {
    uint statuses[];
};

void decode_tile(Region region)
{
    start_lanes(region.src_offset.x / 4u, region.compressed_size.x / 4u);
    start_output(region.dst_offset.x / 4u, region.decompressed_size.x);
    start_data();
    has_fixed_codes = false;

    // Every header takes bits from lane 0, so the end of the tile ends this loop too.
    Block block;
    do {
        block = read_block_header();
        decode_data(block);
    } while (is_sound() && !block.is_final);
    refuse_if(claimed_nbytes < plain_nbytes, STATUS_TOO_SHORT);
}

// After 65,535 passes in all, some versions of lavapipe silently leave every loop after one pass.
// This loop takes 9 to 11, which the compiler cannot foresee. Two would not do: it may move the
// counting of a pass or two out of the loop.
bool do_loops_still_run()
{
    uint rest = 256u + (next_word & 1023u), npasses = 0u;
    [[dont_unroll]] do {
        rest /= 2u;
        npasses++;
    } while (rest != 0u);
    return npasses > 8u;
}

void main()
{
    status = STATUS_SPLIT_WORKGROUP;
    if (is_one_subgroup()) {
        status = STATUS_OK;
        decode_tile(regions[gl_WorkGroupID.x]);
        if (!do_loops_still_run())
            status = STATUS_CUT_SHORT;
    }
    if (gl_LocalInvocationIndex == 0u)
        statuses[gl_WorkGroupID.x] = status;
}
