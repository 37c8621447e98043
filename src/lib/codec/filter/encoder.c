/* Finds a tile's filter: by estimates, then at the higher levels by trials with a quick encoder.
 * The tile is then encoded with it and without, and the smaller is kept. */
#include <stdlib.h>

#include "base/gdeflate.h"
#include "codec/filter/choose.h"

enum {
    SEARCH_MAX_NTRIES = 64
};

struct ranked_filter {
    uint32_t filter;
    uint32_t cost;
};

/* A hill climb: it ranks filters by their cost, and tries variants of the best. */
struct filter_search {
    struct periods periods;
    uint32_t (*cost_of)(const struct filter_search *search, uint32_t filter);
    struct filter_encoder *encoder;
    size_t ntries, max_ntries;
    struct ranked_filter ranking[SEARCH_MAX_NTRIES]; /* cheapest first */
};

/* Ranks a filter, unless it is FILTER_NONE, it has been tried, or no tries are left. */
static void search_try(struct filter_search *search, uint32_t filter)
{
    if (filter == FILTER_NONE || search->ntries == search->max_ntries)
        return;
    for (size_t i = 0; i < search->ntries; i++) {
        if (search->ranking[i].filter == filter)
            return;
    }
    uint32_t cost = search->cost_of(search, filter);
    size_t place = search->ntries++;
    for (; place > 0 && search->ranking[place - 1].cost > cost; place--)
        search->ranking[place] = search->ranking[place - 1];
    search->ranking[place] = (struct ranked_filter){filter, cost};
}

static void search_try_first_guesses(struct filter_search *search)
{
    uint32_t filters[GUESS_MAX_NFIRST];
    size_t count = guess_first(&search->periods, filters);
    for (size_t i = 0; i < count; i++)
        search_try(search, filters[i]);
}

/* Tries variants of the best filter, of which there must be one, until none is better. */
static void search_improve(struct filter_search *search)
{
    for (unsigned number = 0; number < GUESS_NVARIANTS && search->ntries < search->max_ntries;) {
        uint32_t best = search->ranking[0].filter;
        search_try(search, guess_variant(&search->periods, best, number));
        number = search->ranking[0].filter == best ? number + 1 : 0;
    }
}

enum {
    TRIAL_LEVEL = 6,
    MAX_NFAVOURITES = 4, /* the best by estimate, with which the trials start */

    /* How far above the unfiltered tile's cost a filter may be, and still get more work. */
    IMPROVE_MAX_PERCENT = 8,
    TRIAL_MAX_PERCENT = 10,
    FINAL_MAX_PERCENT = 1,

    RUNNER_UP_MAX_PERCENT = 3, /* above the best filter's cost */
    MIN_SAVING_ONE_IN = 512,   /* undoing a filter takes time, so it must save this much */
};

struct filter_effort {
    struct sampling sampling;
    uint8_t nestimates;
    uint8_t ntrials;    /* 0 to trust the estimates */
    uint8_t nfinalists; /* encoded at the level itself */
};

static struct filter_effort effort_for(int level)
{
    return level <= 2    ? (struct filter_effort){{4, 256}, 8, 0, 1}
           : level <= 4  ? (struct filter_effort){{5, 384}, 8, 0, 1}
           : level <= 6  ? (struct filter_effort){{6, 512}, 10, 0, 1}
           : level <= 7  ? (struct filter_effort){{8, 512}, 14, 0, 1}
           : level <= 10 ? (struct filter_effort){{16, 512}, 24, 3, 1}
           : level <= 11 ? (struct filter_effort){{16, 512}, 32, 12, 1}
                         : (struct filter_effort){{16, 512}, 32, SEARCH_MAX_NTRIES, 2};
}

struct filter_encoder {
    bool stores;
    enum simd simd;
    struct filter_effort effort;
    struct encoder *encoder;
    struct encoder *trial_encoder; /* if there are trials */
    struct estimator estimator;
    uint8_t filtered[TILE_NBYTES];
    uint8_t discarded[TILE_MAX_ENCODED_NBYTES];
};

struct filter_encoder *filter_encoder_new(int level, enum simd simd)
{
    struct filter_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    struct filter_effort effort = encoder->effort = effort_for(level);
    encoder->stores = level == 0;
    encoder->simd = simd;
    encoder->encoder = encoder_new(level, simd);
    encoder->trial_encoder = effort.ntrials ? encoder_new(TRIAL_LEVEL, simd) : NULL;
    if (!encoder->encoder || (effort.ntrials && !encoder->trial_encoder)) {
        filter_encoder_free(encoder);
        return NULL;
    }
    estimator_init(&encoder->estimator, effort.sampling, simd);
    return encoder;
}

void filter_encoder_free(struct filter_encoder *encoder)
{
    if (!encoder)
        return;
    encoder_free(encoder->encoder);
    encoder_free(encoder->trial_encoder);
    free(encoder);
}

size_t filter_encoder_max_nbytes(int level)
{
    return sizeof(struct filter_encoder) + encoder_max_nbytes(level) +
           (effort_for(level).ntrials ? encoder_max_nbytes(TRIAL_LEVEL) : 0);
}

static uint32_t estimated_cost(const struct filter_search *search, uint32_t filter)
{
    struct filter_encoder *encoder = search->encoder;
    return estimator_cost(&encoder->estimator, filter, search->periods.tile,
                          search->periods.tile_nbytes);
}

