#include "codec/encode/forward.h"

#include "codec/encode/costs.h"

enum {
    STEADY_NVOTES = 4, /* more than all its rivals have together */
};

static void vote(struct echo *held, struct echo seen)
{
    if (held->cue == seen.cue && held->nliterals == seen.nliterals && held->length == seen.length &&
        held->distance == seen.distance)
        held->nvotes++;
    else if (held->nvotes > 1)
        held->nvotes--;
    else
        *held = seen;
}

/* Keeps those that are steady between two marks, for use after them in the same tile. */
NEVER_INLINE void echoes_learn(struct echoes *echoes, const struct tokens *tokens,
                               struct mark start, struct mark end)
{
    memset(echoes, 0, sizeof *echoes);
    struct echo seen = {.nvotes = 1};
    const uint32_t *distance = tokens->distances + start.ndistances;
    for (size_t i = start.nlitlens; i < end.nlitlens; i++) {
        if (!token_is_length(tokens->litlens[i])) {
            seen.nliterals++;
            continue;
        }
        seen.length_token = tokens->litlens[i];
        seen.distance_token = *distance++;
        seen.length = (uint16_t)token_nbytes(seen.length_token);
        seen.distance = (uint16_t)token_distance(seen.distance_token);
        vote(&echoes->by_cue[echo_slot(seen.cue)], seen);
        seen = (struct echo){.cue = echo_cue(seen.length, seen.distance), .nvotes = 1};
    }
    for (size_t i = 0; i < ARRAY_LENGTH(echoes->by_cue); i++) {
        struct echo *echo = &echoes->by_cue[i];
        if (echo->nvotes < STEADY_NVOTES || echo->nliterals > 1)
            echo->cue = 0;
    }
}

/* Appends `echo`, which holds at `mark`, and those that follow it before `stop`. */
NEVER_INLINE struct mark echoes_repeat(const struct echoes *echoes, const struct echo *echo,
                                       const struct match_finder *finder, struct tokens *tokens,
                                       struct mark mark, size_t stop)
{
    while (echo && mark.nbytes < stop) {
        /* With no literal, the length takes this one's place. */
        tokens->litlens[mark.nlitlens] = finder->bytes[mark.nbytes];
        mark.nlitlens += echo->nliterals;
        tokens->litlens[mark.nlitlens++] = echo->length_token;
        tokens->distances[mark.ndistances++] = echo->distance_token;
        mark.nbytes += echo->nliterals + echo->length;
        echo = echoes_find(echoes, finder, mark.nbytes, echo_cue(echo->length, echo->distance));
    }
    return mark;
}

/* A symbol that the parse has avoided looks dear. These bounds keep it open to a better parse. */
enum {
    MAX_LITERAL_COST = 12 * COST_OF_BIT,
    MAX_DISTANCE_COST = 8 * COST_OF_BIT, /* without its extra bits */
};

/* The row before comes within reach only after a while. So at first, nothing but extra bits tells
 * distances apart, and a literal costs a little more. */
enum {
    EARLY_NBYTES = 12 * 1024,
    EARLY_LITERAL_COST = COST_OF_BIT / 2,
};

enum {
    MARGIN_COST = COST_OF_BIT, /* by which a position must be cheaper than the farthest */
    LESSON_NBYTES = 512,       /* at the start of a span, which the echoes are learnt from */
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

void forward_init(struct forward *forward)
{
    memset(forward->arrivals, 0xFF, sizeof forward->arrivals);
    /* A false link then needs no branch: its way is too dear ever to be tried or taken. */
    for (size_t length = 0; length < MIN_MATCH_NBYTES; length++)
        forward->length_steps[length] = UINT64_MAX / 2;
}

void forward_fit(struct forward *forward, const struct entropy *entropy,
                 const struct histogram *seen, struct mark mark)
{
    struct costs costs;
    entropy_costs(entropy, seen, &costs);
    bool is_early = mark.nbytes < EARLY_NBYTES;
    if (is_early)
        costs_flatten(&costs, seen, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, 4);

    for (unsigned byte = 0; byte < 256; byte++) {
        uint64_t cost = min_u64(max_u64(costs.of[byte], MIN_LITERAL_COST), MAX_LITERAL_COST);
        forward->literal_steps[byte] = arrival_of(cost + (is_early ? EARLY_LITERAL_COST : 0), 1);
    }
    for (size_t length = MIN_MATCH_NBYTES, i = 0; length <= MAX_SHORT_MATCH_NBYTES; i++) {
        for (size_t end = length + (1U << length_ranges[i].extra_nbits); length < end; length++)
            forward->length_steps[length] = arrival_of(costs.of[FIRST_LENGTH_SYMBOL + i], length);
    }
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++) {
        uint64_t cost =
            min_u64(costs_of_codeword(&costs, FIRST_DISTANCE_SYMBOL + i), MAX_DISTANCE_COST) +
            COST_OF_BIT * distance_ranges[i].extra_nbits;
        forward->distance_steps[i] = (cost + MATCH_PENALTY / 2) << 32;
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

/* A longer match must hold the gram that ends just past the longest so far. */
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

/* Appends the tokens of the way to ways[end]. */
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

/* What a position no cheaper than the farthest leads to, that one nearly always does. */
static inline size_t next_to_try(const uint64_t *arrivals, size_t i, size_t farthest)
{
    const uint64_t margin = (uint64_t)MARGIN_COST << 32;
    uint64_t bar = max_u64(without_token(arrivals[farthest]), margin) - margin;
    while (++i < farthest && arrivals[i] >= bar)
        continue;
    return i;
}

/* Parses up to `stop`, or through the first match that is too long to need weighing. With `echoes`,
 * it also ends with a run of those, which may start wherever all ways meet. */
static void parse_segment(struct forward *forward, const struct match_finder *finder,
                          unsigned depth, const struct echoes *echoes, struct tokens *tokens,
                          struct mark *mark, size_t stop)
{
    uint64_t *arrivals = forward->arrivals;
    size_t start = mark->nbytes, farthest = 0;
    const struct echo *echo = NULL;
    arrivals[0] = 0;
    for (size_t i = 0; start + i < stop && !echo;) {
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
        if (echoes && i == farthest)
            echo = echoes_find(echoes, finder, start + i,
                               echo_cue(token_length(arrivals[i]), (uint16_t)arrivals[i]));
    }
    backtrack(arrivals, farthest, finder, tokens, mark);
    memset(arrivals, 0xFF, (farthest + 1) * sizeof *arrivals);
    *mark = echoes_repeat(echoes, echo, finder, tokens, *mark, stop);
}

uint32_t forward_parse(struct forward *forward, const struct match_finder *finder, unsigned depth,
                       struct tokens *tokens, struct mark mark, size_t stop)
{
    struct mark start = mark;
    for (size_t lesson_stop = min_u64(mark.nbytes + LESSON_NBYTES, stop);
         mark.nbytes < lesson_stop;)
        parse_segment(forward, finder, depth, NULL, tokens, &mark, lesson_stop);
    echoes_learn(&forward->echoes, tokens, start, mark);
    while (mark.nbytes < stop)
        parse_segment(forward, finder, depth, &forward->echoes, tokens, &mark, stop);
    return mark.nlitlens;
}
