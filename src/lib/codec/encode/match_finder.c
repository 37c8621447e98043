#include "codec/encode/match_finder.h"

enum {
    BATCH_NLINKS = 8,
    SAMPLE_STRIDE = 127, /* a prime, which meets every byte of a record */
    FEW_ONE_IN = 4,
};

void window_load(struct window *window, const uint8_t *in, uint32_t in_nbytes)
{
    window->nbytes = in_nbytes;
    window->ntiers = 0;
    memcpy(window->bytes, in, in_nbytes);
    memset(window->bytes + in_nbytes, 0, WINDOW_NSPARE);
    window->content = content_detect(window->bytes, in_nbytes);
}

/* Stores that alternate between cache lines are slow, so links go out in a batch. */
ALWAYS_INLINE void link_batch(struct window *window, uint16_t *links, size_t at,
                              unsigned gram_nbytes, unsigned nwords)
{
    u16x8 batch = {0};
#pragma GCC unroll BATCH_NLINKS
    for (size_t i = 0; i < BATCH_NLINKS; i++) {
        uint64_t hash = window_hash(window->bytes + at + i, gram_nbytes, nwords);
        uint16_t *entry = &window->latest[hash >> (64 - WINDOW_HASH_NBITS)];
        batch[i] = *entry;
        *entry = (uint16_t)(at + i);
    }
    memcpy(links + at, &batch, sizeof batch);
}

ALWAYS_INLINE void link_tier(struct window *window, struct tier *tier, unsigned nwords)
{
    unsigned gram_nbytes = tier->gram_nbytes;
    size_t nbytes = window->nbytes;
    memset(window->latest, 0, sizeof window->latest);
    for (size_t at = 0; at < nbytes; at += BATCH_NLINKS)
        link_batch(window, tier->links, at, gram_nbytes, nwords);
}

void window_link(struct window *window, unsigned gram_nbytes)
{
    struct tier *tier = &window->tiers[window->ntiers++];
    tier->gram_nbytes = gram_nbytes;
    if (gram_nbytes <= WINDOW_WORD_NBYTES)
        link_tier(window, tier, 1);
    else
        link_tier(window, tier, 2);
}

bool window_has_few_repeats(const struct window *window)
{
    size_t nsamples = 0, nrepeats = 0;
    for (size_t at = 1; at < window->nbytes; at += SAMPLE_STRIDE, nsamples++)
        nrepeats += window_gram_repeats(window, window_gram_mask(window), at);
    return FEW_ONE_IN * nrepeats < nsamples;
}
