// The decoder of the layer: it finds the regions, their count and their bytes by device address.
#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require

#include "addresses.glsl"
#include "interface.h"

// struct shader_arguments.
layout(push_constant, std430) uniform Arguments {
    uvec2 table, count, statuses;
    uint max_count, stride;
} arguments;

uvec2 src_address, dst_address;

#define COMPRESSED_WORD(index) Input(src_address).words[index]
#define PLAIN_WORD(index) Output(dst_address).words[index]
#include "tile.glsl"

const uvec2 NO_ADDRESS = uvec2(0u);

// No host is there to take over a tile, so only its size bounds the work.
const uint NO_BLOCK_LIMIT = ~0u;

void decode_region(uint index)
{
    uvec2 region = element_address(arguments.table, index, arguments.stride);
    src_address = field_of(region, SRC_ADDRESS);
    dst_address = field_of(region, DST_ADDRESS);
    decode_tile(at_most(field_of(region, COMPRESSED_SIZE), SHADER_MAX_COMPRESSED_NBYTES),
                at_most(field_of(region, DECOMPRESSED_SIZE), SHADER_TILE_NBYTES), NO_BLOCK_LIMIT);
    if (arguments.statuses != NO_ADDRESS && gl_LocalInvocationIndex == 0u)
        Output(element_address(arguments.statuses, index, 4u)).words[0] = status;
}

void main()
{
    // Some drivers load even where a short branch is not taken, so the address is always valid.
    bool has_count = arguments.count != NO_ADDRESS;
    uint count = Input(has_count ? arguments.count : arguments.table).words[0];
    if (gl_WorkGroupID.x < min(has_count ? count : ~0u, arguments.max_count))
        decode_region(gl_WorkGroupID.x);
}
