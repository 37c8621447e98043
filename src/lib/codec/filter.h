/* Reversible filters, which rearrange a tile's plain bytes so that they compress better. A filter
 * is one 32-bit word. docs/container.md is the specification. */
#ifndef GDTOOL_CODEC_FILTER_H
#define GDTOOL_CODEC_FILTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "codec/encoder.h"

enum {
    FILTER_NONE = 0,
    FILTER_NAME_NBYTES = 64,
};

/* Whether this version can undo the filter. One that is valid suits a tile of any length. */
bool filter_is_valid(uint32_t filter);

/* Writes "none", "u16,delta=4:4,planes=2" or "skip=4,fields=2:2:4", with every size in bytes; or
 * "0x00000007" for a filter that is not valid. Returns `name`. */
const char *filter_name(uint32_t filter, char name[FILTER_NAME_NBYTES]);

/* Both take a valid filter, a kernel that is available or SIMD_AUTO, and two buffers of `nbytes`
 * <= TILE_NBYTES that do not overlap and need no alignment. They touch nothing outside them. */
void filter_apply(enum simd simd, uint32_t filter, const uint8_t *plain, size_t nbytes,
                  uint8_t *filtered);
void filter_undo(enum simd simd, uint32_t filter, const uint8_t *filtered, size_t nbytes,
                 uint8_t *plain);

/* An encoder that finds a filter for each tile, with scratch space for one thread. */
struct filter_encoder;

/* As encoder_new. */
struct filter_encoder *filter_encoder_new(int level, enum simd simd);
void filter_encoder_free(struct filter_encoder *encoder);

/* At least as much as filter_encoder_new allocates. */
size_t filter_encoder_max_nbytes(int level);

/* As encoder_encode, but the tile decodes to bytes that still need `*filter` undone. It is smaller
 * than encoder_encode's, or else is that very tile, with FILTER_NONE. */
size_t filter_encoder_encode(struct filter_encoder *encoder, const uint8_t *in, size_t in_nbytes,
                             uint8_t *out, uint32_t *filter);

#endif
