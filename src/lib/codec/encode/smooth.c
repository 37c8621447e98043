/* Finds the code lengths that make a block smallest with its header. They must fill the code space
 * exactly, which ties each length to all the others. A Lagrange multiplier, lambda, puts a price on
 * space in place of that rule, so dynamic programming can find the cheapest header items from left
 * to right. Bisection then finds the lambda at which the code just fits. */
#include "codec/encode/block.h"

#include "base/vector.h"
#include "codec/encode/huffman.h"

enum {
    NLENGTHS = MAX_CODEWORD_NBITS + 1,
    FULL_SPACE = 1 << MAX_CODEWORD_NBITS,
    SCALE = 4, /* costs are in quarters of a bit, so that those of a whole header fit 16 bits */
    HOPELESS = 128 * SCALE, /* more than a run can save */
    FORBIDDEN = 1 << 28,
    NBISECTIONS = 5,
    SHORTEST_RUN = 3,
    LONGEST_REPEAT = 6,

    /* A codeword this short takes so much space that changing it never pays. */
    PINNED_NBITS = 3,
};

/* A cost for each length that a codeword may have. */
union costs16 {
    int16_t of[NLENGTHS];
    i16x8 halves[2];
};

union costs32 {
    int32_t of[NLENGTHS];
    i32x4 quarters[4];
};

/* The least costs of the symbols up to some place. */
struct prefix {
    union costs16 own;    /* the last symbol's data and space, less those of its best length */
    union costs16 total;  /* with header items that end here, by the last symbol's length */
    int16_t least;        /* of `total` */
    uint16_t zeros_start; /* of the best run of zeros that ends here */
};

/* One of a block's two codes. */
struct code_search {
    const uint32_t *counts;
    const uint8_t *huffman_lengths;
    const uint8_t *item_nbits;
    unsigned nsymbols; /* up to the last that has a codeword */
    union costs32 data_costs[LITLEN_NSYMBOLS];
    struct prefix prefixes[LITLEN_NSYMBOLS + 1];
};

static uint32_t space_of(unsigned length)
{
    return length ? FULL_SPACE >> length : 0;
}

static void set_data_costs(struct code_search *code)
{
    int32_t longest = 0;
    for (unsigned symbol = 0; symbol < code->nsymbols; symbol++)
        longest = (int32_t)max_u64(longest, code->huffman_lengths[symbol]);
    for (unsigned symbol = 0; symbol < code->nsymbols; symbol++) {
        int32_t count = (int32_t)code->counts[symbol], *costs = code->data_costs[symbol].of;
        int32_t huffman_length = code->huffman_lengths[symbol];
        bool is_pinned = count > 0 && huffman_length <= PINNED_NBITS;
        for (int32_t length = 0; length < NLENGTHS; length++)
            costs[length] = is_pinned || length > longest ? FORBIDDEN : SCALE * count * length;
        costs[0] = count > 0 ? FORBIDDEN : 0;
        costs[huffman_length] = SCALE * count * huffman_length;
    }
}

static inline int16_t least_of(union costs16 costs)
{
    return vector_least_i16(vector_min_i16(costs.halves[0], costs.halves[1]));
}

static inline union costs16 own_costs(const union costs32 *data, const union costs32 *space_costs,
                                      unsigned huffman_length)
{
    int32_t base = data->of[huffman_length] + space_costs->of[huffman_length];
    union costs16 own;
#pragma GCC unroll 2
    for (unsigned i = 0; i < 2; i++) {
        own.halves[i] =
            vector_narrow(data->quarters[2 * i] + space_costs->quarters[2 * i] - base,
                          data->quarters[2 * i + 1] + space_costs->quarters[2 * i + 1] - base);
    }
    i16x8 least = (i16x8){0} + least_of(own);
#pragma GCC unroll 2
    for (unsigned i = 0; i < 2; i++)
        own.halves[i] = vector_min_i16(own.halves[i], least + HOPELESS) - least;
    return own;
}

