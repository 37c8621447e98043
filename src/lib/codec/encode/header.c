#include "codec/encode/header.h"

#include "base/bytes.h"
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

static void choose_longest_runs(struct header *header, const uint8_t *sequence, unsigned nlengths)
{
    header->nitems = 0;
    for (unsigned at = 0; at < nlengths;) {
        uint8_t length = sequence[at];
        unsigned run = 1;
        while (at + run < nlengths && sequence[at + run] == length)
            run++;
        at += run;
        if (length == 0) {
            run = put_runs(header, SHORT_ZEROS_SYMBOL, put_runs(header, LONG_ZEROS_SYMBOL, run));
        } else {
            header->items[header->nitems++] = (struct header_item){length, 0};
            run = put_runs(header, REPEAT_SYMBOL, run - 1);
        }
        for (; run > 0; run--)
            header->items[header->nitems++] = (struct header_item){length, 0};
    }
}

static void fit_precode(struct header *header)
{
    uint32_t counts[PRECODE_NSYMBOLS] = {0};
    for (unsigned i = 0; i < header->nitems; i++)
        counts[header->items[i].symbol]++;
    struct huffman_tree tree;
    huffman_grow_tree(&tree, counts, PRECODE_NSYMBOLS);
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
        at += header_item_nlengths(item);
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
    uint8_t sequence[NSYMBOLS];
    choose_longest_runs(header, sequence, get_sequence(header, lengths, sequence));
    fit_precode(header);
}

void header_repack(struct header *header, const uint8_t *lengths)
{
    uint8_t sequence[NSYMBOLS];
    choose_cheapest_runs(header, sequence, get_sequence(header, lengths, sequence));
    fit_precode(header);
}

void header_put(const struct header *header, uint32_t block_start, struct lanes *lanes)
{
    uint32_t counts = (uint32_t)(header->litlen_nlengths - LITLEN_MIN_NLENGTHS) |
                      (uint32_t)(header->distance_nlengths - DISTANCE_MIN_NLENGTHS) << 5 |
                      (uint32_t)(header->precode_nlengths - PRECODE_MIN_NLENGTHS) << 10;
    lanes_put(lanes, block_start | counts << 3, 3 + COUNTS_NBITS);
    lanes_end_phase(lanes);

    for (unsigned i = 0; i < header->precode_nlengths; i++)
        lanes_put(lanes, header->precode_lengths[precode_order[i]], PRECODE_LENGTH_NBITS);
    lanes_end_phase(lanes);

    uint16_t codewords[PRECODE_NSYMBOLS];
    huffman_codewords(header->precode_lengths, PRECODE_NSYMBOLS, codewords);
    for (unsigned i = 0; i < header->nitems; i++) {
        struct header_item item = header->items[i];
        unsigned nbits = header->precode_lengths[item.symbol];
        lanes_put(lanes, codewords[item.symbol] | (uint32_t)item.extra << nbits,
                  nbits + extra_nbits(item.symbol));
    }
    lanes_end_phase(lanes);
}
