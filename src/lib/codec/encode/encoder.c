/* Takes a tile through the parsers that its level calls for, the block planner and the lanes. */
#include "codec/encoder.h"

#include <stdlib.h>

#include "codec/encode/data_class.h"
#include "codec/encode/first_pass.h"
#include "codec/encode/optimal.h"
#include "codec/encode/trim.h"

/* What each level does. docs/encoder.md says why. */

/* The sizes of the tiers, or 0 for none. */
struct hash_lengths {
    uint8_t first_pass[2];
    uint8_t further[3]; /* for the optimal parser, which has the sweep's too */
};

struct level {
    const struct hash_lengths *hash_lengths; /* by content */
    struct first_pass_effort first_pass;
    bool moves_cuts; /* after the sweep */

    struct optimal_effort optimal; /* with no rounds, the sweep's parse stands */
    uint8_t npolishes;             /* see optimal_polish */
    uint8_t nrestarts;             /* up to HABITS_NBLANKS, where habits are deep */

    uint8_t nsmoothings; /* see block_plan */
    bool trims;          /* see trim_codes */
};

/* clang-format off */
/* For binary data, words, numbers, symbols and sparse records. */
static const struct hash_lengths one_chain[DATA_NCLASSES] = {
    {.first_pass = {3}}, {.first_pass = {4}}, {.first_pass = {3, 6}}, {.first_pass = {4, 8}}, {.first_pass = {3, 6}},
};
static const struct hash_lengths two_chains[DATA_NCLASSES] = {
    {.first_pass = {3, 6}}, {.first_pass = {4, 8}}, {.first_pass = {3, 6}}, {.first_pass = {4, 8}},
    {{3, 7}, .further = {4}},
};
/* Words have matches of 3 bytes too, if only the optimal parser is there to judge them. */
static const struct hash_lengths short_chains[DATA_NCLASSES] = {
    {.first_pass = {3, 6}}, {.first_pass = {3, 6}}, {.first_pass = {3, 6}}, {.first_pass = {4, 8}},
    {{3, 7}, .further = {4}},
};
static const struct hash_lengths three_chains[DATA_NCLASSES] = {
    {{3, 7}, .further = {4}}, {{3, 8}, .further = {5}}, {{3, 6}, .further = {4}},
    {{4, 14}, .further = {8}}, {{3, 7}, .further = {4}},
};
/* With no deep search, only a long gram finds the long matches of a log. */
static const struct hash_lengths long_chains[DATA_NCLASSES] = {
    {{3, 7}, .further = {4}}, {{3, 6}, .further = {16}}, {{3, 6}, .further = {4}},
    {{4, 14}, .further = {8}}, {{3, 7}, .further = {4}},
};
static const struct hash_lengths five_chains[DATA_NCLASSES] = {
    {{3, 10}, .further = {4, 6, 16}}, {{3, 10}, .further = {4, 6, 16}},
    {{3, 6}, .further = {4, 10, 16}}, {{3, 10}, .further = {4, 6, 16}},
    {{3, 10}, .further = {4, 6, 16}},
};

static const struct level levels[ENCODER_MAX_LEVEL] = {
    {one_chain,  .first_pass = {{.min_depth = 1, .max_depth = 1},   .span_nbytes = 16384,
                          .least_class = SPAN_FIELDS}},
    {one_chain,  .first_pass = {{.min_depth = 1, .max_depth = 1},   .span_nbytes = 16384}},
    {one_chain,  .first_pass = {{.min_depth = 0, .max_depth = 2},   .span_nbytes = 16384}},
    {one_chain,  .first_pass = {{.min_depth = 0, .max_depth = 3},   .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 0, .max_depth = 8},   .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 0, .max_depth = 64},  .span_nbytes = 8192}},
    {two_chains, .first_pass = {{.min_depth = 8, .max_depth = 128}, .span_nbytes = 4096},
     .moves_cuts = true},

    {short_chains, .first_pass = {{.min_depth = 1, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2},
     .nrestarts = 2},

    {three_chains, .first_pass = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 1024},
     .nrestarts = 2, .nsmoothings = 1},

    {long_chains, .first_pass = {{.min_depth = 16, .max_depth = 255}, .span_nbytes = 4096},
     .optimal = {.nrounds = 2, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 512},
     .nrestarts = 3, .nsmoothings = 1, .trims = true},

    {three_chains, .first_pass = {{.min_depth = 8, .max_depth = 64}, .span_nbytes = 4096},
     .optimal = {.matches = {.depths = {4, 4, 32}, .enough_nbytes = 32},
                 .nrounds = 2, .npasses = 2, .nspare_passes = 1, .span_nlitlens = 512},
     .nrestarts = 3, .nsmoothings = 1, .trims = true},

    {five_chains, .first_pass = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 2048},
     .optimal = {.matches = {.depths = {8, 6, 4, 4, 16}, .enough_nbytes = 128},
                 .nrounds = 2, .npasses = 2, .span_nlitlens = 512, .finds_best_cuts = true,
                 .never_gives_up = true},
     .npolishes = 4, .nrestarts = 3, .nsmoothings = 1, .trims = true},
};
/* clang-format on */

