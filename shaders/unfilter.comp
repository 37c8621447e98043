// Undoes the filters of the regions whose status is STATUS_OK, in place, one with each workgroup.
// regions.glsl has the push constants. Specialization constant 0 is the size of a workgroup.
//
// A workgroup takes no second tile, since a driver that cuts loops short would skip it in silence.
//
//     glslangValidator --target-env vulkan1.1 -o unfilter.spv unfilter.comp
#version 450
#ifndef BOUND
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#endif
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require

#include "regions.glsl"
#include "unfilter.glsl"

void unfilter_region(uint index)
{
    uint word = INPUT_AT(pointer_to(element_address(arguments.filters, index, 4u)), 0u);
    plain = pointer_to(field_of(index, DST_ADDRESS));
    scratch = pointer_to(element_address(arguments.scratch, gl_WorkGroupID.x, SHADER_TILE_NBYTES));
    if (word != 0u && STATUS_OF(index) == STATUS_OK) {
        undo_filter(word, at_most(field_of(index, DECOMPRESSED_SIZE), ~0u));
        if (!steps.is_valid && invocation == 0u)
            STATUS_OF(index) = STATUS_UNKNOWN_FILTER;
    }
}

void main()
{
    uint index = arguments.first + gl_WorkGroupID.x;
    if (index < end_of_regions())
        unfilter_region(index);
}
