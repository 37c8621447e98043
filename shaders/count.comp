// Sizes an indirect dispatch of decode.comp. `scratch` is the VkDispatchIndirectCommand.
#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_GOOGLE_include_directive : require

#include "regions.glsl"

layout(local_size_x = 1) in;

void main()
{
    SCRATCH_AT(arguments.scratch, 0u) = end_of_regions();
}
