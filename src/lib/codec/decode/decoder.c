/* Walks a tile's blocks. The kernel does the bulk, and each step that it leaves is taken here, so
 * that all kernels refuse a tile for the same reason. */
#include "codec/decoder.h"

#include <stdlib.h>

#include "codec/decode/header.h"
#include "codec/decode/kernel.h"
#include "codec/decode/stored.h"

struct decoder {
    struct lanes lanes;
    struct queue queue;
    struct table table;
    bool table_is_fixed;
    struct output output;
    size_t nblocks;
    const struct kernel *kernel;
    void *allocation;
};

struct decoder *decoder_new(enum simd simd)
{
    /* Aligned by hand, because Windows has no aligned_alloc. */
    size_t alignment = alignof(struct decoder);
    uint8_t *allocation = malloc(sizeof(struct decoder) + alignment);
    if (!allocation)
        return NULL;
    struct decoder *decoder = (void *)(allocation + alignment - (uintptr_t)allocation % alignment);
    decoder->allocation = allocation;
    decoder->kernel = kernel_find(simd == SIMD_AUTO ? simd_best() : simd);
    decoder->table_is_fixed = false;
    decoder->nblocks = 0;
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder)
        free(decoder->allocation);
}

static enum tile_status flush(struct decoder *decoder)
{
    return queue_flush(&decoder->queue, &decoder->output, decoder->kernel->copy_matches);
}

/* Takes the next lane's step, and queues its symbol unless that is special or cut short. */
static uint32_t take_turn(struct decoder *decoder, struct turn *turn)
{
    struct queue *queue = &decoder->queue;
    uint32_t lane_bit = 1U << turn->lane;
    bool owes = turn->owing & lane_bit;
    uint32_t window = lanes_peek(&decoder->lanes, turn->lane);
    uint32_t entry = decoder->kernel->find_entry(&decoder->table, window, owes);
    lanes_skip(&decoder->lanes, turn->lane, entry_step_nbits(entry));
    turn->lane = (turn->lane + 1) % TILE_NLANES;
    if (entry & ENTRY_SPECIAL || decoder->lanes.truncated)
        return entry;

    uint32_t value = entry_value(entry, window);
    if (owes) {
        queue->distances[queue->ndistances++] = value;
    } else {
        if (entry & ENTRY_LENGTH)
            queue->lengths[queue->nlengths++] = (struct queued_length){value, queue->nslots};
        queue->slots[queue->nslots++] = (uint8_t)value;
    }
    turn->owing = entry & ENTRY_LENGTH ? turn->owing | lane_bit : turn->owing & ~lane_bit;
    return entry;
}

/* Queues symbols until the block ends or the queue is full, which `ended` tells apart. */
static enum tile_status fill_queue(struct decoder *decoder, struct turn *turn, bool *ended)
{
    while (!*ended || turn->owing) {
        if (*ended) {
            uint32_t later = turn->owing >> turn->lane << turn->lane;
            turn->lane = trailing_zeros(later ? later : turn->owing);
        } else if (turn->lane == 0) {
            *turn = decoder->kernel->decode_symbols(&decoder->lanes, &decoder->table,
                                                    &decoder->queue, turn->owing, decoder->output);
            if (turn->lane == 0 && queue_is_full(&decoder->queue))
                break;
        }
        uint32_t kind = take_turn(decoder, turn) & ENTRY_KIND;
        if (decoder->lanes.truncated)
            return TILE_TRUNCATED;
        if (kind == ENTRY_UNASSIGNED)
            return TILE_UNASSIGNED_CODEWORD;
        if (kind == ENTRY_RESERVED)
            return TILE_RESERVED_LENGTH_SYMBOL;
        *ended |= kind == ENTRY_END_OF_BLOCK;
    }
    return TILE_OK;
}

static enum tile_status decode_data(struct decoder *decoder)
{
    if (decoder->lanes.truncated)
        return TILE_TRUNCATED;
    struct turn turn = {0, 0};
    for (bool ended = false; !ended;) {
        enum tile_status stream_status = fill_queue(decoder, &turn, &ended);

        /* What was queued came first, so a fault in it is the one to report. */
        enum tile_status queue_status = flush(decoder);
        if (queue_status != TILE_OK) {
            decoder->lanes.truncated = false;
            return queue_status;
        }
        if (stream_status != TILE_OK)
            return stream_status;
    }
    return TILE_OK;
}

static enum tile_status decode_block(struct decoder *decoder, unsigned type)
{
    switch (type) {
    case BLOCK_STORED:
        return stored_decode(&decoder->lanes, &decoder->output, decoder->kernel->copy_stored);
    case BLOCK_FIXED:
        if (!decoder->table_is_fixed)
            header_use_fixed_codes(&decoder->table, decoder->kernel);
        decoder->table_is_fixed = true;
        return decode_data(decoder);
    case BLOCK_DYNAMIC:
        decoder->table_is_fixed = false;
        enum tile_status status =
            header_read_codes(&decoder->lanes, &decoder->table, decoder->kernel);
        return status == TILE_OK ? decode_data(decoder) : status;
    default:
        return TILE_RESERVED_BLOCK_TYPE;
    }
}

struct decode_result decoder_decode(struct decoder *decoder, const uint8_t *in, size_t in_nbytes,
                                    uint8_t *out, size_t out_capacity)
{
    decoder->nblocks = 0;
    if (in_nbytes < ROUND_MAX_NBYTES)
        return (struct decode_result){.status = TILE_TRUNCATED};
    struct lanes *lanes = &decoder->lanes;
    lanes_start(lanes, in, in_nbytes);
    decoder->queue.nlengths = decoder->queue.ndistances = decoder->queue.nslots = 0;
    decoder->output = (struct output){out, out, out + out_capacity};

    for (bool final = false; !final;) {
        decoder->nblocks++;
        final = lanes_take(lanes, 0, 1);
        enum tile_status status = decode_block(decoder, lanes_take(lanes, 0, 2));
        if (lanes->truncated)
            status = TILE_TRUNCATED;
        if (status != TILE_OK)
            return (struct decode_result){.status = status};
    }
    return (struct decode_result){TILE_OK, (size_t)(lanes->next - in),
                                  (size_t)(decoder->output.next - out)};
}

size_t decoder_nblocks(const struct decoder *decoder)
{
    return decoder->nblocks;
}
