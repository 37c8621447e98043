/* A GDeflate 1.0 tile: its sizes and its faults. docs/bitstream.md has the format. */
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

/* What is wrong with a tile. The shader reports the same values as the CPU decoder. */
enum tile_status {
    TILE_OK,
    TILE_TRUNCATED,
    TILE_RESERVED_BLOCK_TYPE,
    TILE_OVERSUBSCRIBED_CODE,
    TILE_INCOMPLETE_CODE,
    TILE_NO_END_OF_BLOCK_CODE,
    TILE_REPEAT_COMES_FIRST,
    TILE_RUN_PAST_LAST_LENGTH,
    TILE_UNASSIGNED_CODEWORD,
    TILE_RESERVED_LENGTH_SYMBOL,
    TILE_DISTANCE_BEFORE_START,
    TILE_TOO_LONG,  /* more plain bytes than there is room for */
    TILE_TOO_SHORT, /* fewer than its container states; only a caller can tell */

    /* Found around the decoder. */
    TILE_UNKNOWN_FILTER,
    TILE_DAMAGED,        /* by the checksum of its compressed bytes */
    TILE_PLAIN_MISMATCH, /* by the checksum of its plain bytes */
    TILE_GPU_MISMATCH,   /* the same, so the GPU may be at fault */
    TILE_DECLINED,       /* perhaps legal, but too much work for the device */
    TILE_NOT_READ,
};

/* The cause, as a phrase for an error message. */
const char *tile_status_text(enum tile_status status);

#endif
