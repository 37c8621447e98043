/* What each level does, and the way of a tile through the parsers, the block planner and the lane
 * writer. All costs are integers, so the bytes are the same on every CPU. */
#include "codec/encoder.h"

#include <stdlib.h>

#include "codec/encode/data_class.h"
#include "codec/encode/first_pass.h"
#include "codec/encode/greedy.h"
#include "codec/encode/optimal.h"

/* How many bytes each hash chain hashes, or 0 for no chain. The greedy parser hashes as the first.
 */
struct hash_lengths {
    uint8_t first_pass[2];
    uint8_t further[3]; /* for the optimal parser, which has the first pass's chains too */
};

struct level {
    const struct hash_lengths *hash_lengths; /* by data class */
    struct greedy_effort greedy;             /* if it has one, that parser is the first pass */
    struct first_pass_effort first_pass;
    bool moves_cuts; /* after the first pass */

    struct optimal_effort optimal; /* with no rounds, the first pass's parse stands */
    uint8_t npolishes;             /* see optimal_polish */
    uint8_t nsmoothings;           /* see block_plan */
};

/* clang-format off */
/* Each is for binary data, text, and data of few values. */
static const struct hash_lengths long_probe[DATA_NCLASSES] = {
    {.first_pass = {5}}, {.first_pass = {6}}, {.first_pass = {6}},
};
static const struct hash_lengths short_probe[DATA_NCLASSES] = {
    {.first_pass = {4}}, {.first_pass = {5}}, {.first_pass = {5}},
};
static const struct hash_lengths one_chain[DATA_NCLASSES] = {
    {.first_pass = {3}}, {.first_pass = {4}}, {.first_pass = {4, 8}},
};
static const struct hash_lengths two_chains[DATA_NCLASSES] = {
    {.first_pass = {3, 6}}, {.first_pass = {4, 8}}, {.first_pass = {4, 8}},
};
/* Text has useful matches of 3 bytes too, once the optimal parser is there to judge them. */
static const struct hash_lengths short_chains[DATA_NCLASSES] = {
    {.first_pass = {3, 6}}, {.first_pass = {3, 6}}, {{4, 8}, .further = {14}},
};
static const struct hash_lengths three_chains[DATA_NCLASSES] = {
    {{3, 7}, .further = {4}}, {{3, 8}, .further = {5}}, {{4, 8}, .further = {14}},
};
/* With no deep search, only a long hash finds the long matches of a log. */
static const struct hash_lengths long_chains[DATA_NCLASSES] = {
    {{3, 7}, .further = {4}}, {{3, 6}, .further = {16}}, {{4, 8}, .further = {14}},
};
static const struct hash_lengths five_chains[DATA_NCLASSES] = {
    {{3, 10}, .further = {4, 6, 16}}, {{3, 10}, .further = {4, 6, 16}},
    {{3, 10}, .further = {4, 6, 16}},
};

/* From level 1 up. */
static const struct level levels[ENCODER_MAX_LEVEL] = {
    {long_probe,  .greedy = {.hash_nbits = 13, .span_nbytes = TILE_NBYTES, .trial_nbytes = 2048,
                             .takes_pairs = true}},
    {short_probe, .greedy = {.hash_nbits = 14, .span_nbytes = 16384, .trial_nbytes = 4096}},

    {one_chain,  .first_pass = {{.min_depth = 1, .max_depth = 1},   .span_nbytes = 16384,
                                .ignores_short_matches = true}},
    {one_chain,  .first_pass = {{.min_depth = 0, .max_depth = 3},   .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 0, .max_depth = 8},   .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 0, .max_depth = 32},  .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 8, .max_depth = 80},  .span_nbytes = 4096},
     .moves_cuts = true},

    {short_chains, .first_pass = {{.min_depth = 1, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2}},

    {three_chains, .first_pass = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 1024},
     .nsmoothings = 1},

    {long_chains, .first_pass = {{.min_depth = 16, .max_depth = 255}, .span_nbytes = 4096},
     .optimal = {.nrounds = 2, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 512},
     .npolishes = 1, .nsmoothings = 1},

    {three_chains, .first_pass = {{.min_depth = 8, .max_depth = 64}, .span_nbytes = 4096},
     .optimal = {.matches = {.depths = {4, 4, 32}, .enough_nbytes = 32},
                 .nrounds = 2, .npasses = 2, .nspare_passes = 1, .span_nlitlens = 512},
     .npolishes = 1, .nsmoothings = 1},

    {five_chains, .first_pass = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 2048},
     .optimal = {.matches = {.depths = {8, 6, 4, 4, 16}, .enough_nbytes = 128},
                 .nrounds = 2, .npasses = 2, .span_nlitlens = 384, .finds_best_cuts = true},
     .npolishes = 3, .nsmoothings = 2},
};
/* clang-format on */

