#include "codec/encode/repeats.h"

#include "codec/encode/match_finder.h"

enum {
    ANY_HASH_NBYTES = 4,
    ANY_STRIDE = 8,

    LONG_HASH_NBYTES = 8,
    LONG_STRIDE = 24,
    LONG_MIN_NBYTES = 24, /* pays even where a literal costs two bits */

    MIN_SPAN_NBYTES = 1024,
};

struct repeat {
    size_t at, distance; /* 0 for none */
};

ALWAYS_INLINE uint16_t *entry_for(struct repeats *repeats, const uint8_t *bytes,
                                  unsigned hash_nbytes)
{
    return &repeats->head[finder_hash(bytes, hash_nbytes, 1) >> (64 - REPEATS_HASH_NBITS)];
}

/* Finds the first multiple of `stride` after `start` whose bytes were seen before. Positions are
 * inserted at a stride that is one less, so the two meet within any repeat as long as their
 * product.
 */
ALWAYS_INLINE struct repeat find(struct repeats *repeats, unsigned hash_nbytes, size_t stride,
                                 const uint8_t *tile, size_t start, size_t stop)
{
    size_t next = repeats->next_insert;
    if (next == 0)
        memset(repeats->head, 0, sizeof repeats->head);
    struct repeat found = {0, 0};
    for (size_t at = round_up(start + 1, stride); at + FINDER_WORD_NBYTES <= stop; at += stride) {
        for (; next < at; next += stride - 1)
            *entry_for(repeats, tile + next, hash_nbytes) = (uint16_t)next;
        size_t from = *entry_for(repeats, tile + at, hash_nbytes);
        if (RARELY(memcmp(tile + at, tile + from, hash_nbytes) == 0)) {
            found = (struct repeat){at, at - from};
            break;
        }
    }
    repeats->next_insert = next;
    return found;
}

bool repeats_exist(const uint8_t *tile, size_t nbytes, bool hurries)
{
    struct repeats repeats;
    repeats.next_insert = 0;
    if (hurries)
        return find(&repeats, LONG_HASH_NBYTES, LONG_STRIDE, tile, 0, nbytes).at != 0;
    return find(&repeats, ANY_HASH_NBYTES, ANY_STRIDE, tile, 0, nbytes).at != 0;
}

static void put_literals(const uint8_t *tile, size_t stop, struct tokens *tokens, struct mark *end)
{
    widen_exactly(tokens->litlens + end->nlitlens, tile + end->nbytes, stop - end->nbytes);
    end->nlitlens += (uint32_t)stop - end->nbytes;
    end->nbytes = (uint32_t)stop;
}

uint32_t repeats_parse(struct repeats *repeats, const uint8_t *tile, size_t tile_nbytes,
                       struct mark start, size_t stop, struct tokens *tokens)
{
    struct mark end = start;
    struct repeat repeat = {start.nbytes, 0};
    while ((repeat = find(repeats, LONG_HASH_NBYTES, LONG_STRIDE, tile,
                          max_u64(repeat.at, end.nbytes), stop))
               .at != 0) {
        size_t first = repeat.at, distance = repeat.distance;
        while (first > max_u64(end.nbytes, distance) &&
               tile[first - 1] == tile[first - 1 - distance])
            first--;
        size_t length = match_end(tile, tile_nbytes, repeat.at, distance) - first;
        if (length < LONG_MIN_NBYTES)
            continue;
        put_literals(tile, first, tokens, &end);
        tokens_put_match(tokens, &end, (uint32_t)length, (uint32_t)distance);
        if (end.nbytes >= min_u64(start.nbytes + MIN_SPAN_NBYTES, stop))
            return end.nlitlens;
    }
    put_literals(tile, stop, tokens, &end);
    return end.nlitlens;
}
