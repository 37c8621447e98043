// Undoes the filters of a .gdt file's tiles, in place, after vkCmdDecompressMemoryEXT. Unlike
// unfilter.comp it needs no statuses, and so passes over a filter that is not valid in silence.
//
// Give it the push constants below and no descriptors, and dispatch any number n of workgroups in
// x. Workgroup i takes regions i, i + n, i + 2n... It needs Vulkan 1.1 and bufferDeviceAddress.
//
//     glslangValidator --target-env vulkan1.1 -o unfilter_addresses.spv unfilter_addresses.comp
#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require

#include "addresses.glsl"

// In C: struct { VkDeviceAddress regions, filters, scratch; uint32_t count, stride; }.
// Every address and the stride are multiples of 4.
layout(push_constant, std430) uniform Arguments {
    uvec2 regions; // each starts as VkDecompressMemoryRegionEXT does, with its exact plain size
    uvec2 filters; // a uint32_t for each region
    uvec2 scratch; // 65,536 bytes for each workgroup
    uint count;    // of regions
    uint stride;   // from one region to the next
} arguments;

#include "unfilter.glsl"

// The region may be aligned to no more than 4 bytes.
uvec2 field_of(uvec2 region, uint field)
{
    return uvec2(Input(region).words[2u * field], Input(region).words[2u * field + 1u]);
}

void main()
{
    scratch = element_address(arguments.scratch, gl_WorkGroupID.x, SHADER_TILE_NBYTES);
    uint count = arguments.count, last = max(count, 1u) - 1u;

    // Some drivers load even where a branch is not taken, so the index stays within the tables.
    for (uint i = gl_WorkGroupID.x; i < count; i += min(gl_NumWorkGroups.x, count - i)) {
        uvec2 region = element_address(arguments.regions, min(i, last), arguments.stride);
        plain = field_of(region, DST_ADDRESS);
        undo_filter(Input(element_address(arguments.filters, min(i, last), 4u)).words[0],
                    at_most(field_of(region, DECOMPRESSED_SIZE), ~0u));
    }
}
