// Device addresses without 64-bit integers. A uvec2 is a 64-bit number, low word first.
//
// With BOUND defined, an address is instead an offset in one of the buffers of interface.h. That
// needs no bufferDeviceAddress, and some drivers run it faster.
//
// A Pointer must be uniform: lavapipe 26.2 crashes on others at a subgroup size of 16.

#include "interface.h"

// A page is a table of words, and a strand is one of its columns. Strands are numbered on from page
// to page. Neighbours that take neighbouring strands load neighbouring words, and each works out
// only one address, which is several instructions.
const uint PAGE_NSTRANDS = 128u;
const uint STRAND_NWORDS = 8u;
const uint PAGE_NWORDS = PAGE_NSTRANDS * STRAND_NWORDS;

uint index_in_strand(uint strand, uint i)
{
    return strand / PAGE_NSTRANDS * PAGE_NWORDS + strand % PAGE_NSTRANDS + i * PAGE_NSTRANDS;
}

#ifdef BOUND
layout(binding = BINDING_INPUT, std430) restrict readonly buffer Input {
    uint input_words[];
};

layout(binding = BINDING_OUTPUT, std430) restrict coherent buffer Output {
    uint output_words[];
};

layout(binding = BINDING_SCRATCH, std430) restrict coherent buffer Scratch {
    uint scratch_words[];
};

// An offset has only the low word.
#define element_address(first, index, stride) uvec2((first).x + (index) * (stride), 0u)

#define Pointer uint
#define pointer_to(address) ((address).x / 4u)
#define pointer_after(pointer, nwords) ((pointer) + (nwords))
#define INPUT_AT(pointer, index) input_words[(pointer) + (index)]
#define OUTPUT_AT(pointer, index) output_words[(pointer) + (index)]
#define SCRATCH_AT(pointer, index) scratch_words[(pointer) + (index)]
#define INPUT_STRAND(pointer, strand, i) INPUT_AT(pointer, index_in_strand(strand, i))
#define OUTPUT_STRAND(pointer, strand, i) OUTPUT_AT(pointer, index_in_strand(strand, i))
#define SCRATCH_STRAND(pointer, strand, i) SCRATCH_AT(pointer, index_in_strand(strand, i))
#else
layout(buffer_reference, buffer_reference_align = 4, std430) readonly buffer Input {
    uint words[];
};

layout(buffer_reference, buffer_reference_align = 4, std430) coherent buffer Output {
    uint words[];
};

layout(buffer_reference, buffer_reference_align = 4, std430) readonly buffer InputPages {
    uint pages[][STRAND_NWORDS][PAGE_NSTRANDS];
};

layout(buffer_reference, buffer_reference_align = 4, std430) coherent buffer OutputPages {
    uint pages[][STRAND_NWORDS][PAGE_NSTRANDS];
};

uvec2 element_address(uvec2 first, uint index, uint stride)
{
    uint high, low, carry;
    umulExtended(index, stride, high, low);
    low = uaddCarry(first.x, low, carry);
    return uvec2(low, first.y + high + carry);
}

#define Pointer uvec2
#define pointer_to(address) (address)
#define pointer_after(pointer, nwords) element_address(pointer, nwords, 4u)
#define INPUT_AT(pointer, index) Input(pointer).words[index]
#define OUTPUT_AT(pointer, index) Output(pointer).words[index]
#define SCRATCH_AT OUTPUT_AT
#define IN_PAGES(strand, i) [(strand) / PAGE_NSTRANDS][i][(strand) % PAGE_NSTRANDS]
#define INPUT_STRAND(pointer, strand, i) InputPages(pointer).pages IN_PAGES(strand, i)
#define OUTPUT_STRAND(pointer, strand, i) OutputPages(pointer).pages IN_PAGES(strand, i)
#define SCRATCH_STRAND OUTPUT_STRAND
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
