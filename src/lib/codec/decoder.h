/* Decodes one tile on the CPU. */
#ifndef GDTOOL_CODEC_DECODER_H
#define GDTOOL_CODEC_DECODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "codec/simd.h"

/* The compute shader reports the same values. */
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
};

/* The cause, as a phrase for an error message. */
const char *tile_status_text(enum tile_status status);

/* Tables and scratch space for one thread. */
struct decoder;

/* The kernel must be available. Returns NULL when out of memory. */
struct decoder *decoder_new(enum simd simd);
void decoder_free(struct decoder *decoder);

struct decode_result {
    enum tile_status status;
    size_t in_nbytes;  /* if TILE_OK: up to the last word that the tile needs */
    size_t out_nbytes; /* if TILE_OK */
};

/* Decodes a tile into `out`, which has room for `out_capacity` <= TILE_NBYTES bytes. Ends on any
 * input and touches nothing outside the two buffers, which need no alignment. A valid tile touches
 * nothing past its own plain bytes either, however much room is claimed. */
struct decode_result decoder_decode(struct decoder *decoder, const uint8_t *in, size_t in_nbytes,
                                    uint8_t *out, size_t out_capacity);

/* How many blocks the last call of decoder_decode began. */
size_t decoder_nblocks(const struct decoder *decoder);

#endif
