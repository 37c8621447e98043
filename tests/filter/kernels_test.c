/* kernels_test [STEP]: every kernel against the model, between guard pages. An emulator may take
 * only every STEPth of the long lengths. */
#include <string.h>

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "cli/self_test/random.h"
#include "codec/filter/steps.h"
#include "filter/model.h"
#include "support/check.h"
#include "support/guarded.h"

#ifndef __has_feature
#define __has_feature(name) 0
#endif

static struct guarded plain, filtered, undone;
static struct random seeded = {15};
static enum simd kernels[SIMD_NEON];
static size_t nkernels, length_step = 1;

/* The buffers touch the guard before them in one call, and the one after them in the next. */
static uint8_t *place(struct guarded buffer, size_t nbytes, bool at_start)
{
    return at_start ? buffer.start : buffer.end - nbytes;
}

static void compare(uint32_t filter, size_t nbytes)
{
    static uint8_t expected[TILE_NBYTES];
    CHECK_THAT(filter_is_valid(filter), "filter 0x%08x", filter);
    bool at_start = random_below(&seeded, 4) == 0;
    const uint8_t *in = place(plain, nbytes, at_start);
    uint8_t *middle = place(filtered, nbytes, at_start), *out = place(undone, nbytes, at_start);
    model_apply(filter, in, nbytes, expected);
    for (size_t i = 0; i < nkernels; i++) {
        memset(middle, 0xA5, nbytes);
        memset(out, 0x5A, nbytes);
        filter_apply(kernels[i], filter, in, nbytes, middle);
        filter_undo(kernels[i], filter, middle, nbytes, out);
        CHECK_THAT(!memcmp(middle, expected, nbytes) && !memcmp(out, in, nbytes),
                   "filter 0x%08x, %zu bytes, kernel %d", filter, nbytes, kernels[i]);
    }
}

static struct numbers random_numbers(void)
{
    struct numbers numbers = {.word_nbytes = 1U << random_below(&seeded, 3)};
    numbers.skip_nbytes = random_below(&seeded, numbers.word_nbytes);
    numbers.nplanes = random_between(&seeded, 1, 1U << random_below(&seeded, 7));
    numbers.order = random_below(&seeded, FILTER_MAX_ORDER + 1);
    numbers.distance_nwords = random_between(&seeded, 1, 1U << random_below(&seeded, 15));
    numbers.near_nwords = random_below(&seeded, 2) * random_below(&seeded, 8);
    return numbers;
}

static uint32_t fields_with_random_skip(unsigned ends)
{
    return filter_of_fields(random_below(&seeded, floor_log2(ends) + 1), ends);
}

static uint32_t random_filter(void)
{
    if (random_below(&seeded, 3))
        return filter_of_numbers(random_numbers());
    unsigned top = 1U << random_below(&seeded, FILTER_MAX_FIELDS_NBYTES);
    unsigned cuts = random_below(&seeded, top);
    return fields_with_random_skip(top | (cuts & random_below(&seeded, top)));
}

static void the_pages_examples_hold(void)
{
    static const struct {
        uint32_t filter;
        const char *name;
    } examples[] = {
        {0, "none"},
        {0x00008001, "u8,delta=1"},
        {0x00044089, "u16,delta=4:4,planes=2"},
        {0x0BFDA101, "u8,delta=768:3,planes=3"},
        {0x050461B1, "skip=1,u32,delta=1288:1288:1288,planes=4"},
        {0x00880002, "fields=4:4"},
        {0xFFFFFFF1, "skip=3,u32,delta=65536:65536:65536:28,planes=64"},
        {0xFFFF007A, "skip=15,fields=1:1:1:1:1:1:1:1:1:1:1:1:1:1:1:1"},
        {7, "0x00000007"},
    };
    char name[FILTER_NAME_NBYTES];
    for (size_t i = 0; i < ARRAY_LENGTH(examples); i++)
        CHECK_THAT(!strcmp(filter_name(examples[i].filter, name), examples[i].name), "%s", name);

    uint8_t out[7];
    filter_apply(SIMD_AUTO, 0x00008089, (const uint8_t *)"\x00\x01\x03\x01\x01\x01\xFF", 7, out);
    CHECK(!memcmp(out, "\x80\x83\x7E\x01\x00\x00\xFF", 7));
}

static void validity_is_as_specified(void)
{
    static const uint32_t highs[] = {0, 1, 2, 3, 4, 0x80, 0x100, 0x4000, 0x8000, 0xFFFF};
    for (uint32_t low = 0; low < 0x10000; low++) {
        for (size_t i = 0; i < ARRAY_LENGTH(highs); i++) {
            uint32_t filter = highs[i] << 16 | low;
            CHECK_THAT(filter_is_valid(filter) == model_is_valid(filter), "0x%08x", filter);
        }
    }
}

