#include "codec/encode/split.h"

#include "base/bytes.h"
#include "codec/encode/costs.h"

enum {
    FIXED_HEADER_NBITS = 150, /* which entropy_block_nbits leaves out */
    DOUBTFUL_CUT_NBITS =
        50, /* a cut must save this much by estimate to get its real cost worked out */

    SMOOTHED_EIGHTHS = 3, /* of a header, which smoothing saves */

    MOVE_MAX_NLITLENS = 1024,

    /* A shorter span may get the fixed code, in which literals cost more than they seem to. */
    DROP_MIN_NBYTES = 1024,
    MATCH_CODES_NBITS = 200, /* what it costs a block to have lengths and distances at all */
    DROP_SAMPLE_NBYTES = 1024,
    DROP_NBYTES_PER_ERROR_BIT = 10, /* such a sample is seldom further off */
};

struct span_limits split_next_limits(const struct split *split, const struct encoder_cuts *cuts,
                                     size_t grid_nbytes, size_t nbytes)
{
    size_t soonest = split_end(split).nbytes + SPLIT_MIN_SPAN_NBYTES, part_start = 0;
    unsigned cut = 0;
    for (; cut < cuts->count && cuts->at[cut] < soonest; cut++)
        part_start = cuts->at[cut];
    size_t part_end = cut < cuts->count ? cuts->at[cut] : nbytes;
    size_t stop = part_start + round_up(soonest - part_start, grid_nbytes);
    return (struct span_limits){part_start,
                                stop + SPLIT_MIN_SPAN_NBYTES > part_end ? part_end : stop};
}

void split_append(struct split *split, const struct tokens *tokens, uint32_t end_nlitlens)
{
    struct mark start = split_end(split);
    split->marks[split->nspans + 1] = histogram_count(&split->histograms[split->nspans], tokens,
                                                      start, end_nlitlens - start.nlitlens);
    split->nspans++;
}

void split_evenly(struct split *split, const struct tokens *tokens, uint32_t span_nlitlens)
{
    uint32_t nlitlens = split_end(split).nlitlens;
    uint32_t nspans = min_u64(divide_up(nlitlens, span_nlitlens), SPLIT_MAX_NSPANS);
    split_clear(split);
    for (uint32_t i = 1; i <= nspans; i++)
        split_append(split, tokens, nlitlens * i / nspans);
}

bool split_drop_matches(struct split *split, unsigned span, bool is_block,
                        const struct entropy *entropy, const uint8_t *tile, struct tokens *tokens)
{
    struct mark start = split->marks[span], end = split->marks[span + 1];
    uint32_t nbytes = end.nbytes - start.nbytes, nmatches = end.ndistances - start.ndistances;
    if (nmatches == 0 || nbytes < DROP_MIN_NBYTES)
        return false;
    uint32_t nbits = entropy_data_nbits(entropy, &split->histograms[span]) +
                     (is_block ? MATCH_CODES_NBITS : 0) + nmatches * MATCH_PENALTY / COST_OF_BIT;
    if (nbits < nbytes) /* no literal takes under a bit */
        return false;

    /* A sample mostly rules the literals out. */
    struct histogram literals;
    uint32_t stride = nbytes / DROP_SAMPLE_NBYTES | 1;
    uint32_t error_nbits = is_block ? nbytes / DROP_NBYTES_PER_ERROR_BIT : 0;
    histogram_count_bytes(&literals, tile + start.nbytes, nbytes / stride, stride);
    if (entropy_data_nbits(entropy, &literals) * stride > nbits + error_nbits)
        return false;
    histogram_count_bytes(&literals, tile + start.nbytes, nbytes, 1);
    if (entropy_data_nbits(entropy, &literals) > nbits)
        return false;

    struct mark last = split_end(split);
    uint32_t nmore = nbytes - (end.nlitlens - start.nlitlens), *litlens = tokens->litlens;
    memmove(litlens + end.nlitlens + nmore, litlens + end.nlitlens,
            (last.nlitlens - end.nlitlens) * sizeof *litlens);
    memmove(tokens->distances + start.ndistances, tokens->distances + end.ndistances,
            (last.ndistances - end.ndistances) * sizeof *tokens->distances);
    widen_exactly(litlens + start.nlitlens, tile + start.nbytes, nbytes);
    split->histograms[span] = literals;
    for (unsigned later = span + 1; later <= split->nspans; later++) {
        split->marks[later].nlitlens += nmore;
        split->marks[later].ndistances -= nmatches;
    }
    return true;
}

