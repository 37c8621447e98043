#include "codec/encode/block.h"

#include <string.h>

#include "codec/encode/huffman.h"
#include "codec/encode/smooth.h"
#include "codec/encode/tolls.h"

enum {
    BLOCK_START_NBITS = 3,
    STORED_HEADER_NBITS = BLOCK_START_NBITS + 16,
};

static uint32_t block_start(enum block_type type, bool is_final)
{
    return (uint32_t)is_final | (uint32_t)type << 1;
}

static uint32_t stored_headers_nbits(uint32_t nbytes)
{
    return STORED_HEADER_NBITS * (nbytes > STORED_MAX_NBYTES ? 2 : 1);
}

static void get_fixed_lengths(uint8_t *lengths)
{
    for (unsigned symbol = 0; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        lengths[symbol] = (uint8_t)fixed_litlen_nbits(symbol);
    memset(lengths + FIRST_DISTANCE_SYMBOL, FIXED_DISTANCE_NBITS, DISTANCE_NSYMBOLS);
}

/* A code whose codewords all fit a decoder's root table, unless that costs more than their toll. */
static void choose_code(const uint32_t *counts, unsigned nsymbols, unsigned root_nbits,
                        uint8_t *lengths)
{
    struct huffman_tree tree;
    huffman_grow_tree(&tree, counts, nsymbols);
    huffman_lengths(&tree, MAX_CODEWORD_NBITS, lengths);
    uint32_t nslow = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        nslow += counts[symbol] * (lengths[symbol] > root_nbits);
    if (nslow == 0)
        return;

    uint8_t short_lengths[LITLEN_MAX_NLENGTHS];
    huffman_lengths(&tree, root_nbits, short_lengths);
    uint32_t toll_nbits = SUBTABLES_TOLL_NBITS + SLOW_CODEWORD_TOLL_NBITS * nslow;
    if (huffman_nbits(counts, short_lengths, nsymbols) <=
        huffman_nbits(counts, lengths, nsymbols) + toll_nbits)
        memcpy(lengths, short_lengths, nsymbols);
}

void block_plan(struct block *block, const struct histogram *histogram, uint32_t nbytes,
                unsigned nsmoothings)
{
    struct histogram ended = *histogram;
    uint32_t *counts = ended.counts;
    counts[END_OF_BLOCK_SYMBOL] = 1;
    uint32_t common_nbits = BLOCK_START_NBITS;
    for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < NSYMBOLS; symbol++)
        common_nbits += counts[symbol] * symbol_extra_nbits(symbol);

    choose_code(counts, LITLEN_MAX_NLENGTHS, LITLEN_ROOT_NBITS, block->lengths);
    choose_code(counts + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, DISTANCE_ROOT_NBITS,
                block->lengths + FIRST_DISTANCE_SYMBOL);
    header_pack(&block->header, block->lengths);
    if (nsmoothings > 0)
        smooth_lengths(counts, block->lengths, &block->header, nsmoothings);
    block->type = BLOCK_DYNAMIC;
    block->nbits =
        common_nbits + block->header.nbits + huffman_nbits(counts, block->lengths, NSYMBOLS);

    uint8_t fixed_lengths[NSYMBOLS];
    get_fixed_lengths(fixed_lengths);
    uint32_t fixed_nbits = common_nbits + huffman_nbits(counts, fixed_lengths, NSYMBOLS);
    if (fixed_nbits <= block->nbits) {
        block->type = BLOCK_FIXED;
        block->nbits = fixed_nbits;
        memcpy(block->lengths, fixed_lengths, NSYMBOLS);
    }

    uint32_t stored_nbits = stored_headers_nbits(nbytes) + 8 * nbytes;
    if (stored_nbits <= block->nbits + nbytes / CODED_NBYTES_PER_TOLL_BIT) {
        block->type = BLOCK_STORED;
        block->nbits = stored_nbits;
    }
}

static void get_codes(const uint8_t *lengths, struct lanes_code *codes)
{
    uint16_t codewords[NSYMBOLS];
    huffman_codewords(lengths, LITLEN_MAX_NLENGTHS, codewords);
    huffman_codewords(lengths + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS,
                      codewords + FIRST_DISTANCE_SYMBOL);
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        codes[symbol] = (struct lanes_code){codewords[symbol], lengths[symbol],
                                            lengths[symbol] + symbol_extra_nbits(symbol)};
    }
    for (unsigned symbol = LITLEN_NSYMBOLS; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        codes[symbol] = (struct lanes_code){0};
}

void block_put(const struct block *block, const uint8_t *in, const struct tokens *tokens,
               struct mark start, struct mark end, bool is_final, struct lanes *lanes)
{
    if (block->type == BLOCK_STORED) {
        block_put_stored(in + start.nbytes, end.nbytes - start.nbytes, is_final, lanes);
        return;
    }
    if (block->type == BLOCK_DYNAMIC) {
        header_put(&block->header, block_start(BLOCK_DYNAMIC, is_final), lanes);
    } else {
        lanes_put(lanes, block_start(BLOCK_FIXED, is_final), BLOCK_START_NBITS);
        lanes_end_phase(lanes);
    }
    struct lanes_code codes[NSYMBOLS];
    get_codes(block->lengths, codes);
    lanes_put_tokens(lanes, codes, tokens, start, end);
}

void block_put_stored(const uint8_t *bytes, uint32_t nbytes, bool is_final, struct lanes *lanes)
{
    /* Halves are whole rounds, so every lane gets the bytes that it would get from one block. */
    uint32_t part_nbytes = nbytes > STORED_MAX_NBYTES ? nbytes / 2 : nbytes;
    for (uint32_t at = 0; at < nbytes; at += part_nbytes) {
        uint32_t start = block_start(BLOCK_STORED, is_final && at + part_nbytes == nbytes);
        lanes_put(lanes, start | part_nbytes << BLOCK_START_NBITS, STORED_HEADER_NBITS);
        lanes_end_phase(lanes);
        lanes_put_bytes(lanes, bytes + at, part_nbytes);
    }
}

struct lanes_totals block_stored_totals(uint32_t nbytes)
{
    struct lanes_totals totals;
    for (uint32_t lane = 0; lane < TILE_NLANES; lane++)
        totals.nbits[lane] = 8 * (nbytes / TILE_NLANES + (lane < nbytes % TILE_NLANES));
    totals.nbits[0] += stored_headers_nbits(nbytes);
    return totals;
}
