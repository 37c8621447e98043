#include "codec/encode/gains.h"

#include "codec/encode/habits.h"
#include "codec/encode/tolls.h"

enum {
    DISTANCE_NOCTAVES = 16,
    LATER_START_COST = 3 * COST_OF_BIT / 2,
    DENSE_LATER_START_COST = 4 * COST_OF_BIT,
    MAX_FURTHER_COST = 5 * COST_OF_BIT, /* of a byte that another match would likely cover */
};

/* What it saves to cover one more byte with a match. */
static int32_t cost_of_further_byte(const struct costs *costs, const struct histogram *seen,
                                    enum content content, bool is_dense)
{
    uint32_t nliterals = 1, literals_cost = 8 * COST_OF_BIT;
    for (unsigned byte = 0; byte < 256; byte++) {
        nliterals += seen->counts[byte];
        literals_cost += seen->counts[byte] * costs->of[byte];
    }
    uint32_t cost = min_u64(literals_cost / nliterals, MAX_FURTHER_COST);
    if (content != CONTENT_NUMBERS && !is_dense)
        return (int32_t)cost;

    /* In columns of numbers, a far match that gains a few bytes locks all the later ones into far
     * matches too, though the line before would serve them. In dense data, the next match would
     * cover those bytes for next to nothing. */
    uint32_t nbytes = nliterals;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        nbytes += seen->counts[FIRST_LENGTH_SYMBOL + i] * length_ranges[i].base;
    return (int32_t)min_u64(cost, costs_total(costs, seen) / 8 * (is_dense ? 11 : 6) / nbytes);
}

static void fill(struct gains *gains, const struct costs *costs, int32_t further_cost)
{
    for (int32_t length = 0; length < MIN_MATCH_NBYTES; length++)
        gains->of_length[length] = INT16_MIN;
    for (int32_t length = MIN_MATCH_NBYTES, i = 0; length < LONG_MATCH_NBYTES; i++) {
        int32_t cost = costs->of[FIRST_LENGTH_SYMBOL + i];
        for (int32_t end = length + (1 << length_ranges[i].extra_nbits); length < end; length++)
            gains->of_length[length] = (length - MIN_MATCH_NBYTES) * further_cost - cost;
    }
    gains->of_length[LONG_MATCH_NBYTES] = INT16_MAX;
    for (unsigned byte = 0; byte < 256; byte++)
        gains->literal_costs[byte] = max_u64(costs->of[byte], MIN_LITERAL_COST);

    /* Half the toll, since flat costs already make a match look dearer than it is. */
    for (unsigned octave = 0; octave < DISTANCE_NOCTAVES; octave++) {
        size_t first = distance_slot(1U << octave), last = distance_slot((2U << octave) - 1);
        memset(gains->distance_costs + first,
               costs->of[FIRST_DISTANCE_SYMBOL + 2 * octave] + MATCH_TOLL / 2, last + 1 - first);
    }
}

void gains_fit(struct gains *gains, const struct entropy *entropy, const struct histogram *seen,
               enum content content, bool is_dense)
{
    /* Only extra bits tell distances apart, or those that came first would stay the cheapest. */
    struct costs costs;
    entropy_costs(entropy, seen, &costs);
    costs_flatten(&costs, seen, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, 4);
    if (!is_dense)
        costs_flatten(&costs, seen, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, 1);
    fill(gains, &costs, cost_of_further_byte(&costs, seen, content, is_dense));
    gains->later_start_cost = is_dense ? DENSE_LATER_START_COST : LATER_START_COST;
}