void split_plan(const struct split *split, unsigned span, unsigned nsmoothings,
                struct block_plan *block)
{
    block_plan(block, &split->histograms[span],
               split->marks[span + 1].nbytes - split->marks[span].nbytes, nsmoothings);
}

/* Spans that have been joined, under the number of the first, whose histogram counts them all. */
struct span_group {
    unsigned first;
    int32_t nbits, joined_nbits; /* alone, and as one block with the next group */
};

/* Makes each group a span. One more group marks the end. */
static void keep_groups(struct split *split, const struct span_group *groups, unsigned ngroups)
{
    split->nspans = ngroups;
    for (unsigned i = 1; i <= ngroups; i++) {
        split->marks[i] = split->marks[groups[i].first];
        if (i < ngroups && i != groups[i].first)
            split->histograms[i] = split->histograms[groups[i].first];
    }
}

static void estimate_joined(struct span_group *group, const struct split *split,
                            const struct entropy *entropy)
{
    struct histogram both = split->histograms[group[0].first];
    histogram_add(&both, &split->histograms[group[1].first]);
    group->joined_nbits = (int32_t)entropy_block_nbits(entropy, &both);
}

static int32_t cut_gain_nbits(const struct span_group *group)
{
    return group->joined_nbits - group[0].nbits - group[1].nbits;
}

void split_join_greedily(struct split *split, const struct entropy *entropy)
{
    if (split->nspans == 1)
        return;
    struct span_group groups[SPLIT_MAX_NSPANS + 1], *end = groups + split->nspans;
    for (unsigned i = 0; i <= split->nspans; i++)
        groups[i].first = i;
    uint32_t tile_nbits = 0;
    for (struct span_group *group = groups; group < end; group++) {
        group->nbits = (int32_t)entropy_block_nbits(entropy, &split->histograms[group->first]);
        tile_nbits += (uint32_t)group->nbits;
        if (group + 1 < end)
            estimate_joined(group, split, entropy);
    }

    int32_t cut_nbits = FIXED_HEADER_NBITS + (int32_t)block_penalty_nbits(tile_nbits);
    while (end - groups > 1) {
        struct span_group *weakest = groups;
        for (struct span_group *group = groups + 1; group + 1 < end; group++) {
            if (cut_gain_nbits(group) < cut_gain_nbits(weakest))
                weakest = group;
        }
        if (cut_gain_nbits(weakest) > cut_nbits && end - groups <= TILE_MAX_NBLOCKS)
            break;
        histogram_add(&split->histograms[weakest[0].first], &split->histograms[weakest[1].first]);
        weakest->nbits = weakest->joined_nbits;
        memmove(weakest + 1, weakest + 2, (size_t)(--end - weakest) * sizeof *weakest);
        if (weakest > groups)
            estimate_joined(weakest - 1, split, entropy);
        if (weakest + 1 < end)
            estimate_joined(weakest, split, entropy);
    }
    keep_groups(split, groups, (unsigned)(end - groups));
}

/* The cheapest blocks for the spans before some cut. */
struct partition {
    uint32_t nbits;
    unsigned nblocks, last_start;
};

/* The bits of a block by estimate, or with no `entropy`, from its real codes. */
static uint32_t block_nbits(const struct entropy *entropy, const struct histogram *histogram,
                            uint32_t nbytes)
{
    if (entropy)
        return DOUBTFUL_CUT_NBITS + entropy_block_nbits(entropy, histogram);
    struct block_plan block;
    block_plan(&block, histogram, nbytes, 0);
    /* Smoothing takes too long to try here, so assume its usual saving. */
    uint32_t smoothed_nbits =
        block.type == BLOCK_DYNAMIC ? block.header.nbits * SMOOTHED_EIGHTHS / 8 : 0;
    return block.nbits - smoothed_nbits + BEST_CUT_PENALTY_NBITS;
}