/* Returns NULL for level 0. */
static const struct level *level_find(int level)
{
    return level > 0 ? &levels[level - 1] : NULL;
}

enum {
    POLISH_JITTER_COST = COST_OF_BIT * 3 / 4, /* which cools to none by the last polish */
};

struct encoder {
    const struct level *level; /* NULL to store */
    struct optimal *optimal;   /* if the level has it */
    struct trim *trim;         /* likewise */
    struct entropy entropy;
    struct first_pass first_pass;
    struct lane_writer lanes;
    struct match_finder finder;
    struct tokens tokens;
    struct split split;
    struct block blocks[TILE_MAX_NBLOCKS]; /* one for each span */
};

static bool is_optimal(const struct level *level)
{
    return level && level->optimal.nrounds > 0;
}

static bool has_trim(const struct level *level)
{
    return level && level->trims;
}

size_t encoder_max_nbytes(int level)
{
    const struct level *plan = level_find(level);
    return sizeof(struct encoder) + (is_optimal(plan) ? optimal_nbytes() : 0) +
           (has_trim(plan) ? trim_nbytes() : 0);
}

struct encoder *encoder_new(int level, enum simd simd)
{
    struct encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    simd = simd == SIMD_AUTO ? simd_best() : simd;
    const struct level *plan = encoder->level = level_find(level);
    encoder->optimal = is_optimal(plan) ? optimal_new(simd) : NULL;
    encoder->trim = has_trim(plan) ? trim_new() : NULL;
    if ((is_optimal(plan) && !encoder->optimal) || (has_trim(plan) && !encoder->trim)) {
        encoder_free(encoder);
        return NULL;
    }
    entropy_init(&encoder->entropy);
    if (plan)
        first_pass_init(&encoder->first_pass, &plan->first_pass);
    lanes_init(&encoder->lanes, simd);
    return encoder;
}

void encoder_free(struct encoder *encoder)
{
    if (!encoder)
        return;
    free(encoder->optimal);
    free(encoder->trim);
    free(encoder);
}

static void parse_once(struct encoder *encoder, const struct hash_lengths *hash_lengths)
{
    const struct level *level = encoder->level;
    finder_add_chain(&encoder->finder, hash_lengths->first_pass[0]);
    /* The optimal parser may follow only the first link of each tier, so it needs both. */
    if (hash_lengths->first_pass[1] &&
        (encoder->optimal || !finder_has_few_matches(&encoder->finder)))
        finder_add_chain(&encoder->finder, hash_lengths->first_pass[1]);
    first_pass_parse(&encoder->first_pass, &encoder->finder, &encoder->entropy, &encoder->tokens,
                     &encoder->split);
    split_join_greedily(&encoder->split, &encoder->entropy);
    if (level->moves_cuts)
        split_move_cuts(&encoder->split, &encoder->entropy, &encoder->tokens);
}

static bool is_best_stored(const struct split *split)
{
    if (split->nspans > 1)
        return false;
    struct block block;
    split_plan(split, 0, 0, &block);
    return block.type == BLOCK_STORED;
}

static struct lanes_totals put_blocks(struct encoder *encoder)
{
    const struct split *split = &encoder->split;
    encoder->lanes.nsteps = 0;
    for (unsigned span = 0; span < split->nspans; span++) {
        block_put(&encoder->blocks[span], encoder->finder.bytes, &encoder->tokens,
                  split->marks[span], split->marks[span + 1], span + 1 == split->nspans,
                  &encoder->lanes);
    }
    return lanes_sum(&encoder->lanes);
}

