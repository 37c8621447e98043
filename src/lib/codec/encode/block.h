/* Chooses a block's type and codes, and puts the block on the lanes. */
#ifndef GDTOOL_CODEC_ENCODE_BLOCK_H
#define GDTOOL_CODEC_ENCODE_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "codec/encode/costs.h"
#include "codec/encode/lane_writer.h"

struct header_item {
    uint8_t symbol, extra;
};

/* The header of a dynamic block: its code lengths, packed with runs and a precode. */
struct header {
    uint32_t nbits; /* without BFINAL and BTYPE */
    uint16_t litlen_nlengths, distance_nlengths, precode_nlengths, nitems;
    uint8_t precode_lengths[PRECODE_NSYMBOLS];
    struct header_item items[NSYMBOLS + VECTOR_NBYTES]; /* written a vector at a time */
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

/* Packs NSYMBOLS code lengths, with the longest runs. */
void header_pack(struct header *header, const uint8_t *lengths);

/* Packs the same or similar lengths, with the runs that are cheapest in the header's precode. */
void header_repack(struct header *header, const uint8_t *lengths);

/* The bits of an item with each precode symbol; a guess where the header has none. */
void header_item_nbits(const struct header *header, uint8_t *item_nbits);

/* Continues the phase in which lane 0 gave BFINAL and BTYPE as the 3 bits of `block_start`. */
void header_put(const struct header *header, uint32_t block_start, struct lane_writer *lanes);

/* A Huffman code is best for the data alone, but lengths that repeat make a smaller header. Given
 * the Huffman lengths for NSYMBOLS counts and their header, this replaces both if it finds a
 * smaller block. The codes stay complete, and grow no deeper. More rounds find more. */
void smooth_lengths(const uint32_t *counts, uint8_t *lengths, struct header *header,
                    unsigned nrounds);

struct block_plan {
    enum block_type type;
    uint32_t nbits;            /* exact, with the header */
    uint8_t lengths[NSYMBOLS]; /* unless stored */
    struct header header;      /* if dynamic */
};

/* The smallest block, counting penalties, for tokens with this histogram that stand for `nbytes`
 * plain bytes. Its codes get `nsmoothings` rounds of smooth_lengths. */
void block_plan(struct block_plan *block, const struct histogram *histogram, uint32_t nbytes,
                unsigned nsmoothings);

/* Puts the tokens between two marks, or those bytes of `in`, a whole tile, if stored. */
void block_put(const struct block_plan *block, const uint8_t *in, const struct tokens *tokens,
               struct mark start, struct mark end, bool is_final, struct lane_writer *lanes);

/* Puts up to TILE_NBYTES bytes, in two blocks if they need it. */
void block_put_stored(const uint8_t *bytes, uint32_t nbytes, bool is_final,
                      struct lane_writer *lanes);

/* What lanes_sum would say of a tile made by block_put_stored alone. */
struct lanes_totals block_stored_totals(uint32_t nbytes);

#endif
