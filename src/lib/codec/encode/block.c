#include "codec/encode/block.h"

#include <string.h>

#include "base/bytes.h"
#include "codec/encode/costs.h"
#include "codec/encode/huffman.h"

enum {
    COUNTS_NBITS = 5 + 5 + 4,
    PRECODE_LENGTH_NBITS = 3,
};

static unsigned extra_nbits(unsigned symbol)
{
    return symbol < REPEAT_SYMBOL ? 0 : run_ranges[symbol - REPEAT_SYMBOL].extra_nbits;
}

static unsigned count_without_last_zeros(const uint8_t *lengths, unsigned nlengths)
{
    while (lengths[nlengths - 1] == 0)
        nlengths--;
    return nlengths;
}

/* Covers as much of a run as `symbol` can, and returns what is left. */
static unsigned put_runs(struct header *header, unsigned symbol, unsigned run)
{
    while (run >= header_shortest_run(symbol)) {
        unsigned part = min_u64(run, header_longest_run(symbol));
        header->items[header->nitems++] =
            (struct header_item){(uint8_t)symbol, (uint8_t)(part - header_shortest_run(symbol))};
        run -= part;
    }
    return run;
}

/* How many lengths, up to VECTOR_NBYTES, come before the first that starts a run. */
static unsigned count_singles(const uint8_t *sequence)
{
    static const uint8_t zeros[VECTOR_NBYTES];
    uint32_t threes =
        vector_equal_mask(sequence, sequence + 1) & vector_equal_mask(sequence, sequence + 2);
    uint32_t runs =
        threes & (vector_equal_mask(sequence, sequence + 3) | vector_equal_mask(sequence, zeros));
    return trailing_zeros(runs | 1 << VECTOR_NBYTES);
}

static void put_singles(struct header *header, const uint8_t *sequence, unsigned count)
{
    struct header_item *items = header->items + header->nitems;
    uint16_t wide[VECTOR_NBYTES];
    for (unsigned i = 0; i < VECTOR_NBYTES; i++)
        wide[i] = sequence[i];
    memcpy(items, wide, sizeof wide);
    header->nitems += count;
}

static void choose_longest_runs(struct header *header, const uint8_t *sequence, unsigned nlengths)
{
    header->nitems = 0;
    for (unsigned at = 0; at < nlengths;) {
        unsigned nsingles = min_u64(count_singles(sequence + at), nlengths - at);
        put_singles(header, sequence + at, nsingles);
        at += nsingles;
        if (nsingles == VECTOR_NBYTES || at == nlengths)
            continue;
        unsigned run = 1;
        for (unsigned more = VECTOR_NBYTES; more == VECTOR_NBYTES; run += more)
            more = vector_common_nbytes(sequence + at + run - 1, sequence + at + run);
        unsigned left;
        if (sequence[at] == 0) {
            left = put_runs(header, SHORT_ZEROS_SYMBOL, put_runs(header, LONG_ZEROS_SYMBOL, run));
        } else {
            put_singles(header, sequence + at, 1);
            left = put_runs(header, REPEAT_SYMBOL, run - 1);
        }
        at += run - left;
    }
}

static void fit_precode(struct header *header)
{
    uint32_t counts[PRECODE_NSYMBOLS] = {0};
    for (unsigned i = 0; i < header->nitems; i++)
        counts[header->items[i].symbol]++;
    struct huffman_tree tree;
    huffman_build_tree(&tree, counts, PRECODE_NSYMBOLS);
    huffman_lengths(&tree, PRECODE_MAX_CODEWORD_NBITS, header->precode_lengths);

    /* Some length from 1 to 15 occurs, and those all come after PRECODE_MIN_NLENGTHS. */
    header->precode_nlengths = PRECODE_NSYMBOLS;
    while (header->precode_lengths[precode_order[header->precode_nlengths - 1]] == 0)
        header->precode_nlengths--;

    header->nbits = COUNTS_NBITS + PRECODE_LENGTH_NBITS * header->precode_nlengths;
    for (unsigned symbol = 0; symbol < PRECODE_NSYMBOLS; symbol++)
        header->nbits += counts[symbol] * (header->precode_lengths[symbol] + extra_nbits(symbol));
}

/* The cheapest items for the end of `sequence` from some place on. */
struct ending {
    uint16_t nbits;
    struct header_item first;
};

static unsigned item_nlengths(struct header_item item)
{
    return item.symbol < REPEAT_SYMBOL ? 1 : header_shortest_run(item.symbol) + item.extra;
}

static void try_runs(struct ending *ending, const uint8_t *item_nbits, unsigned symbol,
                     unsigned run)
{
    unsigned shortest = header_shortest_run(symbol);
    for (unsigned part = min_u64(run, header_longest_run(symbol)); part >= shortest; part--) {
        unsigned nbits = item_nbits[symbol] + ending[part].nbits;
        if (nbits < ending->nbits)
            *ending = (struct ending){nbits, {symbol, part - shortest}};
    }
}

