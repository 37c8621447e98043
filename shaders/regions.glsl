// How decode.comp, unfilter.comp and count.comp find their work: by the push constants below, and
// no descriptors. In C:
//
//     struct {
//         VkDeviceAddress regions, count, statuses, filters, scratch;
//         uint32_t first, end, stride, max_nblocks;
//     };
//
// Workgroup i, in x alone, takes region first + i, if that is below both `end` and the count.
// Every address and the stride are multiples of 4.

#include "addresses.glsl"

layout(push_constant, std430) uniform Arguments {
    uvec2 regions;    // each starts as VkDecompressMemoryRegionEXT does
    uvec2 count;      // a uint32_t, or 0 if there is none
    uvec2 statuses;   // a uint32_t for each region; for decode.comp it may be 0
    uvec2 filters;    // for unfilter.comp: a uint32_t for each region
    uvec2 scratch;    // for unfilter.comp: 65,536 bytes for each workgroup
    uint first, end;  // of the regions
    uint stride;      // from one region to the next
    uint max_nblocks; // for decode.comp: SHADER_MAX_NBLOCKS, or 0xFFFFFFFF for no limit
} arguments;

const uvec2 NO_ADDRESS = uvec2(0u);

uint end_of_regions()
{
    // Some drivers load even where a short branch is not taken, so the address is always valid.
    bool has_count = arguments.count != NO_ADDRESS;
    uint count = INPUT_AT(pointer_to(has_count ? arguments.count : arguments.regions), 0u);
    return min(has_count ? count : ~0u, arguments.end);
}

// A region may be aligned to no more than 4 bytes.
uvec2 field_of(uint index, uint field)
{
    Pointer region = pointer_to(element_address(arguments.regions, index, arguments.stride));
    return uvec2(INPUT_AT(region, 2u * field), INPUT_AT(region, 2u * field + 1u));
}

#define STATUS_OF(index) OUTPUT_AT(pointer_to(element_address(arguments.statuses, index, 4u)), 0u)
