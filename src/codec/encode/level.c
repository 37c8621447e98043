#include "codec/encode/level.h"

#include "codec/encoder.h"

static const struct level levels[ENCODER_MAX_LEVEL] = {
    {.lazy_grams = {4}, .lazy = {0, 1, 16384}},
    {.lazy_grams = {4}, .lazy = {1, 1, 8192}},
    {.lazy_grams = {4}, .lazy = {4, 1, 4096}},
    {.lazy_grams = {3, 5}, .lazy = {1, 1, 4096}},
    {.lazy_grams = {3, 5}, .lazy = {4, 1, 4096}},
    {.lazy_grams = {3, 5}, .lazy = {4, 4, 4096}},
    {.lazy_grams = {3, 4, 8}, .lazy = {8, 8, 2048}, .moves_cuts = true},
    {.lazy_grams = {3, 8}, .lazy = {0, 1, 8192}, .optimal = {{1, 0}, 1, 1, 0, false}},
    {.lazy_grams = {3, 6},
     .lazy = {0, 1, 4096},
     .further_grams = {4},
     .optimal = {{1, 0}, 1, 1, 1024, false}},
    {.lazy_grams = {3},
     .lazy = {0, 1, 4096},
     .further_grams = {4, 8},
     .optimal = {{1, 0}, 2, 1, 512, false},
     .nsmoothings = 1},
    {.lazy_grams = {3},
     .lazy = {0, 1, 4096},
     .further_grams = {4, 6, 12},
     .optimal = {{4, 64}, 2, 2, 512, false},
     .nsmoothings = 1},
    {.lazy_grams = {3},
     .lazy = {0, 1, 4096},
     .further_grams = {4, 6, 12},
     .optimal = {{12, 128}, 3, 2, 256, true},
     .npolishes = 6,
     .nsmoothings = 2},
};

const struct level *level_find(int level)
{
    return level > 0 ? &levels[level - 1] : NULL;
}
