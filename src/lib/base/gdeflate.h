/* The sizes that define a GDeflate 1.0 tile. docs/bitstream.md has the format. */
#ifndef GDTOOL_BASE_GDEFLATE_H
#define GDTOOL_BASE_GDEFLATE_H

enum {
    TILE_NBYTES = 65536, /* plain bytes in a full tile */
    TILE_NLANES = 32,

    /* The most that our encoder writes: a full tile in two stored blocks, with every lane's
     * look-ahead. */
    TILE_MAX_ENCODED_NBYTES = TILE_NBYTES + 8 * TILE_NLANES + 8,

    /* The most that we read. The format has no bound, since a tile may hold any number of empty
     * blocks; the longest codewords for every byte take half of this. */
    TILE_MAX_COMPRESSED_NBYTES = 256 * 1024,
};

#endif
