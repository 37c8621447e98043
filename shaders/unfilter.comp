// Undoes filters for the program's own backends, which may have no device addresses. Workgroup i
// of n takes tiles i, i + n, i + 2n... of bound buffers.
#version 450
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require

#include "interface.h"

struct Tile {
    uint offset, nbytes, filter_word;
};

layout(binding = UNFILTER_BINDING_TILES, std430) restrict readonly buffer Tiles {
    Tile tiles[];
};

layout(binding = UNFILTER_BINDING_PLAIN, std430) restrict coherent buffer Plain {
    uint plain[];
};

layout(binding = UNFILTER_BINDING_SCRATCH, std430) restrict coherent buffer Scratch {
    uint scratch[];
};

uint first_plain_word;

#define PLAIN_WORD(index) plain[first_plain_word + (index)]
#define SCRATCH_WORD(index) scratch[gl_WorkGroupID.x * (SHADER_TILE_NBYTES / 4) + (index)]
#include "unfilter.glsl"

void main()
{
    for (uint i = gl_WorkGroupID.x; i < tiles.length(); i += gl_NumWorkGroups.x) {
        first_plain_word = tiles[i].offset / 4u;
        undo_filter(tiles[i].filter_word, tiles[i].nbytes);
    }
}
