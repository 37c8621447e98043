#include "encode/inputs.h"

#include <stdbool.h>

#include "base/bytes.h"
#include "cli/self_test/random.h"
#include "support/sample.h"

static void fill_below(uint8_t *out, size_t nbytes, struct random *random, uint32_t limit)
{
    for (size_t i = 0; i < nbytes; i++)
        out[i] = (uint8_t)random_below(random, limit);
}

static void fill_noise(uint8_t *out, size_t nbytes, struct random *random)
{
    fill_below(out, nbytes, random, 256);
}

static void fill_zeros(uint8_t *out, size_t nbytes, struct random *random)
{
    fill_below(out, nbytes, random, 1);
}

static void fill_short_period(uint8_t *out, size_t nbytes, struct random *random)
{
    size_t period = random_between(random, 2, 20);
    fill_noise(out, min_u64(period, nbytes), random);
    for (size_t i = period; i < nbytes; i++)
        out[i] = out[i - period];
}

static void fill_two_symbols(uint8_t *out, size_t nbytes, struct random *random)
{
    fill_below(out, nbytes, random, 2);
}

/* Each Fibonacci string is the last one followed by the one before, which is its prefix. */
static void fill_fibonacci(uint8_t *out, size_t nbytes, struct random *random)
{
    uint32_t letter = random_below(random, 255);
    for (size_t i = 0, last = 2, before = 1; i < nbytes; i++) {
        if (i == last + before) {
            before = last;
            last = i;
        }
        out[i] = i < 2 ? (uint8_t)(letter + i) : out[i - last];
    }
}

static void fill_broken_runs(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t i = 0; i < nbytes; i++)
        out[i] = random_below(random, 200) ? 0 : (uint8_t)random_next(random);
}

static void fill_patchwork(uint8_t *out, size_t nbytes, struct random *random)
{
    sample_fill(out, nbytes, random_next(random));
}

static void fill_words(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t at = 0; at < nbytes;) {
        struct random word = {random_below(random, 1U << random_between(random, 2, 11))};
        for (uint32_t left = random_between(&word, 3, 12); left > 0 && at < nbytes; left--)
            out[at++] = left == 1 ? ' ' : (uint8_t)('a' + random_below(&word, 26));
    }
}

/* Like vertices: each field changes at a rate of its own. */
static void fill_records(uint8_t *out, size_t nbytes, struct random *random)
{
    size_t stride = 8 + 4 * (size_t)random_below(random, 9);
    for (size_t i = 0, field = 0; i < nbytes; i++, field = field + 1 < stride ? field + 1 : 0) {
        bool changes = i < stride || random_below(random, 1U << field % 7) == 0;
        out[i] = changes ? (uint8_t)random_below(random, 64) : out[i - stride];
    }
}

/* Common bytes that rarely repeat as strings, and a tail of ever rarer ones. */
static void fill_skewed(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t i = 0; i < nbytes; i++) {
        uint8_t rarity = 0;
        while (rarity < 100 && random_below(random, 100) < 55)
            rarity++;
        out[i] = random_below(random, 4) ? (uint8_t)random_between(random, 128, 191) : rarity;
    }
}

static void fill_nearly_noise(uint8_t *out, size_t nbytes, struct random *random)
{
    fill_below(out, nbytes, random, random_between(random, 236, 255));
}

static void fill_far_repeat(uint8_t *out, size_t nbytes, struct random *random)
{
    size_t length = random_below(random, (uint32_t)nbytes / 2 + 1);
    fill_noise(out, nbytes - length, random);
    memcpy(out + nbytes - length, out, length);
}

static void fill_shifting(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t i = 0; i < nbytes; i++)
        out[i] = (uint8_t)(i / 1024 * 48 + random_below(random, 24));
}

static void fill_grid(uint8_t *out, size_t nbytes, struct random *random)
{
    size_t stride = random_between(random, 4, 24), width = random_between(random, 20, 200);
    for (size_t i = 0; i < nbytes; i++) {
        size_t field = i % stride, column = i / stride % width, row = i / stride / width;
        bool is_run = i % 20000 > 19000;
        out[i] = (uint8_t)(is_run ? 0 : field == 0 ? column : field == 2 ? row : field);
    }
}

static const struct {
    const char *name;
    void (*fill)(uint8_t *out, size_t nbytes, struct random *random);
} kinds[INPUT_NKINDS] = {
    [INPUT_NOISE] = {"noise", fill_noise},
    [INPUT_ZEROS] = {"zeros", fill_zeros},
    [INPUT_SHORT_PERIOD] = {"period", fill_short_period},
    [INPUT_TWO_SYMBOLS] = {"two-symbol", fill_two_symbols},
    [INPUT_FIBONACCI] = {"fibonacci", fill_fibonacci},
    [INPUT_BROKEN_RUNS] = {"runs", fill_broken_runs},
    [INPUT_PATCHWORK] = {"patchwork", fill_patchwork},
    [INPUT_WORDS] = {"words", fill_words},
    [INPUT_RECORDS] = {"records", fill_records},
    [INPUT_SKEWED] = {"skewed", fill_skewed},
    [INPUT_NEARLY_NOISE] = {"nearly-noise", fill_nearly_noise},
    [INPUT_FAR_REPEAT] = {"far-repeat", fill_far_repeat},
    [INPUT_SHIFTING] = {"shifting", fill_shifting},
    [INPUT_GRID] = {"grid", fill_grid},
};

const char *input_name(enum input_kind kind)
{
    return kinds[kind].name;
}

void input_fill(enum input_kind kind, uint8_t *out, size_t nbytes, uint64_t seed)
{
    struct random random = {seed};
    kinds[kind].fill(out, nbytes, &random);
}