/* Ends a prefix with an item for one length, or with a repeat. */
static inline void end_with_items(struct prefix *prefix, unsigned longest_repeat,
                                  const union costs16 *item_costs, int16_t repeat_cost)
{
#pragma GCC unroll 2
    for (unsigned i = 0; i < 2; i++) {
        i16x8 best = prefix->own.halves[i] + item_costs->halves[i] + prefix[-1].least;
        i16x8 repeat = (i16x8){0} + repeat_cost;
#pragma GCC unroll LONGEST_REPEAT
        for (int run = 1; run <= (int)longest_repeat; run++) {
            repeat += prefix[1 - run].own.halves[i];
            if (run >= SHORTEST_RUN)
                best = vector_min_i16(best, repeat + prefix[-run].total.halves[i]);
        }
        prefix->total.halves[i] = best;
    }
}

/* Ends a prefix with a run of zeros if that is cheaper. It starts where it did for the last prefix,
 * or as late as it can. */
static void end_with_zeros(struct code_search *code, unsigned at, unsigned nunused)
{
    struct prefix *prefixes = code->prefixes;
    unsigned start = at - SHORTEST_RUN;
    if (nunused > SHORTEST_RUN &&
        prefixes[prefixes[at - 1].zeros_start].least <= prefixes[start].least)
        start = prefixes[at - 1].zeros_start;
    prefixes[at].zeros_start = (uint16_t)start;
    bool is_long = at - start >= header_shortest_run(LONG_ZEROS_SYMBOL);
    int16_t cost =
        (int16_t)(prefixes[start].least +
                  SCALE * code->item_nbits[is_long ? LONG_ZEROS_SYMBOL : SHORT_ZEROS_SYMBOL]);
    if (cost < prefixes[at].total.of[0])
        prefixes[at].total.of[0] = cost;
}

static void cost_prefixes(struct code_search *code, uint32_t lambda)
{
    union costs32 space_costs;
    union costs16 item_costs;
    for (unsigned length = 0; length < NLENGTHS; length++) {
        space_costs.of[length] = length ? (int32_t)(lambda >> length) : 0;
        item_costs.of[length] = (int16_t)(SCALE * code->item_nbits[length]);
    }
    int16_t repeat_cost = (int16_t)(SCALE * code->item_nbits[REPEAT_SYMBOL]);

    code->prefixes[0].least = 0;
    for (unsigned symbol = 0, nunused = 0; symbol < code->nsymbols; symbol++) {
        struct prefix *prefix = &code->prefixes[symbol + 1];
        prefix->own =
            own_costs(&code->data_costs[symbol], &space_costs, code->huffman_lengths[symbol]);
        if (symbol >= LONGEST_REPEAT)
            end_with_items(prefix, LONGEST_REPEAT, &item_costs, repeat_cost);
        else
            end_with_items(prefix, symbol, &item_costs, repeat_cost);
        nunused = code->counts[symbol] ? 0 : nunused + 1;
        if (nunused >= SHORTEST_RUN)
            end_with_zeros(code, symbol + 1, nunused);
        prefix->least = least_of(prefix->total);
    }
}

/* Where the last item of a prefix starts, and whether it repeats the length before it. */
static unsigned last_item_start(const struct code_search *code, unsigned at, unsigned length,
                                bool *repeats)
{
    const struct prefix *prefixes = code->prefixes;
    int32_t left = prefixes[at].total.of[length] - prefixes[at].own.of[length];
    *repeats = false;
    if (left == prefixes[at - 1].least + SCALE * code->item_nbits[length])
        return at - 1;
    left -= SCALE * code->item_nbits[REPEAT_SYMBOL];
    for (unsigned start = at - 1; start > 0 && at - start <= LONGEST_REPEAT; start--) {
        *repeats = at - start >= SHORTEST_RUN && left == prefixes[start].total.of[length];
        if (*repeats)
            return start;
        left -= prefixes[start].own.of[length];
    }
    return prefixes[at].zeros_start;
}

/* The cheapest lengths if the whole space costs `lambda`. Returns the space that they take. */
static uint32_t choose_lengths(struct code_search *code, uint32_t lambda, uint8_t *lengths)
{
    cost_prefixes(code, lambda);
    uint32_t space = 0;
    bool repeats = false;
    for (unsigned at = code->nsymbols, length = 0; at > 0;) {
        if (!repeats) {
            for (length = 0; code->prefixes[at].total.of[length] != code->prefixes[at].least;)
                length++;
        }
        for (unsigned start = last_item_start(code, at, length, &repeats); at > start;) {
            lengths[--at] = (uint8_t)length;
            space += space_of(length);
        }
    }
    return space;
}

