#include "codec/encode/match_finder.h"

enum {
    BATCH_NPOSITIONS = 8,
    SAMPLE_STRIDE = 127, /* a prime, which meets every byte of a record */
    FEW_ONE_IN = 4,

    /* To clear the whole table would take a small tile longer than to fill it. */
    SMALL_TILE_NBYTES = 4096,
    SMALL_HASH_NBITS = 14,
};

void finder_load(struct match_finder *finder, const uint8_t *in, uint32_t in_nbytes)
{
    finder->nbytes = in_nbytes;
    finder->nchains = 0;
    memcpy(finder->bytes, in, in_nbytes);
    memset(finder->bytes + in_nbytes, 0, FINDER_NSPARE);
}

/* Stores that alternate between cache lines are slow, so entries go out in a batch. */
ALWAYS_INLINE void insert_batch(struct match_finder *finder, uint16_t *prev, size_t at,
                                unsigned hash_nbytes, unsigned nwords, unsigned hash_nbits)
{
    u16x8 batch = {0};
#pragma GCC unroll BATCH_NPOSITIONS
    for (size_t i = 0; i < BATCH_NPOSITIONS; i++) {
        uint64_t hash = finder_hash(finder->bytes + at + i, hash_nbytes, nwords);
        uint16_t *entry = &finder->head[hash >> (64 - hash_nbits)];
        batch[i] = *entry;
        *entry = (uint16_t)(at + i);
    }
    memcpy(prev + at, &batch, sizeof batch);
}

ALWAYS_INLINE void fill_chain(struct match_finder *finder, struct hash_chain *chain,
                              unsigned nwords, unsigned hash_nbits)
{
    unsigned hash_nbytes = chain->hash_nbytes;
    size_t nbytes = finder->nbytes;
    memset(finder->head, 0, sizeof *finder->head << hash_nbits);
    for (size_t at = 0; at < nbytes; at += BATCH_NPOSITIONS)
        insert_batch(finder, chain->prev, at, hash_nbytes, nwords, hash_nbits);
}

void finder_add_chain(struct match_finder *finder, unsigned hash_nbytes)
{
    struct hash_chain *chain = &finder->chains[finder->nchains++];
    chain->hash_nbytes = hash_nbytes;
    if (hash_nbytes > FINDER_WORD_NBYTES)
        fill_chain(finder, chain, 2, FINDER_HASH_NBITS);
    else if (finder->nbytes > SMALL_TILE_NBYTES)
        fill_chain(finder, chain, 1, FINDER_HASH_NBITS);
    else
        fill_chain(finder, chain, 1, SMALL_HASH_NBITS);
}

bool finder_has_few_matches(const struct match_finder *finder)
{
    size_t nsamples = 0, nrepeats = 0;
    for (size_t at = 1; at < finder->nbytes; at += SAMPLE_STRIDE, nsamples++)
        nrepeats += finder_has_match(finder, finder_hash_mask(finder), at);
    return FEW_ONE_IN * nrepeats < nsamples;
}
