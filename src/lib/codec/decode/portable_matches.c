/* Writes the queue's matches in plain C. */
#include "codec/decode/portable.h"

#include "base/compiler.h"

/* Loads a chunk, and then stores it. */
static inline void move_chunk(uint8_t *to, const uint8_t *from)
{
    uint8_t low[NARROW_NBYTES], high[NARROW_NBYTES];
    memcpy(low, from, sizeof low);
    memcpy(high, from + sizeof low, sizeof high);
    memcpy(to, low, sizeof low);
    memcpy(to + sizeof low, high, sizeof high);
}

static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    for (size_t at = 0; at < nbytes; at += CHUNK_NBYTES)
        move_chunk(to + at, from + at);
}

static inline void repeat(uint8_t *to, size_t period, size_t nbytes)
{
    const uint8_t *from = to - period, *end = to + nbytes;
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

void portable_copy_matches(const struct queue *queue, struct queue_cursor *cursor, size_t end,
                           struct output *output)
{
    uint8_t *out = output->start;
    size_t at = (size_t)(output->next - out);
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    size_t slot = cursor->nslots;
    size_t match = cursor->nmatches;

    for (; match < end; match++) {
        size_t nliterals = queue->lengths[match].slot - slot;
        size_t nbytes = queued_nbytes(queue->lengths[match]);
        size_t distance = queued_distance(queue->distances[match]);
        size_t match_at = at + nliterals;
        if (RARELY(match_at + nbytes > limit) || RARELY(distance > match_at))
            break;

        memcpy(out + at, queue->slots + slot, NARROW_NBYTES);
        if (RARELY(nliterals > NARROW_NBYTES))
            move_chunks(out + at, queue->slots + slot, nliterals);

        uint8_t *to = out + match_at;
        if (!RARELY(nbytes > CHUNK_NBYTES) && !RARELY(nbytes > distance))
            move_chunk(to, to - distance);
        else if (distance < CHUNK_NBYTES)
            repeat(to, distance, nbytes);
        else
            move_chunks(to, to - distance, nbytes);
        at = match_at + nbytes;
        slot += nliterals + 1;
    }
    output->next = out + at;
    *cursor = (struct queue_cursor){match, slot};
}