/* About the bits saved by shortening a codeword by one. */
static int32_t shortening_gain(const struct code_search *code, const uint8_t *lengths,
                               unsigned symbol)
{
    unsigned length = lengths[symbol], first = symbol, last = symbol;
    while (first > 0 && symbol - first < 4 && lengths[first - 1] == length)
        first--;
    while (last + 1 < code->nsymbols && last - symbol < 4 && lengths[last + 1] == length)
        last++;
    int32_t gain = (int32_t)code->counts[symbol] - code->item_nbits[length - 1];
    bool breaks_run = last - first >= SHORTEST_RUN;
    if (!breaks_run)
        return gain + code->item_nbits[length];
    return first < symbol && symbol < last ? gain - code->item_nbits[length] : gain;
}

/* Hands out spare space where it gains most. Some codeword always fits it exactly or with room to
 * spare, since the spare is a multiple of the least space that one takes. */
static void fill_space(const struct code_search *code, uint8_t *lengths, uint32_t spare)
{
    while (spare > 0) {
        unsigned best = 0;
        int64_t best_yield = INT64_MIN;
        for (unsigned symbol = 0; symbol < code->nsymbols; symbol++) {
            if (lengths[symbol] < 2 || space_of(lengths[symbol]) > spare)
                continue;
            int64_t yield =
                shortening_gain(code, lengths, symbol) * ((int64_t)1 << lengths[symbol]);
            if (yield > best_yield) {
                best = symbol;
                best_yield = yield;
            }
        }
        spare -= space_of(lengths[best]--);
    }
}

/* Leaves `lengths` as they are if no lambda fits. */
static void smooth_code(struct code_search *code, uint8_t *lengths)
{
    uint32_t total = 0, nused = 0;
    for (unsigned symbol = 0; symbol < code->nsymbols; symbol++) {
        total += code->counts[symbol];
        nused += code->counts[symbol] != 0;
    }
    if (nused <= 2)
        return;
    set_data_costs(code);

    /* With no header, the right lambda would be the total count over ln 2. */
    uint32_t low = SCALE * total * 7 / 8, high = SCALE * total * 5 / 2, best_space = 0;
    for (unsigned step = 0; step < NBISECTIONS && best_space < FULL_SPACE; step++) {
        uint8_t trial[LITLEN_NSYMBOLS];
        uint32_t lambda = (low + high) / 2, space = choose_lengths(code, lambda, trial);
        if (space > FULL_SPACE) {
            low = lambda;
            continue;
        }
        high = lambda;
        best_space = space;
        memcpy(lengths, trial, code->nsymbols);
    }
    if (best_space > 0)
        fill_space(code, lengths, FULL_SPACE - best_space);
}

void smooth_lengths(const uint32_t *counts, uint8_t *lengths, struct header *header,
                    unsigned nrounds)
{
    uint8_t huffman_lengths[NSYMBOLS], item_nbits[PRECODE_NSYMBOLS];
    memcpy(huffman_lengths, lengths, NSYMBOLS);
    header_repack(header, lengths);
    uint32_t best_nbits = header->nbits + huffman_nbits(counts, lengths, NSYMBOLS);

    /* Repeats get a short codeword once they are common, so start as if they were. */
    struct header latest = *header;
    latest.precode_lengths[REPEAT_SYMBOL] = 2;
    struct code_search code;
    code.item_nbits = item_nbits;
    for (unsigned turn = 0; turn < 2 * nrounds; turn++) {
        unsigned first = turn % 2 ? FIRST_DISTANCE_SYMBOL : 0;
        code.counts = counts + first;
        code.huffman_lengths = huffman_lengths + first;
        code.nsymbols = first ? header->distance_nlengths : header->litlen_nlengths;
        header_item_nbits(&latest, item_nbits);
        uint8_t trial[NSYMBOLS];
        memcpy(trial, lengths, NSYMBOLS);
        smooth_code(&code, trial + first);
        header_repack(&latest, trial);

        uint32_t nbits = latest.nbits + huffman_nbits(counts, trial, NSYMBOLS);
        if (nbits < best_nbits) {
            best_nbits = nbits;
            memcpy(lengths, trial, NSYMBOLS);
            *header = latest;
        }
    }
}
