#include "cli/self_test/suite.h"

#include <stdio.h>
#include <stdlib.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "cli/self_test/cases.h"
#include "cli/self_test/random.h"
#include "codec/filter/steps.h"

enum {
    NRANDOM = 48,
    NFILTERED = 48,
    NDAMAGED = 96,
    SHORT_NBYTES = 3000, /* most seeded tiles are short, to keep a slow device quick */
    FULL_EVERY = 8,
};

struct label {
    char text[80];
    bool has_one_fault; /* of several, a decoder may name any */
};

struct suite {
    struct batch batch, on_cpu;
    struct label *labels;
    struct built_tile tile;
};

static size_t count_cases(const struct tile_case *cases)
{
    size_t count = 0;
    while (cases[count].name)
        count++;
    return count;
}

/* Adds suite->tile to both batches, and returns its label. */
static struct label *add(struct suite *suite, size_t plain_nbytes, uint32_t filter)
{
    size_t index = suite->batch.ntiles, nbytes = max_u64(suite->tile.nbytes / 4 * 4, 4);
    struct batch *batches[] = {&suite->batch, &suite->on_cpu};
    for (size_t i = 0; i < ARRAY_LENGTH(batches); i++) {
        struct tile_origin origin = {index, batches[i]->compressed_nbytes, .filter = filter};
        const struct region *region = batch_add(batches[i], nbytes, plain_nbytes, origin);
        memcpy(batches[i]->compressed + region->src_offset, suite->tile.bytes, nbytes);
    }
    return &suite->labels[index];
}

static void add_cases(struct suite *suite, const struct tile_case *cases)
{
    for (; cases->name; cases++) {
        tile_case_build(cases, &suite->tile);
        struct label *label =
            add(suite, cases->status == TILE_OK ? suite->tile.plain_nbytes : TILE_NBYTES, 0);
        snprintf(label->text, sizeof label->text, "built tile %s", cases->name);
        label->has_one_fault = true;
    }
}

static uint32_t draw_filter(struct random *random)
{
    if (random_below(random, 4) == 0) {
        unsigned skip_nbytes = random_below(random, FILTER_MAX_FIELDS_NBYTES);
        return filter_of_fields(skip_nbytes, random_between(random, 1, 0xFFFF));
    }
    struct numbers numbers = {.word_nbytes = 1U << random_below(random, 3)};
    numbers.skip_nbytes = random_below(random, numbers.word_nbytes);
    numbers.nplanes = random_between(random, 1, 1U << random_below(random, 7));
    numbers.order = random_between(random, 0, FILTER_MAX_ORDER);
    numbers.distance_nwords = random_between(random, 1, 1U << random_below(random, 12));
    numbers.near_nwords = random_between(random, 0, FILTER_MAX_NEAR_NWORDS);
    return filter_of_numbers(numbers);
}

static uint32_t random_filter(unsigned seed)
{
    struct random random = {seed};
    uint32_t filter;
    do
        filter = draw_filter(&random);
    while (filter == FILTER_NONE || !filter_is_valid(filter));
    return filter;
}

enum twist {
    AS_BUILT,
    FILTERED,
    DAMAGED,
};

static void add_seeded(struct suite *suite, enum twist twist, unsigned first_seed, unsigned count)
{
    static const char *const names[] = {"random", "filtered", "damaged"};
    for (unsigned seed = first_seed; seed < first_seed + count; seed++) {
        random_tile_build(&suite->tile, seed, seed % FULL_EVERY ? SHORT_NBYTES : TILE_NBYTES);
        size_t plain_nbytes = suite->tile.plain_nbytes;
        if (twist == DAMAGED)
            random_tile_damage(&suite->tile, seed);
        struct label *label = add(suite, plain_nbytes, twist == FILTERED ? random_filter(seed) : 0);
        snprintf(label->text, sizeof label->text, "%s tile %u", names[twist], seed);
    }
}

static bool fill(struct suite *suite, unsigned seed, bool has_broken_tiles, struct error *error)
{
    size_t ntiles = NRANDOM + NFILTERED + count_cases(legal_cases) +
                    (has_broken_tiles ? NDAMAGED + count_cases(broken_cases) : 0);
    struct batch_limits limits = {ntiles, ntiles * TILE_MAX_COMPRESSED_NBYTES};
    suite->labels = calloc(ntiles, sizeof *suite->labels);
    if (!suite->labels || !batch_init(&suite->batch, limits) || !batch_init(&suite->on_cpu, limits))
        return error_no_memory(error);

    /* The broken tiles lie between good ones, which a decoder that left its bounds would spoil. */
    unsigned first_seed = 1000 * seed;
    add_seeded(suite, AS_BUILT, first_seed, NRANDOM);
    if (has_broken_tiles) {
        add_seeded(suite, DAMAGED, first_seed + NRANDOM + NFILTERED, NDAMAGED);
        add_cases(suite, broken_cases);
    }
    add_cases(suite, legal_cases);
    add_seeded(suite, FILTERED, first_seed + NRANDOM, NFILTERED);
    memset(suite->batch.plain, 0, suite->batch.plain_nbytes);

    struct backend_worker worker = {0};
    bool ok =
        backend_decode_each(&(struct backend){.simd = SIMD_NONE}, &worker, &suite->on_cpu, error);
    backend_worker_release(&worker);
    return ok;
}

struct suite *suite_new(unsigned seed, bool has_broken_tiles, struct error *error)
{
    struct suite *suite = calloc(1, sizeof *suite);
    if (suite ? fill(suite, seed, has_broken_tiles, error) : error_no_memory(error))
        return suite;
    suite_free(suite);
    return NULL;
}

void suite_free(struct suite *suite)
{
    if (!suite)
        return;
    batch_release(&suite->batch);
    batch_release(&suite->on_cpu);
    free(suite->labels);
    free(suite);
}

struct batch *suite_batch(struct suite *suite)
{
    return &suite->batch;
}

static bool matches(const struct suite *suite, size_t i, struct error *error)
{
    enum tile_status got = suite->batch.faults[i], want = suite->on_cpu.faults[i];
    if (want && !got)
        return error_set(error, "accepted, where the CPU says: %s", tile_status_text(want));
    if (got && !want)
        return error_set(error, "refused, though it is legal: %s", tile_status_text(got));
    if (got)
        return !suite->labels[i].has_one_fault || got == want ||
               error_set(error, "%s, where the CPU says: %s", tile_status_text(got),
                         tile_status_text(want));

    const struct region *region = &suite->batch.regions[i];
    const uint8_t *bytes = suite->batch.plain + region->dst_offset;
    const uint8_t *right = suite->on_cpu.plain + region->dst_offset;
    for (size_t at = 0; at < region->decompressed_size; at++)
        if (bytes[at] != right[at])
            return error_set(error, "byte %zu is 0x%02x, not 0x%02x", at, bytes[at], right[at]);
    return true;
}

struct suite_score suite_judge(const struct suite *suite, struct error *first_mismatch)
{
    struct suite_score score = {.ntiles = suite->batch.ntiles};
    for (size_t i = 0; i < score.ntiles; i++) {
        struct error cause;
        score.nbroken += suite->on_cpu.faults[i] != TILE_OK;
        if (suite->batch.faults[i] == TILE_DECLINED) {
            score.ndeclined++;
        } else if (!matches(suite, i, &cause) && score.nmismatches++ == 0) {
            error_prefix(&cause, "%s", suite->labels[i].text);
            *first_mismatch = cause;
        }
    }
    return score;
}
