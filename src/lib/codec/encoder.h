/* Encodes one tile. */
#ifndef GDTOOL_CODEC_ENCODER_H
#define GDTOOL_CODEC_ENCODER_H

#include <stddef.h>
#include <stdint.h>

#include "codec/simd.h"

enum {
    ENCODER_DEFAULT_LEVEL = 6,
    ENCODER_MAX_LEVEL = 12,
    ENCODER_MAX_NCUTS = 15,
};

/* Match finder and scratch space for one thread. */
struct encoder;

/* Level 0 stores. The kernel must be available; all write the same tiles. Returns NULL when out of
 * memory. */
struct encoder *encoder_new(int level, enum simd simd);
void encoder_free(struct encoder *encoder);

/* Our level that is neither larger nor slower than that level of NVIDIA's library, in total. */
int encoder_level_for_reference(int level);

/* At least as much as encoder_new allocates. */
size_t encoder_max_nbytes(int level);

/* Encodes 1 to TILE_NBYTES bytes into `out`, which has room for TILE_MAX_ENCODED_NBYTES, and
 * returns the tile's size. Never fails, and never exceeds the same data stored. The tile depends
 * on the input and the level alone, not on the CPU or on what the encoder has seen before. */
size_t encoder_encode(struct encoder *encoder, const uint8_t *in, size_t in_nbytes, uint8_t *out);

/* Places in a tile where the data changes its kind, such as the start of a filter's plane. A block
 * can end at each, though it need not. */
struct encoder_cuts {
    unsigned count;
    uint32_t at[ENCODER_MAX_NCUTS]; /* rising */
};

/* As encoder_encode, with cuts, if the tile is smaller than `limit_nbytes`. Otherwise returns 0, a
 * little sooner, and leaves `out` alone. */
size_t encoder_encode_below(struct encoder *encoder, const uint8_t *in, size_t in_nbytes,
                            const struct encoder_cuts *cuts, size_t limit_nbytes, uint8_t *out);

#endif
