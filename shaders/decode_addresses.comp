// The decoder of the layer: it finds the regions, their count and their bytes by device address.
#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require

#include "interface.h"

// struct shader_arguments. A uvec2 is a 64-bit number, low word first.
layout(push_constant, std430) uniform Arguments {
    uvec2 table, count, statuses;
    uint max_count, stride;
} arguments;

layout(buffer_reference, buffer_reference_align = 4, std430) readonly buffer Input {
    uint words[];
};

layout(buffer_reference, buffer_reference_align = 4, std430) coherent buffer Output {
    uint words[];
};

uvec2 src_address, dst_address;

#define COMPRESSED_WORD(index) Input(src_address).words[index]
#define PLAIN_WORD(index) Output(dst_address).words[index]
#include "tile.glsl"

const uvec2 NO_ADDRESS = uvec2(0u);

uvec2 element_address(uvec2 first, uint index, uint stride)
{
    uint high, low, carry;
    umulExtended(index, stride, high, low);
    low = uaddCarry(first.x, low, carry);
    return uvec2(low, first.y + high + carry);
}

// Field `index` of a VkDecompressMemoryRegionEXT, which may be aligned to no more than 4 bytes.
uvec2 field(uvec2 region, uint index)
{
    return uvec2(Input(region).words[2u * index], Input(region).words[2u * index + 1u]);
}

uint at_most(uvec2 number, uint limit)
{
    return number.y == 0u ? min(number.x, limit) : limit;
}

void decode_region(uint index)
{
    uvec2 region = element_address(arguments.table, index, arguments.stride);
    src_address = field(region, 0u);
    dst_address = field(region, 1u);
    decode_tile(at_most(field(region, 2u), SHADER_MAX_COMPRESSED_NBYTES),
                at_most(field(region, 3u), SHADER_TILE_NBYTES));
    if (arguments.statuses != NO_ADDRESS && gl_LocalInvocationIndex == 0u)
        Output(element_address(arguments.statuses, index, 4u)).words[0] = status;
}

void main()
{
    uint count = arguments.max_count;
    if (arguments.count != NO_ADDRESS)
        count = min(count, Input(arguments.count).words[0]);

    // The step stops at the count, so that the index cannot wrap.
    for (uint i = gl_WorkGroupID.x; i < count; i += min(gl_NumWorkGroups.x, count - i)) {
        decode_region(i);
        barrier(); // all have finished with the shared memory, and are together again
    }
}
