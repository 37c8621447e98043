/* The forward parser: a shortest path through much the same matches that the lazy parser sees, each
 * taken whole. It searches only from positions that may be on that path, about three for each
 * match, and so costs far less than the optimal parser. */
#include "codec/encode/first_pass.h"

enum {
    MARGIN_COST = COST_OF_BIT, /* by which a position must be cheaper than the farthest */
};

/* An arrival at a position has its cost in the high half, and its last token's length and distance
 * in the low half, so the least is the best. It is the sum of the cost of an earlier arrival, the
 * steps of a token's symbols, and its distance. */
struct forward {
    uint64_t literal_steps[256], length_steps[LONG_MATCH_NBYTES];
    uint64_t distance_steps[DISTANCE_NSYMBOLS];
    uint64_t arrivals[FORWARD_MAX_NBYTES + MAX_SHORT_MATCH_NBYTES]; /* all ones for none */
};

/* The longer token wins a tie. */
static inline uint64_t arrival_of(uint64_t cost, size_t length)
{
    return cost << 32 | (UINT16_MAX - length) << 16;
}

static inline uint64_t without_token(uint64_t arrival)
{
    return arrival >> 32 << 32;
}

static inline uint32_t token_length(uint64_t arrival)
{
    return UINT16_MAX - (uint16_t)(arrival >> 16);
}

static void set_steps(struct forward *forward, const struct costs *costs)
{
    for (unsigned byte = 0; byte < 256; byte++)
        forward->literal_steps[byte] = arrival_of(costs->of[byte], 1);

    /* A hash collision needs no branch, since its length is too expensive ever to be taken. */
    uint8_t length_costs[LONG_MATCH_NBYTES + 1];
    costs_by_length(costs, length_costs);
    for (size_t length = 0; length < LONG_MATCH_NBYTES; length++)
        forward->length_steps[length] =
            length < MIN_MATCH_NBYTES ? UINT64_MAX / 2 : arrival_of(length_costs[length], length);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++) {
        uint64_t cost = costs->of[FIRST_DISTANCE_SYMBOL + i] + FIRST_PASS_MATCH_PENALTY;
        forward->distance_steps[i] = cost << 32;
    }
}

/* A position whose matches are being tried. */
struct node {
    size_t at;
    uint64_t *arrivals, arrival; /* to the positions from here on, and to this one */
    size_t longest, long_distance;
};

ALWAYS_INLINE void try_match(const struct forward *forward, const struct match_finder *finder,
                             struct node *node, size_t from)
{
    size_t distance = node->at - from;
    size_t length = min_u64(finder_match_nbytes(finder, node->at, from), finder->nbytes - node->at);
    if (!RARELY(length > MAX_SHORT_MATCH_NBYTES)) {
        uint64_t arrival = node->arrival + forward->length_steps[length] +
                           forward->distance_steps[distance_symbol(distance)] + distance;
        node->arrivals[length] = min_u64(node->arrivals[length], arrival);
    } else if (length > node->longest) {
        node->long_distance = distance;
    }
    node->longest = max_u64(node->longest, length);
}

/* A longer match includes the bytes that end just past the longest so far, so it is in their chain.
 */
ALWAYS_INLINE void try_longer_matches(const struct forward *forward,
                                      const struct match_finder *finder, struct node *node,
                                      unsigned depth)
{
    const uint8_t *bytes = finder->bytes;
    uint32_t head = load_le32(bytes + node->at);
    for (size_t held = 0; held < node->longest && node->at + node->longest < finder->nbytes;) {
        held = node->longest;
        const struct hash_chain *chain = &finder->chains[held + 1 >= finder->chains[1].hash_nbytes];
        size_t offset = held + 1 - chain->hash_nbytes;
        for (size_t from = node->at + offset; held == node->longest;) {
            from = chain->prev[from];
            if (from <= offset || depth-- == 0)
                return;
            if (load_le32(bytes + from - offset) == head)
                try_match(forward, finder, node, from - offset);
        }
    }
}