/* 36 records take each kernel through a whole step, and every remainder. */
static void every_count_of_planes(void)
{
    for (unsigned nplanes = 1; nplanes <= FILTER_MAX_NPLANES; nplanes++) {
        for (size_t nbytes = 0; nbytes <= 36 * (size_t)nplanes + 64; nbytes++)
            compare(filter_of_numbers((struct numbers){.word_nbytes = 1, .nplanes = nplanes}),
                    nbytes);
        struct numbers numbers = random_numbers();
        numbers.nplanes = nplanes;
        compare(filter_of_numbers(numbers), TILE_NBYTES);
    }
}

static void every_set_of_deltas(void)
{
    for (uint32_t filter = 1; filter < 1U << 18; filter += 8) {
        if (!filter_is_valid(filter) || filter_numbers(filter).nplanes > 1)
            continue;
        struct numbers numbers = filter_numbers(filter);
        for (size_t nbytes = 0; nbytes <= 160; nbytes++) {
            numbers.distance_nwords = random_between(&seeded, 1, 20);
            compare(filter_of_numbers(numbers), nbytes);
        }
    }
}

static void every_short_distance_and_the_longest(void)
{
    for (unsigned word_nbytes = 1; word_nbytes <= 4; word_nbytes *= 2) {
        struct numbers numbers = {.word_nbytes = word_nbytes, .nplanes = 1, .order = 1};
        for (unsigned nwords = 1; nwords * word_nbytes <= 420; nwords++) {
            numbers.distance_nwords = nwords;
            for (size_t extra = 0; extra <= 70; extra++)
                compare(filter_of_numbers(numbers), (size_t)nwords * word_nbytes - 1 + extra);
            compare(filter_of_numbers(numbers), random_between(&seeded, 2000, 3000));
        }
        numbers.distance_nwords = FILTER_MAX_DISTANCE_NWORDS;
        for (; numbers.order <= FILTER_MAX_ORDER; numbers.order++)
            compare(filter_of_numbers(numbers), TILE_NBYTES);
    }
}

static void every_set_of_fields(void)
{
    for (unsigned ends = 1; ends < 1U << FILTER_MAX_FIELDS_NBYTES; ends++)
        compare(fields_with_random_skip(ends), random_below(&seeded, 600));
    for (unsigned top = 1; top < 1U << FILTER_MAX_FIELDS_NBYTES; top *= 2) {
        for (size_t nbytes = 0; nbytes <= 600; nbytes++)
            compare(fields_with_random_skip(top | random_below(&seeded, top)), nbytes);
    }
}

static void random_filters_on_long_tiles(void)
{
    for (int i = 0; i < 400; i++)
        compare(random_filter(), i % 2 ? TILE_NBYTES - random_below(&seeded, 2) * (i % 70)
                                       : random_below(&seeded, TILE_NBYTES));
}

/* The model is too slow for this, so one kernel undoes another's work. */
static void every_length_comes_back(void)
{
    for (size_t nbytes = 1; nbytes <= TILE_NBYTES; nbytes += length_step) {
        uint32_t filter = random_filter();
        const uint8_t *in = plain.end - nbytes;
        filter_apply(kernels[nbytes % nkernels], filter, in, nbytes, filtered.end - nbytes);
        filter_undo(kernels[(nbytes + 1) % nkernels], filter, filtered.end - nbytes, nbytes,
                    undone.end - nbytes);
        CHECK_THAT(!memcmp(undone.end - nbytes, in, nbytes), "filter 0x%08x, %zu bytes", filter,
                   nbytes);
    }
}

int main(int argc, char **argv)
{
#if defined __SANITIZE_ADDRESS__ || __has_feature(address_sanitizer)
    length_step = 13; /* it is ten times as slow, and the guard pages watch the same bytes */
#endif
    if (argc > 1)
        length_step = strtoul(argv[1], NULL, 10);
    for (enum simd simd = SIMD_NONE; simd <= SIMD_NEON; simd++) {
        if (simd_is_available(simd))
            kernels[nkernels++] = simd;
    }
    printf("%zu kernels\n", nkernels);
    plain = guarded_new(TILE_NBYTES);
    filtered = guarded_new(TILE_NBYTES);
    undone = guarded_new(TILE_NBYTES);
    for (uint8_t *at = plain.start; at < plain.end; at++)
        *at = (uint8_t)random_next(&seeded);

    RUN(the_pages_examples_hold);
    RUN(validity_is_as_specified);
    RUN(every_count_of_planes);
    RUN(every_set_of_deltas);
    RUN(every_short_distance_and_the_longest);
    RUN(every_set_of_fields);
    RUN(random_filters_on_long_tiles);
    RUN(every_length_comes_back);
    guarded_free(plain);
    guarded_free(filtered);
    guarded_free(undone);
    return 0;
}
