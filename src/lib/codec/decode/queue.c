/* Writes the queue to the output. What the kernel leaves is copied here, exactly and with every
 * check. */
#include "codec/decode/queue.h"

#include "base/bytes.h"

static bool write_literals(const struct symbol_queue *queue, struct queue_cursor *cursor,
                           struct tile_output *output, size_t end)
{
    size_t nbytes = end - cursor->nslots;
    if (nbytes > output_room(output))
        return false;
    if (nbytes > 0) {
        memcpy(output->next, queue->slots + cursor->nslots, nbytes);
        output->next += nbytes;
        cursor->nslots = end;
    }
    return true;
}

static enum tile_status write_match(const struct symbol_queue *queue, struct queue_cursor *cursor,
                                    struct tile_output *output)
{
    struct queued_length length = queue->lengths[cursor->nmatches];
    size_t nbytes = queued_nbytes(length);
    size_t distance = queued_distance(queue->distances[cursor->nmatches]);
    if (!write_literals(queue, cursor, output, length.slot) || nbytes > output_room(output))
        return TILE_TOO_LONG;
    if (distance > (size_t)(output->next - output->start))
        return TILE_DISTANCE_BEFORE_START;

    /* Each pass doubles the stretch that repeats. */
    const uint8_t *from = output->next - distance;
    while (nbytes > 0) {
        size_t pass_nbytes = min_u64(nbytes, (size_t)(output->next - from));
        memcpy(output->next, from, pass_nbytes);
        output->next += pass_nbytes;
        nbytes -= pass_nbytes;
    }
    cursor->nmatches++;
    cursor->nslots++;
    return TILE_OK;
}

static void remove_written(struct symbol_queue *queue, struct queue_cursor cursor)
{
    queue->ndistances = 0;
    queue->nlengths -= cursor.nmatches;
    for (size_t i = 0; i < queue->nlengths; i++) {
        struct queued_length length = queue->lengths[cursor.nmatches + i];
        queue->lengths[i] = make_length(length.value, length.slot - cursor.nslots);
    }
    queue->nslots -= cursor.nslots;
    memmove(queue->slots, queue->slots + cursor.nslots, queue->nslots);
}

/* How many matches have a chunk of queued bytes after them, which will cover what a kernel writes
 * past their end. Only those go to the kernel, so a valid tile touches nothing past its plain
 * bytes. Callers of NVIDIA's interface may claim more room than they have. */
static size_t count_covered_matches(const struct symbol_queue *queue)
{
    size_t nmatches = queue->nlengths;
    for (size_t later_nbytes = 0; nmatches > 0; nmatches--) {
        struct queued_length last = queue->lengths[nmatches - 1];
        if (later_nbytes + (queue->nslots - last.slot - 1) >= CHUNK_NBYTES)
            break;
        later_nbytes += queued_nbytes(last) - 1;
    }
    return min_u64(nmatches, queue->ndistances);
}

enum tile_status queue_flush(struct symbol_queue *queue, struct tile_output *output,
                             copy_matches_fn *copy_matches)
{
    struct queue_cursor cursor = {0, 0};
    size_t ncovered = count_covered_matches(queue);
    while (cursor.nmatches < queue->ndistances) {
        if (cursor.nmatches < ncovered && output_room(output) >= CHUNK_NBYTES)
            copy_matches(queue, &cursor, ncovered, output);
        if (cursor.nmatches == queue->ndistances)
            break;
        enum tile_status status = write_match(queue, &cursor, output);
        if (status != TILE_OK)
            return status;
    }
    bool match_waits = cursor.nmatches < queue->nlengths;
    size_t end = match_waits ? queue->lengths[cursor.nmatches].slot : queue->nslots;
    if (!write_literals(queue, &cursor, output, end))
        return TILE_TOO_LONG;
    remove_written(queue, cursor);
    return TILE_OK;
}