static void keep_best_cuts(struct split *split, const struct entropy *entropy)
{
    struct partition best[SPLIT_MAX_NSPANS + 1] = {{0}};
    for (unsigned end = 1; end <= split->nspans; end++) {
        struct histogram joined = {{0}};
        best[end].nbits = UINT32_MAX;
        for (unsigned start = end; start-- > 0;) {
            histogram_add(&joined, &split->histograms[start]);
            uint32_t nbytes = split->marks[end].nbytes - split->marks[start].nbytes;
            uint32_t nbits = best[start].nbits + block_nbits(entropy, &joined, nbytes);
            if (nbits < best[end].nbits)
                best[end] = (struct partition){nbits, best[start].nblocks + 1, start};
        }
    }

    struct span_group groups[SPLIT_MAX_NSPANS + 1];
    unsigned ngroups = best[split->nspans].nblocks;
    groups[ngroups].first = split->nspans;
    for (unsigned i = ngroups; i-- > 0;) {
        unsigned end = groups[i + 1].first, start = groups[i].first = best[end].last_start;
        for (unsigned span = start + 1; span < end; span++)
            histogram_add(&split->histograms[start], &split->histograms[span]);
    }
    keep_groups(split, groups, ngroups);
}

void split_join_best(struct split *split, const struct entropy *entropy,
                     const struct tokens *tokens)
{
    keep_best_cuts(split, entropy);
    split_move_cuts(split, entropy, tokens);
    keep_best_cuts(split, NULL);
    if (split->nspans > TILE_MAX_NBLOCKS)
        split_join_greedily(split, entropy);
}

struct move {
    int32_t gain;
    uint32_t nlitlens;
};

/* How many litlens next to a cut, on the side that `step` points to, would gain most from the code
 * on the other side. `gains` is by symbol. */
static struct move best_move(const int16_t *gains, const uint32_t *litlen, const uint32_t *distance,
                             ptrdiff_t step, uint32_t reach_nlitlens)
{
    struct move best = {0, 0};
    int32_t gain = 0;
    for (uint32_t moved = 1; moved <= reach_nlitlens; moved++, litlen += step) {
        gain += gains[token_symbol(*litlen)];
        if (token_is_length(*litlen)) {
            gain += gains[token_symbol(*distance)];
            distance += step;
        }
        if (gain > best.gain)
            best = (struct move){gain, moved};
    }
    return best;
}

static void move_cut(struct split *split, const struct entropy *entropy,
                     const struct tokens *tokens, unsigned cut)
{
    struct histogram *before = &split->histograms[cut - 1], *after = before + 1;
    struct costs costs_before, costs_after;
    entropy_costs(entropy, before, &costs_before);
    entropy_costs(entropy, after, &costs_after);
    int16_t gains_before[NSYMBOLS], gains_after[NSYMBOLS];
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        gains_before[symbol] = (int16_t)(costs_before.of[symbol] - costs_after.of[symbol]);
        gains_after[symbol] = (int16_t)-gains_before[symbol];
    }

    struct mark *mark = &split->marks[cut];
    const uint32_t *litlen = tokens->litlens + mark->nlitlens;
    const uint32_t *distance = tokens->distances + mark->ndistances;
    struct move back =
        best_move(gains_before, litlen - 1, distance - 1, -1,
                  min_u64(MOVE_MAX_NLITLENS, mark->nlitlens - mark[-1].nlitlens - 1));
    struct move forth =
        best_move(gains_after, litlen, distance, 1,
                  min_u64(MOVE_MAX_NLITLENS, mark[1].nlitlens - mark->nlitlens - 1));
    struct histogram moved;
    if (forth.gain >= back.gain) {
        *mark = histogram_count(&moved, tokens, *mark, forth.nlitlens);
        histogram_add(before, &moved);
        histogram_subtract(after, &moved);
        return;
    }
    for (uint32_t i = 0; i < back.nlitlens; i++) {
        uint32_t token = tokens->litlens[--mark->nlitlens];
        mark->nbytes -= token_nbytes(token);
        mark->ndistances -= token_is_length(token);
    }
    histogram_count(&moved, tokens, *mark, back.nlitlens);
    histogram_subtract(before, &moved);
    histogram_add(after, &moved);
}

void split_move_cuts(struct split *split, const struct entropy *entropy,
                     const struct tokens *tokens)
{
    for (unsigned cut = 1; cut < split->nspans; cut++)
        move_cut(split, entropy, tokens, cut);
}
