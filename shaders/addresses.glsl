// Device addresses without 64-bit integers. A uvec2 is a 64-bit number, low word first.

#ifndef BOUND
layout(buffer_reference, buffer_reference_align = 4, std430) readonly buffer Input {
    uint words[];
};

layout(buffer_reference, buffer_reference_align = 4, std430) coherent buffer Output {
    uint words[];
};

uvec2 address_after(uvec2 address, uint nbytes)
{
    uint carry, low = uaddCarry(address.x, nbytes, carry);
    return uvec2(low, address.y + carry);
}

uvec2 element_address(uvec2 first, uint index, uint stride)
{
    uint high, low;
    umulExtended(index, stride, high, low);
    return address_after(uvec2(first.x, first.y + high), low);
}
#else
// An offset in a bound buffer has only the low word.
#define element_address(first, index, stride) uvec2((first).x + (index) * (stride), 0u)
#endif

// The fields of VkDecompressMemoryRegionEXT.
const uint SRC_ADDRESS = 0u;
const uint DST_ADDRESS = 1u;
const uint COMPRESSED_SIZE = 2u;
const uint DECOMPRESSED_SIZE = 3u;

uint at_most(uvec2 number, uint limit)
{
    return number.y == 0u ? min(number.x, limit) : limit;
}