/* Writes the parse in hand if its tile is smaller than `nbytes`, and returns the lesser size. Only
 * the lanes can tell: fewer bits may still take more words, once they are dealt out. */
static size_t write_if_smaller(struct encoder *encoder, bool trims, uint8_t *out, size_t nbytes)
{
    const struct level *level = encoder->level;
    size_t nbits = 0;
    for (unsigned span = 0; span < encoder->split.nspans; span++) {
        split_plan(&encoder->split, span, level->nsmoothings, &encoder->blocks[span]);
        nbits += encoder->blocks[span].nbits;
    }
    if (!trims && lanes_least_tile_nbytes(nbits) >= nbytes)
        return nbytes;
    struct lanes_totals totals = put_blocks(encoder);
    if (trims) {
        trim_codes(encoder->trim, encoder->blocks, &encoder->split, &encoder->tokens, &totals,
                   &encoder->lanes);
        totals = put_blocks(encoder);
    }
    if (lanes_tile_nbytes(&totals) >= nbytes)
        return nbytes;
    lanes_interleave(&encoder->lanes, &totals, out);
    return lanes_tile_nbytes(&totals);
}

/* This and the next two are like write_if_smaller, for the best parse that each finds. */
static size_t polish_and_write(struct encoder *encoder, uint8_t *out, size_t nbytes)
{
    const struct level *level = encoder->level;
    for (int left = level->npolishes; left > 0; left--) {
        nbytes = write_if_smaller(encoder, level->trims && left == 1, out, nbytes);
        optimal_polish(encoder->optimal, &encoder->finder, &encoder->entropy, encoder->blocks,
                       POLISH_JITTER_COST * (left - 1) / level->npolishes, &encoder->tokens,
                       &encoder->split);
    }
    return write_if_smaller(encoder, level->trims, out, nbytes);
}

static size_t try_other_starts(struct encoder *encoder, uint8_t *out, size_t nbytes)
{
    struct habit first = habit_of(&encoder->entropy, &encoder->split);
    for (unsigned i = 0; i < HABITS_NBLANKS && i < encoder->level->nrestarts; i++) {
        if (optimal_restart(encoder->optimal, &encoder->finder, &encoder->level->optimal,
                            &encoder->entropy, &first, i, &encoder->tokens, &encoder->split))
            nbytes = polish_and_write(encoder, out, nbytes);
    }
    return nbytes;
}

static size_t compress(struct encoder *encoder, uint8_t *out, size_t nbytes)
{
    const struct level *level = encoder->level;
    struct match_finder *finder = &encoder->finder;
    const struct hash_lengths *hash_lengths = &level->hash_lengths[finder->data_class];

    /* The sweep is quick to show that data does not compress. */
    parse_once(encoder, hash_lengths);
    if (!encoder->optimal || is_best_stored(&encoder->split))
        return write_if_smaller(encoder, level->trims, out, nbytes);

    for (size_t i = 0; i < ARRAY_LENGTH(hash_lengths->further) && hash_lengths->further[i]; i++)
        finder_add_chain(finder, hash_lengths->further[i]);
    optimal_parse(encoder->optimal, finder, &level->optimal, &encoder->entropy, &encoder->tokens,
                  &encoder->split);
    nbytes = polish_and_write(encoder, out, nbytes);
    /* Literals of a few values are so cheap that they too become a habit, short of a polish. */
    bool has_few_values = finder->data_class == DATA_SYMBOLS || finder->data_class == DATA_SPARSE;
    if ((has_few_values && level->npolishes == 0) ||
        order_is_throughout(&encoder->tokens, &encoder->split))
        nbytes = try_other_starts(encoder, out, nbytes);
    return nbytes;
}

size_t encoder_encode_below(struct encoder *encoder, const uint8_t *in, size_t in_nbytes,
                            size_t limit_nbytes, uint8_t *out)
{
    struct lanes_totals stored = block_stored_totals((uint32_t)in_nbytes);
    size_t stored_nbytes = lanes_tile_nbytes(&stored);
    if (encoder->level && !data_is_noise(in, in_nbytes)) {
        finder_load(&encoder->finder, in, (uint32_t)in_nbytes);
        size_t rival_nbytes = min_u64(stored_nbytes, limit_nbytes);
        size_t nbytes = compress(encoder, out, rival_nbytes);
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
    return encoder_encode_below(encoder, in, in_nbytes, SIZE_MAX, out);
}
