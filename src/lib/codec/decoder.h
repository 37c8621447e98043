/* Decodes one tile on the CPU. */
#ifndef GDTOOL_CODEC_DECODER_H
#define GDTOOL_CODEC_DECODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/gdeflate.h"
#include "codec/simd.h"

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
