// Decodes regions, one with each workgroup, and writes their statuses. regions.glsl has the push
// constants. Specialization constant 0 is the size of a workgroup, which must be one subgroup, or
// part of one: a power of two from 4 to 64.
//
//     glslangValidator --target-env vulkan1.1 -o decode.spv decode.comp
#version 450
#ifndef BOUND
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#endif
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require

#include "regions.glsl"

Pointer compressed, plain;

#define COMPRESSED_WORD(index) INPUT_AT(compressed, index)
#define PLAIN_WORD(index) OUTPUT_AT(plain, index)
#include "tile.glsl"

// So that an offset within the tile fits a signed number.
const uint MAX_COMPRESSED_NBYTES = 0x7FFFFFFFu;

// All in one function, since lavapipe takes longer to compile with each level of calls.
void main()
{
    uint index = arguments.first + gl_WorkGroupID.x;
    if (index < end_of_regions()) {
        uvec2 src = field_of(index, SRC_ADDRESS), dst = field_of(index, DST_ADDRESS);
        uint compressed_nbytes = at_most(field_of(index, COMPRESSED_SIZE), MAX_COMPRESSED_NBYTES);
        uint plain_nbytes = at_most(field_of(index, DECOMPRESSED_SIZE), ~0u);
        bool is_aligned = (src.x | dst.x) % 4u == 0u;
        compressed = pointer_to(src);
        plain = pointer_to(dst);
        decode_tile(is_aligned ? compressed_nbytes : 0u, min(plain_nbytes, SHADER_TILE_NBYTES),
                    arguments.max_nblocks);
        refuse_if(claimed_nbytes < plain_nbytes, STATUS_TOO_SHORT);
        if (arguments.statuses != NO_ADDRESS && gl_LocalInvocationIndex == 0u)
            STATUS_OF(index) = is_aligned ? status : STATUS_UNALIGNED;
    }
}