static void choose_cheapest_runs(struct header *header, const uint8_t *sequence, unsigned nlengths)
{
    uint8_t item_nbits[PRECODE_NSYMBOLS];
    header_item_nbits(header, item_nbits);
    struct ending endings[NSYMBOLS + 1] = {{0}};
    for (unsigned at = nlengths, run = 0; at-- > 0;) {
        uint8_t length = sequence[at];
        run = run > 0 && sequence[at + 1] == length ? run + 1 : 1;
        endings[at] = (struct ending){item_nbits[length] + endings[at + 1].nbits, {length, 0}};
        if (at > 0 && sequence[at - 1] == length)
            try_runs(&endings[at], item_nbits, REPEAT_SYMBOL, run);
        if (length == 0) {
            try_runs(&endings[at], item_nbits, SHORT_ZEROS_SYMBOL, run);
            try_runs(&endings[at], item_nbits, LONG_ZEROS_SYMBOL, run);
        }
    }

    header->nitems = 0;
    for (unsigned at = 0; at < nlengths;) {
        struct header_item item = header->items[header->nitems++] = endings[at].first;
        at += item_nlengths(item);
    }
}

void header_item_nbits(const struct header *header, uint8_t *item_nbits)
{
    for (unsigned symbol = 0; symbol < PRECODE_NSYMBOLS; symbol++) {
        unsigned nbits = header->precode_lengths[symbol];
        item_nbits[symbol] = (nbits ? nbits : PRECODE_MAX_CODEWORD_NBITS + 1) + extra_nbits(symbol);
    }
}

static unsigned get_sequence(struct header *header, const uint8_t *lengths, uint8_t *sequence)
{
    const uint8_t *distance_lengths = lengths + FIRST_DISTANCE_SYMBOL;
    header->litlen_nlengths = (uint16_t)count_without_last_zeros(lengths, LITLEN_NSYMBOLS);
    header->distance_nlengths =
        (uint16_t)count_without_last_zeros(distance_lengths, DISTANCE_NSYMBOLS);
    memcpy(sequence, lengths, header->litlen_nlengths);
    memcpy(sequence + header->litlen_nlengths, distance_lengths, header->distance_nlengths);
    return header->litlen_nlengths + header->distance_nlengths;
}

void header_pack(struct header *header, const uint8_t *lengths)
{
    /* What follows the sequence is no length, so it ends the last run. */
    uint8_t sequence[NSYMBOLS + 2 * VECTOR_NBYTES];
    memset(sequence, UINT8_MAX, sizeof sequence);
    choose_longest_runs(header, sequence, get_sequence(header, lengths, sequence));
    fit_precode(header);
}

void header_repack(struct header *header, const uint8_t *lengths)
{
    uint8_t sequence[NSYMBOLS];
    choose_cheapest_runs(header, sequence, get_sequence(header, lengths, sequence));
    fit_precode(header);
}

void header_put(const struct header *header, uint32_t block_start, struct lane_writer *lanes)
{
    uint32_t counts = (uint32_t)(header->litlen_nlengths - LITLEN_MIN_NLENGTHS) |
                      (uint32_t)(header->distance_nlengths - DISTANCE_MIN_NLENGTHS) << 5 |
                      (uint32_t)(header->precode_nlengths - PRECODE_MIN_NLENGTHS) << 10;
    lanes_put(lanes, block_start | counts << 3, 3 + COUNTS_NBITS);
    lanes_end_phase(lanes);

    for (unsigned i = 0; i < header->precode_nlengths; i++)
        lanes_put(lanes, header->precode_lengths[precode_order[i]], PRECODE_LENGTH_NBITS);
    lanes_end_phase(lanes);

    uint8_t lengths[(PRECODE_NSYMBOLS + 7) / 8 * 8] = {0};
    uint16_t codewords[ARRAY_LENGTH(lengths)];
    memcpy(lengths, header->precode_lengths, PRECODE_NSYMBOLS);
    huffman_codewords(lengths, ARRAY_LENGTH(lengths), codewords);
    for (unsigned i = 0; i < header->nitems; i++) {
        struct header_item item = header->items[i];
        unsigned nbits = header->precode_lengths[item.symbol];
        lanes_put(lanes, codewords[item.symbol] | (uint32_t)item.extra << nbits,
                  nbits + extra_nbits(item.symbol));
    }
    lanes_end_phase(lanes);
}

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

/* A code whose codewords all fit a decoder's root table, unless that costs more than their penalty.
 */
static void choose_code(const uint32_t *counts, unsigned nsymbols, unsigned root_nbits,
                        uint8_t *lengths)
{
    struct huffman_tree tree;
    huffman_build_tree(&tree, counts, nsymbols);
    huffman_lengths(&tree, MAX_CODEWORD_NBITS, lengths);
    uint32_t nslow = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        nslow += counts[symbol] * (lengths[symbol] > root_nbits);
    if (nslow == 0)
        return;

    uint8_t short_lengths[LITLEN_MAX_NLENGTHS];
    huffman_lengths(&tree, root_nbits, short_lengths);
    uint32_t penalty_nbits = SUBTABLES_PENALTY_NBITS + SLOW_CODEWORD_PENALTY_NBITS * nslow;
    if (huffman_nbits(counts, short_lengths, nsymbols) <=
        huffman_nbits(counts, lengths, nsymbols) + penalty_nbits)
        memcpy(lengths, short_lengths, nsymbols);
}

void block_plan(struct block_plan *block, const struct histogram *histogram, uint32_t nbytes,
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
    if (stored_nbits <= block->nbits + nbytes / CODED_NBYTES_PER_PENALTY_BIT) {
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

void block_put(const struct block_plan *block, const uint8_t *in, const struct tokens *tokens,
               struct mark start, struct mark end, bool is_final, struct lane_writer *lanes)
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

void block_put_stored(const uint8_t *bytes, uint32_t nbytes, bool is_final,
                      struct lane_writer *lanes)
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