ALWAYS_INLINE void try_tokens(const struct forward *forward, const struct match_finder *finder,
                              struct node *node, unsigned depth)
{
    size_t at = node->at;
    node->arrivals[1] =
        min_u64(node->arrivals[1], node->arrival + forward->literal_steps[finder->bytes[at]]);
    if (at == 0 || at + MIN_MATCH_NBYTES > finder->nbytes ||
        !finder_has_match(finder, finder_hash_mask(finder), at))
        return;
    size_t from = finder->chains[0].prev[at];
    try_match(forward, finder, node, from);
    try_match(forward, finder, node, finder->chains[0].prev[from]);
    try_match(forward, finder, node, finder->chains[1].prev[at]);
    try_longer_matches(forward, finder, node, depth);
}

/* Appends the tokens of the path to arrivals[end]. */
static void backtrack(uint64_t *arrivals, size_t end, const struct match_finder *finder,
                      struct tokens *tokens, struct mark *mark)
{
    /* Each token moves from where it ends to where it starts. */
    uint64_t arrival = arrivals[end];
    for (size_t i = end; i > 0;) {
        i -= token_length(arrival);
        uint64_t earlier = arrivals[i];
        arrivals[i] = arrival;
        arrival = earlier;
    }
    struct mark at = *mark;
    for (size_t i = 0; i < end; i += token_length(arrivals[i])) {
        if (token_length(arrivals[i]) == 1)
            tokens_put_literal(tokens, &at, finder->bytes[at.nbytes]);
        else
            tokens_put_match(tokens, &at, token_length(arrivals[i]), (uint16_t)arrivals[i]);
    }
    *mark = at;
}

/* Skips the positions that cost about as much as the farthest one reached, since a match from
 * there nearly always goes on from the farthest too. */
static inline size_t next_to_try(const uint64_t *arrivals, size_t i, size_t farthest)
{
    const uint64_t margin = (uint64_t)MARGIN_COST << 32;
    uint64_t bar = max_u64(without_token(arrivals[farthest]), margin) - margin;
    while (++i < farthest && arrivals[i] >= bar)
        continue;
    return i;
}

/* Parses up to `stop`, or through the first match that is long enough to take at once. */
static void parse_segment(struct forward *forward, const struct match_finder *finder,
                          unsigned depth, struct tokens *tokens, struct mark *mark, size_t stop)
{
    uint64_t *arrivals = forward->arrivals;
    size_t start = mark->nbytes, farthest = 0;
    arrivals[0] = 0;
    for (size_t i = 0; start + i < stop;) {
        struct node node = {start + i, arrivals + i, without_token(arrivals[i]), .longest = 1};
        try_tokens(forward, finder, &node, depth);
        if (node.long_distance) {
            backtrack(arrivals, i, finder, tokens, mark);
            tokens_put_match(tokens, mark, node.longest, node.long_distance);
            memset(arrivals, 0xFF, (i + MAX_SHORT_MATCH_NBYTES + 1) * sizeof *arrivals);
            return;
        }
        farthest = max_u64(farthest, i + node.longest);
        i = next_to_try(arrivals, i, farthest);
    }
    backtrack(arrivals, farthest, finder, tokens, mark);
}

uint32_t forward_parse(const struct match_finder *finder, const struct span *span, unsigned depth,
                       struct tokens *tokens)
{
    struct forward forward;
    struct mark mark = span->start;
    set_steps(&forward, &span->costs);
    memset(forward.arrivals, 0xFF,
           (span->stop - mark.nbytes + MAX_SHORT_MATCH_NBYTES) * sizeof *forward.arrivals);
    while (mark.nbytes < span->stop)
        parse_segment(&forward, finder, depth, tokens, &mark, span->stop);
    return mark.nlitlens;
}
