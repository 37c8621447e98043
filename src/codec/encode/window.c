#include "codec/encode/window.h"

enum {
    WORD_NBYTES = 8,
    BATCH_NLINKS = 16,
};

void window_load(struct window *window, const uint8_t *in, uint32_t in_nbytes)
{
    window->nbytes = in_nbytes;
    window->ntiers = 0;
    memcpy(window->bytes, in, in_nbytes);
    memset(window->bytes + in_nbytes, 0, WINDOW_NSPARE);
}

ALWAYS_INLINE uint64_t hash_gram(const uint8_t *gram, unsigned gram_nbytes, unsigned nwords)
{
    const uint64_t multiplier = 0x9E3779B97F4A7C15;
    uint64_t hash = nwords > 1 ? load_le64(gram) * multiplier : 0;

    /* Shifting the multiplier drops the bytes beyond the gram. */
    uint64_t last_multiplier = 0xC2B2AE3D27D4EB4F << 8 * (WORD_NBYTES * nwords - gram_nbytes);
    hash += load_le64(gram + WORD_NBYTES * (nwords - 1)) * last_multiplier;
    return hash >> (64 - WINDOW_HASH_NBITS);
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
            uint16_t *entry = &latest[hash_gram(bytes + at + i, gram_nbytes, nwords)];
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
        if (tier->gram_nbytes <= WORD_NBYTES)
            link_tier(window, tier, 1);
        else
            link_tier(window, tier, 2);
    }
}
