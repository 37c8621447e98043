/* The kernel in plain C. */
#include "codec/decode/kernel.h"

static struct turn decode_symbols(struct lanes *lanes, const struct table *table,
                                  struct queue *queue, uint32_t owing)
{
    const uint32_t *origin = table_origin(table);
    while (!queue_is_full(queue) && lanes_unread_nbytes(lanes) >= ROUND_MAX_NBYTES) {
        for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
            uint32_t window = lanes_peek(lanes, lane);
            uint32_t owes = owing >> lane & 1;
            int index = (int)(window & TABLE_INDEX_MASK) | (int)owes * TABLE_DISTANCE_INDEX;
            uint32_t entry = table_follow(origin, origin[index], window);
            if (entry & ENTRY_SPECIAL)
                return (struct turn){lane, owing};
            lanes_skip(lanes, lane, entry_step_nbits(entry));

            /* The value goes in all three places, and only the right count moves on. */
            uint32_t value = entry_value(entry, window);
            uint32_t is_literal = entry >> 31;
            queue->literals[queue->nliterals] = (uint8_t)value;
            queue->lengths[queue->nlengths] = value | queue->nliterals << 16;
            queue->distances[queue->ndistances] = value;
            queue->nliterals += is_literal;
            queue->nlengths += 1 - is_literal - owes;
            queue->ndistances += owes;
            owing ^= (1 - is_literal) << lane;
        }
    }
    return (struct turn){0, owing};
}

enum {
    CHUNK_NBYTES = 16
};

static inline void copy_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    for (size_t i = 0; i < nbytes; i += CHUNK_NBYTES)
        memcpy(to + i, from + i, CHUNK_NBYTES);
}

static void copy_matches(const struct queue *queue, struct queue_cursor *cursor,
                         struct output *output)
{
    for (; cursor->nmatches < queue->ndistances; cursor->nmatches++) {
        uint32_t length = queue->lengths[cursor->nmatches];
        size_t nliterals = (length >> 16) - cursor->nliterals;
        size_t nbytes = (length & 0xFFFF) + MIN_MATCH_NBYTES;
        size_t distance = (queue->distances[cursor->nmatches] & 0xFFFF) + 1;
        if (nliterals + nbytes + CHUNK_NBYTES > (size_t)(output->end - output->next) ||
            distance > (size_t)(output->next - output->start) + nliterals ||
            distance < CHUNK_NBYTES)
            return;
        copy_chunks(output->next, queue->literals + cursor->nliterals, nliterals);
        output->next += nliterals;
        cursor->nliterals += nliterals;
        copy_chunks(output->next, output->next - distance, nbytes);
        output->next += nbytes;
    }
}

const struct kernel portable_kernel = {decode_symbols, copy_matches};
