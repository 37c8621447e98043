#include "codec/encode/level.h"

#include "codec/encoder.h"

/* clang-format off */
/* For binary data, words, numbers, symbols and sparse records. */
static const struct grams one_tier[NCONTENTS] = {
    {.sweep = {3}}, {.sweep = {4}}, {.sweep = {3, 6}}, {.sweep = {4, 8}}, {.sweep = {3, 6}},
};
static const struct grams two_tiers[NCONTENTS] = {
    {.sweep = {3, 6}}, {.sweep = {4, 8}}, {.sweep = {3, 6}}, {.sweep = {4, 8}},
    {{3, 7}, .further = {4}},
};
/* Words have matches of 3 bytes too, if only the optimal parser is there to judge them. */
static const struct grams short_tiers[NCONTENTS] = {
    {.sweep = {3, 6}}, {.sweep = {3, 6}}, {.sweep = {3, 6}}, {.sweep = {4, 8}},
    {{3, 7}, .further = {4}},
};
static const struct grams three_tiers[NCONTENTS] = {
    {{3, 7}, .further = {4}}, {{3, 8}, .further = {5}}, {{3, 6}, .further = {4}},
    {{4, 14}, .further = {8}}, {{3, 7}, .further = {4}},
};
/* With no deep search, only a long gram finds the long matches of a log. */
static const struct grams long_tiers[NCONTENTS] = {
    {{3, 7}, .further = {4}}, {{3, 6}, .further = {16}}, {{3, 6}, .further = {4}},
    {{4, 14}, .further = {8}}, {{3, 7}, .further = {4}},
};
static const struct grams five_tiers[NCONTENTS] = {
    {{3, 10}, .further = {4, 6, 16}}, {{3, 10}, .further = {4, 6, 16}},
    {{3, 6}, .further = {4, 10, 16}}, {{3, 10}, .further = {4, 6, 16}},
    {{3, 10}, .further = {4, 6, 16}},
};

static const struct level levels[ENCODER_MAX_LEVEL] = {
    {one_tier,  .sweep = {{.min_depth = 1, .max_depth = 1},   .span_nbytes = 16384,
                          .least_order = ORDER_FIELDS}},
    {one_tier,  .sweep = {{.min_depth = 1, .max_depth = 1},   .span_nbytes = 16384}},
    {one_tier,  .sweep = {{.min_depth = 0, .max_depth = 2},   .span_nbytes = 16384}},
    {one_tier,  .sweep = {{.min_depth = 0, .max_depth = 3},   .span_nbytes = 8192}},
    {two_tiers, .sweep = {{.min_depth = 0, .max_depth = 8},   .span_nbytes = 8192}},
    {two_tiers, .sweep = {{.min_depth = 0, .max_depth = 64},  .span_nbytes = 8192}},
    {two_tiers, .sweep = {{.min_depth = 8, .max_depth = 128}, .span_nbytes = 4096},
     .moves_cuts = true},

    {short_tiers, .sweep = {{.min_depth = 1, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2},
     .nrestarts = 2},

    {three_tiers, .sweep = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 4096},
     .optimal = {.nrounds = 1, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 1024},
     .nrestarts = 2, .nsmoothings = 1},

    {long_tiers, .sweep = {{.min_depth = 16, .max_depth = 255}, .span_nbytes = 4096},
     .optimal = {.nrounds = 2, .npasses = 1, .nspare_passes = 2, .span_nlitlens = 512},
     .nrestarts = 3, .nsmoothings = 1, .trims = true},

    {three_tiers, .sweep = {{.min_depth = 8, .max_depth = 64}, .span_nbytes = 4096},
     .optimal = {.matches = {.depths = {4, 4, 32}, .enough_nbytes = 32},
                 .nrounds = 2, .npasses = 2, .nspare_passes = 1, .span_nlitlens = 512},
     .nrestarts = 3, .nsmoothings = 1, .trims = true},

    {five_tiers, .sweep = {{.min_depth = 2, .max_depth = 32}, .span_nbytes = 2048},
     .optimal = {.matches = {.depths = {8, 6, 4, 4, 16}, .enough_nbytes = 128},
                 .nrounds = 2, .npasses = 2, .span_nlitlens = 512, .finds_best_cuts = true,
                 .never_gives_up = true},
     .npolishes = 4, .nrestarts = 3, .nsmoothings = 1, .trims = true},
};
/* clang-format on */

const struct level *level_find(int level)
{
    return level > 0 ? &levels[level - 1] : NULL;
}
