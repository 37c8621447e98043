#include "codec/encode/level.h"

#include "codec/encoder.h"

/* clang-format off */
static const struct level levels[ENCODER_MAX_LEVEL] = {
    {.lazy_grams = {4},     .lazy = {.depth = 1,  .span_nbytes = 16384}},
    {.lazy_grams = {4},     .lazy = {.depth = 2,  .span_nbytes = 16384}},
    {.lazy_grams = {4},     .lazy = {.depth = 2,  .span_nbytes = 4096}},
    {.lazy_grams = {4},     .lazy = {.depth = 4,  .span_nbytes = 4096}},
    {.lazy_grams = {3, 6},  .lazy = {.depth = 1,  .span_nbytes = 8192}},
    {.lazy_grams = {3, 6},  .lazy = {.depth = 2,  .span_nbytes = 8192}},
    {.lazy_grams = {3, 6},  .lazy = {.depth = 24, .span_nbytes = 2048}, .moves_cuts = true},

    {.lazy_grams = {3, 7},  .lazy = {.depth = 2,  .span_nbytes = 2048},
     .optimal = {.matches = {.depth = 1}, .nrounds = 1, .npasses = 1}},

    {.lazy_grams = {3, 10}, .lazy = {.depth = 2,  .span_nbytes = 4096}, .further_grams = {5},
     .optimal = {.matches = {.depth = 1}, .nrounds = 1, .npasses = 1, .span_nlitlens = 1024},
     .nsmoothings = 1},

    {.lazy_grams = {3, 10}, .lazy = {.depth = 2,  .span_nbytes = 4096}, .further_grams = {5},
     .optimal = {.matches = {.depth = 1}, .nrounds = 2, .npasses = 1, .span_nlitlens = 512},
     .nsmoothings = 1, .trims = true},

    {.lazy_grams = {3, 6},  .lazy = {.depth = 2,  .span_nbytes = 4096}, .further_grams = {12},
     .optimal = {.matches = {.depth = 4, .enough_nbytes = 32},
                 .nrounds = 2, .npasses = 2, .span_nlitlens = 512},
     .nsmoothings = 1, .trims = true},

    {.lazy_grams = {3, 10}, .lazy = {.depth = 2,  .span_nbytes = 4096}, .further_grams = {4, 6, 16},
     .optimal = {.matches = {.depth = 8, .enough_nbytes = 128},
                 .nrounds = 4, .npasses = 2, .span_nlitlens = 256, .finds_best_cuts = true},
     .npolishes = 8, .nsmoothings = 2, .trims = true},
};
/* clang-format on */

const struct level *level_find(int level)
{
    return level > 0 ? &levels[level - 1] : NULL;
}
