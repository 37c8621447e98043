#include "codec/encode/window.h"

enum {
    BATCH_NLINKS = 16,
};

void window_load(struct window *window, const uint8_t *in, uint32_t in_nbytes)
{
    window->nbytes = in_nbytes;
    window->ntiers = 0;
    memcpy(window->bytes, in, in_nbytes);
    memset(window->bytes + in_nbytes, 0, WINDOW_NSPARE);
    window->content = content_detect(window->bytes, in_nbytes);
}

ALWAYS_INLINE void link_tier(struct window *window, struct tier *tier, unsigned nwords)
{
    unsigned gram_nbytes = tier->gram_nbytes;
    size_t nbytes = window->nbytes;
    const uint8_t *bytes = window->bytes;
    uint16_t *latest = memset(window->latest, 0, sizeof window->latest);
    for (size_t at = 0; at < nbytes; at += BATCH_NLINKS) {
        /* Stores that alternate between cache lines are slow, so links go out in a batch. */
        u16x8 links[BATCH_NLINKS / 8] = {0};
#pragma GCC unroll BATCH_NLINKS
        for (size_t i = 0; i < BATCH_NLINKS; i++) {
            uint16_t *entry = &latest[window_hash(bytes + at + i, gram_nbytes, nwords) >>
                                      (64 - WINDOW_HASH_NBITS)];
            links[i / 8][i % 8] = *entry;
            *entry = (uint16_t)(at + i);
        }
        memcpy(tier->links + at, links, sizeof links);
    }
}

void window_link(struct window *window, const uint8_t *gram_sizes)
{
    for (; *gram_sizes != 0; gram_sizes++) {
        struct tier *tier = &window->tiers[window->ntiers++];
        tier->gram_nbytes = *gram_sizes;
        if (tier->gram_nbytes <= WINDOW_WORD_NBYTES)
            link_tier(window, tier, 1);
        else
            link_tier(window, tier, 2);
    }
}
