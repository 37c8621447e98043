#include "support/sample.h"

#include "base/bytes.h"
#include "cli/self_test/random.h"

static void fill_noise(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t i = 0; i < nbytes; i++)
        out[i] = (uint8_t)random_next(random);
}

static void fill_letters(uint8_t *out, size_t nbytes, struct random *random)
{
    for (size_t i = 0; i < nbytes; i++)
        out[i] = (uint8_t)('a' + random_below(random, 1 + random_below(random, 26)));
}

/* Small values are as likely as large ones, by order of magnitude. */
static size_t random_size(struct random *random, uint32_t max_log2)
{
    return 1 + random_below(random, 1U << random_between(random, 1, max_log2));
}

void sample_fill(uint8_t *out, size_t nbytes, uint64_t seed)
{
    struct random random = {seed};
    for (size_t at = 0; at < nbytes;) {
        size_t length = min_u64(random_size(&random, 10), nbytes - at);
        uint32_t kind = random_below(&random, at ? 8 : 3);
        if (kind == 0) {
            fill_noise(out + at, length, &random);
        } else if (kind < 3) {
            fill_letters(out + at, length, &random);
        } else {
            size_t distance = min_u64(random_size(&random, 16), at);
            for (size_t i = at; i < at + length; i++)
                out[i] = out[i - distance];
        }
        at += length;
    }
}