static const struct level *level_find(int level)
{
    return level > 0 ? &levels[level - 1] : NULL;
}

struct encoder {
    const struct level *level; /* NULL to store */
    struct optimal *optimal;   /* if the level has it */
    const uint8_t *in;         /* the tile in hand */
    uint32_t in_nbytes;
    struct entropy entropy;
    union {
        struct greedy greedy;
        struct {
            struct lazy lazy;
            struct match_finder finder;
        };
    };
    struct lane_writer lanes;
    struct tokens tokens;
    struct split split;
    struct block_plan blocks[TILE_MAX_NBLOCKS]; /* one for each span */
};

static bool is_greedy(const struct level *level)
{
    return level && level->greedy.hash_nbits > 0;
}

static bool is_optimal(const struct level *level)
{
    return level && level->optimal.nrounds > 0;
}

size_t encoder_max_nbytes(int level)
{
    const struct level *plan = level_find(level);
    return sizeof(struct encoder) + (is_optimal(plan) ? optimal_nbytes() : 0);
}

int encoder_level_for_reference(int level)
{
    /* The greedy levels are larger than its fastest. Our 11 is smaller than its 12 and about as
     * fast, where our 12 takes twice as long. */
    return level == 1 ? 3 : level == 2 || level == 3 ? 4 : level == 12 ? 11 : level;
}

struct encoder *encoder_new(int level, enum simd simd)
{
    struct encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    simd = simd == SIMD_AUTO ? simd_best() : simd;
    const struct level *plan = encoder->level = level_find(level);
    encoder->optimal = is_optimal(plan) ? optimal_new(simd) : NULL;
    if (is_optimal(plan) && !encoder->optimal) {
        encoder_free(encoder);
        return NULL;
    }
    entropy_init(&encoder->entropy);
    if (is_greedy(plan))
        greedy_init(&encoder->greedy, &plan->greedy, simd);
    else if (plan)
        lazy_init(&encoder->lazy, &plan->first_pass.lazy);
    lanes_init(&encoder->lanes, simd);
    return encoder;
}

void encoder_free(struct encoder *encoder)
{
    if (!encoder)
        return;
    free(encoder->optimal);
    free(encoder);
}

static void parse_lazily(struct encoder *encoder, const struct hash_lengths *hash_lengths,
                         const struct encoder_cuts *cuts)
{
    const struct level *level = encoder->level;
    finder_load(&encoder->finder, encoder->in, encoder->in_nbytes);
    finder_add_chain(&encoder->finder, hash_lengths->first_pass[0]);
    /* The optimal parser may see only the first entry of each chain, so it always gets both. */
    if (hash_lengths->first_pass[1] &&
        (encoder->optimal || !finder_has_few_matches(&encoder->finder)))
        finder_add_chain(&encoder->finder, hash_lengths->first_pass[1]);
    first_pass_parse(&level->first_pass, &encoder->lazy, &encoder->finder, cuts, &encoder->entropy,
                     &encoder->tokens, &encoder->split);
    split_join_greedily(&encoder->split, &encoder->entropy);
    if (level->moves_cuts)
        split_move_cuts(&encoder->split, &encoder->entropy, &encoder->tokens);
}

/* Returns whether any block lost its matches. */
static bool drop_matches(struct encoder *encoder)
{
    bool has_dropped = false;
    for (unsigned span = 0; span < encoder->split.nspans; span++)
        has_dropped |= split_drop_matches(&encoder->split, span, true, &encoder->entropy,
                                          encoder->in, &encoder->tokens);
    if (has_dropped)
        split_join_greedily(&encoder->split, &encoder->entropy);
    return has_dropped;
}

static bool is_best_stored(const struct split *split)
{
    if (split->nspans > 1)
        return false;
    struct block_plan block;
    split_plan(split, 0, 0, &block);
    return block.type == BLOCK_STORED;
}

