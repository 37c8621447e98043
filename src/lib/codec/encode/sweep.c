#include "codec/encode/sweep.h"

enum {
    FIRST_SPAN_NBYTES = 1024,
    DENSE_GRAM_NBYTES = 6, /* of the second tier, if the level has none */
    ALIKE_GRAM_NBYTES = 8,
    MIN_FORWARD_DEPTH = 4,
    MAX_FORWARD_DEPTH = 12,
};

void sweep_init(struct sweep *sweep, const struct sweep_effort *effort)
{
    sweep->effort = *effort;
    lazy_init(&sweep->lazy, &effort->lazy);
    forward_init(&sweep->forward);
}

/* The first span has only its own bytes, and a guess, to go by. */
static void guess_counts(struct histogram *seen, const struct window *window)
{
    memset(seen, 0, sizeof *seen);
    for (size_t at = 0; at < min_u64(window->nbytes, FIRST_SPAN_NBYTES); at++)
        seen->counts[window->bytes[at]]++;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        seen->counts[FIRST_LENGTH_SYMBOL + i] = 256 / (i + 1);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        seen->counts[FIRST_DISTANCE_SYMBOL + i] = 8;
}

/* Spans start short, so that real counts soon replace the guess. Then they keep to a grid, as the
 * planes and fields of a filtered tile do. */
static size_t span_stop(const struct sweep *sweep, const struct window *window, bool is_near_order,
                        size_t start)
{
    size_t grid_nbytes = sweep->effort.span_nbytes;
    /* Order may come and go with the rows of a grid, and gains much from fresh costs. */
    if (is_near_order)
        grid_nbytes = min_u64(grid_nbytes, FORWARD_MAX_NBYTES);
    size_t nbytes = min_u64(max_u64(FIRST_SPAN_NBYTES, 3 * start), grid_nbytes);
    size_t line = round_up(start + FIRST_SPAN_NBYTES / 2, grid_nbytes);
    return min_u64(min_u64(start + nbytes, line), window->nbytes);
}

static uint32_t parse_span(struct sweep *sweep, struct window *window,
                           const struct entropy *entropy, const struct histogram *seen,
                           enum order order, struct tokens *tokens, struct mark mark, size_t stop)
{
    if (order != ORDER_LOOSE && window->ntiers == 1)
        window_link(window, order == ORDER_ALIKE ? ALIKE_GRAM_NBYTES : DENSE_GRAM_NBYTES);
    if (order == ORDER_ALIKE) {
        unsigned depth =
            min_u64(MIN_FORWARD_DEPTH + sweep->effort.lazy.max_depth / 4, MAX_FORWARD_DEPTH);
        forward_fit(&sweep->forward, entropy, seen, mark);
        return forward_parse(&sweep->forward, window, depth, tokens, mark, stop);
    }
    lazy_fit(&sweep->lazy, entropy, seen, window->content, order != ORDER_LOOSE);
    return lazy_parse(&sweep->lazy, window, tokens, mark, stop);
}

void sweep_parse(struct sweep *sweep, struct window *window, const struct entropy *entropy,
                 struct tokens *tokens, struct split *split)
{
    struct histogram seen;
    guess_counts(&seen, window);
    lazy_start(&sweep->lazy, window);
    split_clear(split);
    enum order order = ORDER_LOOSE, last_order = ORDER_LOOSE;
    for (struct mark mark = {0}; mark.nbytes < window->nbytes; mark = split_end(split)) {
        size_t stop = span_stop(sweep, window, order != ORDER_LOOSE || last_order != ORDER_LOOSE,
                                mark.nbytes);
        split_append(split, tokens,
                     parse_span(sweep, window, entropy, &seen, order, tokens, mark, stop));
        last_order = order;
        order = order_at_end(tokens, split);
        if (order < sweep->effort.least_order)
            order = ORDER_LOOSE;

        /* The lazy parser's first counts would pass its habit on. */
        if (split->nspans == 1 && last_order == ORDER_LOOSE && order == ORDER_ALIKE) {
            lazy_start(&sweep->lazy, window);
            split_clear(split);
            continue;
        }
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
