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

/* How many code lengths one item with a run symbol may stand for. */
static inline unsigned header_shortest_run(unsigned symbol)
{
    return run_ranges[symbol - REPEAT_SYMBOL].base;
}

static inline unsigned header_longest_run(unsigned symbol)
{
    return header_shortest_run(symbol) + (1U << run_ranges[symbol - REPEAT_SYMBOL].extra_nbits) - 1;
}

static inline unsigned header_item_nlengths(struct header_item item)
{
    return item.symbol < REPEAT_SYMBOL ? 1 : header_shortest_run(item.symbol) + item.extra;
}

/* Packs NSYMBOLS code lengths, with the longest runs. */
void header_pack(struct header *header, const uint8_t *lengths);

/* Packs the same or similar lengths, with the runs that are cheapest in the header's precode. */
void header_repack(struct header *header, const uint8_t *lengths);

/* The bits of an item with each precode symbol; a guess where the header has none. */
void header_item_nbits(const struct header *header, uint8_t *item_nbits);

/* Continues the phase in which lane 0 gave BFINAL and BTYPE as the 3 bits of `block_start`. */
void header_put(const struct header *header, uint32_t block_start, struct lanes *lanes);

#endif
