/* The header of a dynamic block: its code lengths, packed with runs and a precode. */
#ifndef GDTOOL_CODEC_ENCODE_HEADER_H
#define GDTOOL_CODEC_ENCODE_HEADER_H

#include <stdint.h>

#include "codec/encode/lanes.h"

struct header_item {
    uint8_t symbol, extra;
};

struct header {
    uint32_t nbits; /* without BFINAL and BTYPE */
    uint16_t litlen_nlengths, distance_nlengths, precode_nlengths, nitems;
    uint8_t precode_lengths[PRECODE_NSYMBOLS];
    struct header_item items[NSYMBOLS];
};

/* Packs NSYMBOLS code lengths. */
void header_pack(struct header *header, const uint8_t *lengths);

/* Continues the phase in which lane 0 gave BFINAL and BTYPE as the 3 bits of `block_start`. */
void header_put(const struct header *header, uint32_t block_start, struct lanes *lanes);

#endif
