// The decoder of the `compute` backend: workgroup i decodes region i of bound buffers.
#version 450
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require

#include "interface.h"

// VkDecompressMemoryRegionEXT, with offsets for addresses. The high words are zero.
struct Region {
    uvec2 src_offset, dst_offset, compressed_size, decompressed_size;
};

layout(binding = BINDING_REGIONS, std430) restrict readonly buffer Regions {
    Region regions[];
};

layout(binding = BINDING_COMPRESSED, std430) restrict readonly buffer Compressed {
    uint compressed[];
};

layout(binding = BINDING_PLAIN, std430) restrict coherent buffer Plain {
    uint plain[];
};

layout(binding = BINDING_STATUSES, std430) restrict writeonly buffer Statuses {
    uint statuses[];
};

uint first_compressed_word, first_plain_word;

#define COMPRESSED_WORD(index) compressed[first_compressed_word + (index)]
#define PLAIN_WORD(index) plain[first_plain_word + (index)]
#include "tile.glsl"

void main()
{
    Region region = regions[gl_WorkGroupID.x];
    first_compressed_word = region.src_offset.x / 4u;
    first_plain_word = region.dst_offset.x / 4u;
    decode_tile(region.compressed_size.x, region.decompressed_size.x, SHADER_MAX_NBLOCKS);
    refuse_if(claimed_nbytes < region.decompressed_size.x, STATUS_TOO_SHORT);
    if (gl_LocalInvocationIndex == 0u)
        statuses[gl_WorkGroupID.x] = status;
}