/* Where each plane or field starts, unless they are too many to earn a block each. */
static struct encoder_cuts cuts_of(uint32_t filter, size_t nbytes)
{
    struct steps steps = filter_steps(filter);
    size_t nrecords = (nbytes - steps.skip_nbytes) / steps.record_nbytes;
    struct encoder_cuts cuts = {0};
    if (steps.record_nbytes > ENCODER_MAX_NCUTS + 1)
        return cuts;
    for (unsigned start = 0; (start += steps_field_nbytes(&steps, start)) < steps.record_nbytes;)
        cuts.at[cuts.count++] = (uint32_t)(steps.skip_nbytes + start * nrecords);
    return cuts;
}

/* As encoder_encode_below, for the search's tile under a filter. */
static size_t encode_filtered(const struct filter_search *search, struct encoder *with,
                              uint32_t filter, size_t limit_nbytes, uint8_t *out)
{
    struct filter_encoder *encoder = search->encoder;
    const uint8_t *tile = search->periods.tile;
    size_t nbytes = search->periods.tile_nbytes;
    if (filter != FILTER_NONE) {
        filter_apply(encoder->simd, filter, tile, nbytes, encoder->filtered);
        tile = encoder->filtered;
    }
    struct encoder_cuts cuts = cuts_of(filter, nbytes);
    return encoder_encode_below(with, tile, nbytes, &cuts, limit_nbytes, out);
}

static uint32_t encoded_nbytes(const struct filter_search *search, uint32_t filter)
{
    struct filter_encoder *encoder = search->encoder;
    return (uint32_t)encode_filtered(search, encoder->trial_encoder, filter, SIZE_MAX,
                                     encoder->discarded);
}

static uint32_t plus_percent(uint32_t cost, uint32_t percent)
{
    return cost + cost * percent / 100;
}

/* Each of these ranks filters, and returns the cost from which one is not worth encoding. */

static uint32_t rank_by_estimates(struct filter_search *search, struct filter_effort effort)
{
    search->cost_of = estimated_cost;
    search->max_ntries = effort.nestimates;
    uint32_t plain_cost = estimated_cost(search, FILTER_NONE);
    search_try_first_guesses(search);
    if (effort.ntrials || search->ranking[0].cost < plus_percent(plain_cost, IMPROVE_MAX_PERCENT))
        search_improve(search);
    return plus_percent(plain_cost, effort.ntrials ? TRIAL_MAX_PERCENT : 0);
}

static uint32_t rank_by_trials(struct filter_search *search, struct filter_effort effort)
{
    struct ranked_filter favourites[MAX_NFAVOURITES];
    size_t nfavourites = min_u64(search->ntries, ARRAY_LENGTH(favourites));
    memcpy(favourites, search->ranking, sizeof favourites);
    search->cost_of = encoded_nbytes;
    search->max_ntries = effort.ntrials;
    search->ntries = 0;
    for (size_t i = 0; i < nfavourites; i++)
        search_try(search, favourites[i].filter);
    if (effort.ntrials == SEARCH_MAX_NTRIES)
        search_try_first_guesses(search);
    search_improve(search);
    return plus_percent(encoded_nbytes(search, FILTER_NONE), FINAL_MAX_PERCENT);
}

/* Returns how many of the search's best filters to encode. */
static size_t find_finalists(struct filter_search *search, struct filter_effort effort)
{
    if (search->periods.is_noise && !effort.ntrials)
        return 0;
    uint32_t limit = rank_by_estimates(search, effort);
    if (effort.ntrials && search->ranking[0].cost < limit)
        limit = rank_by_trials(search, effort);
    limit =
        (uint32_t)min_u64(limit, plus_percent(search->ranking[0].cost, RUNNER_UP_MAX_PERCENT) + 1);
    size_t count = 0;
    while (count < min_u64(effort.nfinalists, search->ntries) &&
           search->ranking[count].cost < limit)
        count++;
    return count;
}

size_t filter_encoder_encode(struct filter_encoder *encoder, const uint8_t *in, size_t in_nbytes,
                             uint8_t *out, uint32_t *filter)
{
    *filter = FILTER_NONE;
    if (encoder->stores || in_nbytes < PERIOD_MIN_TILE_NBYTES)
        return encoder_encode(encoder->encoder, in, in_nbytes, out);

    struct filter_search search = {.periods = period_find(in, in_nbytes), .encoder = encoder};
    size_t nfinalists = find_finalists(&search, encoder->effort);
    size_t nbytes = TILE_MAX_ENCODED_NBYTES + 1;
    for (size_t i = 0; i < nfinalists; i++) {
        size_t smaller =
            encode_filtered(&search, encoder->encoder, search.ranking[i].filter, nbytes, out);
        if (smaller) {
            nbytes = smaller;
            *filter = search.ranking[i].filter;
        }
    }
    /* The unfiltered tile comes last, since it mostly loses and is then never written out. */
    size_t limit_nbytes = nbytes + nbytes / MIN_SAVING_ONE_IN + 1;
    size_t plain_nbytes =
        encode_filtered(&search, encoder->encoder, FILTER_NONE, limit_nbytes, out);
    if (!plain_nbytes)
        return nbytes;
    *filter = FILTER_NONE;
    return plain_nbytes;
}
