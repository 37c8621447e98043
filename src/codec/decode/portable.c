/* The kernel in plain C. */
#include "codec/decode/kernel.h"

#include "codec/decode/copy.h"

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
            queue->lengths[queue->nlengths] = (struct queued){value, queue->nliterals};
            queue->distances[queue->ndistances].value = value;
            queue->nliterals += is_literal;
            queue->nlengths += 1 - is_literal - owes;
            queue->ndistances += owes;
            owing ^= (1 - is_literal) << lane;
        }
    }
    return (struct turn){0, owing};
}

static inline void move_chunk(uint8_t *to, const uint8_t *from)
{
    uint8_t low[CHUNK_NBYTES / 2], high[CHUNK_NBYTES / 2];
    memcpy(low, from, sizeof low);
    memcpy(high, from + sizeof low, sizeof high);
    memcpy(to, low, sizeof low);
    memcpy(to + sizeof low, high, sizeof high);
}

static inline void repeat(uint8_t *to, const uint8_t *end, size_t period)
{
    const uint8_t *from = to - period;
    if (period >= 8) {
        for (; to < end; to += 8, from += 8)
            store_le64(to, load_le64(from));
        return;
    }
    static const uint64_t copies[8] = {0,
                                       0x0101010101010101,
                                       0x0001000100010001,
                                       0x0001000001000001,
                                       0x0000000100000001,
                                       0x0000010000000001,
                                       0x0001000000000001,
                                       0x0100000000000001};
    static const uint8_t steps[8] = {0, 8, 8, 6, 8, 5, 6, 7};
    uint64_t pattern = (load_le64(from) & ((UINT64_C(1) << 8 * period) - 1)) * copies[period];
    size_t step = steps[period];
    do {
        store_le64(to, pattern);
        store_le64(to + step, pattern);
        store_le64(to + 2 * step, pattern);
        store_le64(to + 3 * step, pattern);
        to += 4 * step;
    } while (to < end);
}

static void copy_matches(const struct queue *queue, struct queue_cursor *cursor,
                         struct output *output)
{
    copy_matches_with(move_chunk, repeat, queue, cursor, output);
}

const struct kernel portable_kernel = {decode_symbols, copy_matches};
