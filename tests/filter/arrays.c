#include "filter/arrays.h"

#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/random.h"

enum {
    ROW_NBYTES = 750,
    FRAME_NWORDS = 161,
};

struct maker {
    struct random random;
    uint32_t values[ROW_NBYTES], speeds[FRAME_NWORDS];
};

static uint32_t jitter(struct maker *maker, uint32_t reach)
{
    return random_below(&maker->random, 2 * reach + 1) - reach;
}

static uint32_t next_value(struct maker *maker, enum array array, size_t i)
{
    uint32_t *values = maker->values, *speeds = maker->speeds;
    switch (array) {
    case ARRAY_SOUND8:
        return values[0] += jitter(maker, 5);
    case ARRAY_STEREO16:
        speeds[i % 2] += jitter(maker, 20) - (uint32_t)((int32_t)speeds[i % 2] / 64);
        return values[i % 2] += speeds[i % 2];
    case ARRAY_PIXELS:
        return values[i % ROW_NBYTES] += jitter(maker, 2);
    case ARRAY_FRAMES:
        speeds[i % FRAME_NWORDS] += jitter(maker, 100);
        return values[i % FRAME_NWORDS] += speeds[i % FRAME_NWORDS];
    case ARRAY_INDICES:
        return values[i % 3] += random_below(&maker->random, 1U << 2 * (i % 3));
    case ARRAY_BLOCKS:
        return i % 2 ? values[64 + random_below(&maker->random, 600)]
                     : values[i / 32 % 64] + random_below(&maker->random, 2);
    case ARRAY_LETTERS:
        return "eeee  ttaaoinshr"[random_below(&maker->random, 16)];
    case ARRAY_NOISE:
        return (uint32_t)random_next(&maker->random);
    default:
        return 0;
    }
}

void array_fill(enum array array, uint8_t *out, size_t nbytes, uint64_t seed)
{
    static const uint8_t word_sizes[NARRAYS] = {1, 2, 1, 4, 4, 4, 1, 4, 4};
    struct maker maker = {.random = {seed}};
    for (size_t i = 0; i < ARRAY_LENGTH(maker.values); i++)
        maker.values[i] = (uint32_t)random_next(&maker.random);
    for (size_t at = 0, i = 0; at < nbytes; at += word_sizes[array], i++) {
        uint32_t value = next_value(&maker, array, i);
        memcpy(out + at, &value, min_u64(word_sizes[array], nbytes - at));
    }
}