static struct lanes_totals put_blocks(struct encoder *encoder)
{
    const struct split *split = &encoder->split;
    encoder->lanes.nsteps = 0;
    for (unsigned span = 0; span < split->nspans; span++) {
        block_put(&encoder->blocks[span], encoder->in, &encoder->tokens, split->marks[span],
                  split->marks[span + 1], span + 1 == split->nspans, &encoder->lanes);
    }
    return lanes_sum(&encoder->lanes);
}

/* Writes the parse in hand if its tile is smaller than `nbytes`, and returns the lesser size. Only
 * the lanes can tell: fewer bits may still take more words, once they are dealt out. */
static size_t write_if_smaller(struct encoder *encoder, uint8_t *out, size_t nbytes)
{
    const struct level *level = encoder->level;
    size_t nbits = 0;
    for (unsigned span = 0; span < encoder->split.nspans; span++) {
        split_plan(&encoder->split, span, level->nsmoothings, &encoder->blocks[span]);
        nbits += encoder->blocks[span].nbits;
    }
    if (lanes_least_tile_nbytes(nbits) >= nbytes)
        return nbytes;
    struct lanes_totals totals = put_blocks(encoder);
    if (lanes_tile_nbytes(&totals) >= nbytes)
        return nbytes;
    lanes_interleave(&encoder->lanes, &totals, out);
    return lanes_tile_nbytes(&totals);
}

/* Like write_if_smaller, for the best parse that the level finds. */
static size_t compress(struct encoder *encoder, const struct encoder_cuts *cuts, uint8_t *out,
                       size_t nbytes)
{
    const struct level *level = encoder->level;
    struct match_finder *finder = &encoder->finder;
    const struct hash_lengths *lengths =
        &level->hash_lengths[data_classify(encoder->in, encoder->in_nbytes)];

    if (is_greedy(level)) {
        greedy_parse(&encoder->greedy, lengths->first_pass[0], encoder->in, encoder->in_nbytes,
                     cuts, &encoder->entropy, &encoder->tokens, &encoder->split);
        split_join_greedily(&encoder->split, &encoder->entropy);
        return write_if_smaller(encoder, out, nbytes);
    }

    /* The first pass is enough to show that data does not compress. */
    parse_lazily(encoder, lengths, cuts);
    if (!encoder->optimal)
        drop_matches(encoder);
    if (!encoder->optimal || is_best_stored(&encoder->split))
        return write_if_smaller(encoder, out, nbytes);

    for (size_t i = 0; i < ARRAY_LENGTH(lengths->further) && lengths->further[i]; i++)
        finder_add_chain(finder, lengths->further[i]);
    optimal_parse(encoder->optimal, finder, &level->optimal, &encoder->entropy, &encoder->tokens,
                  &encoder->split);
    nbytes = write_if_smaller(encoder, out, nbytes);
    for (unsigned i = 0; i < level->npolishes; i++) {
        optimal_polish(encoder->optimal, finder, &encoder->entropy, encoder->blocks,
                       &encoder->tokens, &encoder->split);
        nbytes = write_if_smaller(encoder, out, nbytes);
    }
    return drop_matches(encoder) ? write_if_smaller(encoder, out, nbytes) : nbytes;
}

size_t encoder_encode_below(struct encoder *encoder, const uint8_t *in, size_t in_nbytes,
                            const struct encoder_cuts *cuts, size_t limit_nbytes, uint8_t *out)
{
    struct lanes_totals stored = block_stored_totals((uint32_t)in_nbytes);
    size_t stored_nbytes = lanes_tile_nbytes(&stored);
    if (encoder->level && !data_is_noise(in, in_nbytes, is_greedy(encoder->level))) {
        encoder->in = in;
        encoder->in_nbytes = (uint32_t)in_nbytes;
        size_t rival_nbytes = min_u64(stored_nbytes, limit_nbytes);
        size_t nbytes = compress(encoder, cuts, out, rival_nbytes);
        if (nbytes < rival_nbytes)
            return nbytes;
    }
    if (stored_nbytes >= limit_nbytes)
        return 0;
    encoder->lanes.nsteps = 0;
    block_put_stored(in, (uint32_t)in_nbytes, true, &encoder->lanes);
    lanes_interleave(&encoder->lanes, &stored, out);
    return stored_nbytes;
}

size_t encoder_encode(struct encoder *encoder, const uint8_t *in, size_t in_nbytes, uint8_t *out)
{
    return encoder_encode_below(encoder, in, in_nbytes, &(struct encoder_cuts){0}, SIZE_MAX, out);
}
