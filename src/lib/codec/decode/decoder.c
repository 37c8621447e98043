/* Walks a tile's blocks. The lanes make Huffman decoding parallel, but matches must be copied in
 * order, so two stages take turns: one decodes rounds of symbols into a queue, and the other writes
 * the queue out. Until a block's first match, literals skip the queue. A kernel does the bulk of
 * each. Any step that it leaves is taken here, so all kernels refuse a tile for the same reason,
 * and no buffer needs padding. */
#include <stdlib.h>

#include "codec/decode/kernel.h"
#include "codec/decoder.h"

/* The kernel must be available, and not SIMD_AUTO. */
static const struct kernel *kernel_find(enum simd simd)
{
    static const struct kernel kernels[] = {
        {SIMD_NONE, table_build, table_find_entry, portable_decode_symbols, portable_copy_matches,
         portable_copy_stored, NULL, NULL},
#ifdef HAVE_X86_KERNELS
        {SIMD_AVX2, table_build, table_find_entry, avx2_decode_symbols, avx2_copy_matches,
         avx2_copy_stored, avx2_read_lengths, avx2_decode_literals},
        {SIMD_AVX512, avx512_sort_codes, avx512_find_entry, avx512_decode_symbols,
         avx2_copy_matches, avx2_copy_stored, avx2_read_lengths, avx512_decode_literals},
#elif defined HAVE_NEON_KERNELS
        {SIMD_NEON, table_build, table_find_entry, neon_decode_symbols, portable_copy_matches,
         neon_copy_stored, NULL, neon_decode_literals},
#endif
    };
    const struct kernel *kernel = kernels;
    while (kernel->simd != simd)
        kernel++;
    return kernel;
}

static enum tile_status read_precode(struct lanes *lanes, unsigned nlengths, uint32_t *precode)
{
    uint8_t lengths[PRECODE_NSYMBOLS] = {0};
    for (unsigned lane = 0; lane < nlengths; lane++)
        lengths[precode_order[lane]] = (uint8_t)lanes_take(lanes, lane, 3);
    return table_build_precode(precode, lengths);
}

static enum tile_status read_lengths(struct lanes *lanes, const uint32_t *precode,
                                     struct code_lengths lengths, read_lengths_fn *read_bulk)
{
    uint32_t first = precode[lanes_peek(lanes, 0) % PRECODE_NENTRIES];
    if (first & PRECODE_REPEAT) {
        lanes_skip(lanes, 0, entry_step_nbits(first));
        return TILE_REPEAT_COMES_FIRST;
    }
    size_t lane = read_bulk ? read_bulk(lanes, precode, &lengths) : 0;
    for (; lengths.next < lengths.end; lane = (lane + 1) % TILE_NLANES) {
        uint32_t window = lanes_peek(lanes, lane);
        uint32_t entry = precode[window % PRECODE_NENTRIES];
        if (entry & ENTRY_SPECIAL)
            return TILE_UNASSIGNED_CODEWORD;
        lanes_skip(lanes, lane, entry_step_nbits(entry));
        uint16_t value = entry_value(entry, window);
        if ((uint8_t)value > lengths.end - lengths.next)
            return TILE_RUN_PAST_LAST_LENGTH;
        code_lengths_append(&lengths, (entry & PRECODE_REPEAT) | value);
    }
    return TILE_OK;
}

/* Reads what follows a dynamic block's type. The caller checks `lanes->truncated`. */
NEVER_INLINE enum tile_status header_read_codes(struct lanes *lanes, struct code_table *table,
                                                const struct kernel *kernel)
{
    unsigned litlen_nlengths = LITLEN_MIN_NLENGTHS + lanes_take(lanes, 0, 5);
    unsigned distance_nlengths = DISTANCE_MIN_NLENGTHS + lanes_take(lanes, 0, 5);
    unsigned precode_nlengths = PRECODE_MIN_NLENGTHS + lanes_take(lanes, 0, 4);

    uint32_t precode[PRECODE_NENTRIES];
    enum tile_status status = read_precode(lanes, precode_nlengths, precode);
    if (status != TILE_OK)
        return status;

    uint8_t lengths[MAX_NLENGTHS + sizeof(uint64_t)] = {0};
    uint8_t *end = lengths + litlen_nlengths + distance_nlengths;
    status =
        read_lengths(lanes, precode, (struct code_lengths){lengths, end, 0}, kernel->read_lengths);
    if (status != TILE_OK)
        return status;
    if (lengths[END_OF_BLOCK_SYMBOL] == 0)
        return TILE_NO_END_OF_BLOCK_CODE;
    return kernel->build_table(table, lengths, litlen_nlengths, distance_nlengths);
}

NEVER_INLINE void header_use_fixed_codes(struct code_table *table, const struct kernel *kernel)
{
    uint8_t lengths[MAX_NLENGTHS];
    for (unsigned symbol = 0; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        lengths[symbol] = (uint8_t)fixed_litlen_nbits(symbol);
    memset(lengths + LITLEN_MAX_NLENGTHS, FIXED_DISTANCE_NBITS, DISTANCE_NSYMBOLS);
    kernel->build_table(table, lengths, LITLEN_MAX_NLENGTHS, DISTANCE_NSYMBOLS);
}

/* In any four rounds of a stored block, each lane gives 32 bits and refills once, always in the
 * same order. So the bulk of the block is a fixed shuffle of every 32 words, which a kernel does.
 */

static void find_refill_order(const struct lanes *lanes, int32_t order[TILE_NLANES])
{
    int32_t nrefills = 0;
    for (unsigned round = 0; round < WORD_NBYTES; round++) {
        for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
            if (lanes->spare_nbits[lane] / 8 == round)
                order[lane] = nrefills++;
        }
    }
}

/* Reads what follows the block's type. The caller checks `lanes->truncated`. */
NEVER_INLINE enum tile_status stored_decode(struct lanes *lanes, struct tile_output *output,
                                            copy_stored_fn *copy_stored)
{
    size_t nbytes = lanes_take(lanes, 0, 16);
    if (nbytes > output_room(output))
        return TILE_TOO_LONG;

    size_t at = min_u64(nbytes, lanes_unread_nbytes(lanes)) / ROUND_MAX_NBYTES * ROUND_MAX_NBYTES;
    if (at > 0) {
        int32_t order[TILE_NLANES];
        find_refill_order(lanes, order);
        copy_stored(lanes, order, output->next, at);
    }
    for (; at < nbytes; at++)
        output->next[at] = (uint8_t)lanes_take(lanes, at % TILE_NLANES, 8);
    output->next += nbytes;
    return TILE_OK;
}

struct decoder {
    struct lanes lanes;
    struct symbol_queue queue;
    struct code_table table;
    bool table_is_fixed;
    struct tile_output output;
    size_t nblocks;
    const struct kernel *kernel;
    void *allocation;
};

struct decoder *decoder_new(enum simd simd)
{
    /* Aligned by hand, because Windows has no aligned_alloc. */
    size_t alignment = alignof(struct decoder);
    uint8_t *allocation = (uint8_t *)malloc(sizeof(struct decoder) + alignment);
    if (!allocation)
        return NULL;
    struct decoder *decoder =
        (struct decoder *)(allocation + alignment - (uintptr_t)allocation % alignment);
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
    struct symbol_queue *queue = &decoder->queue;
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
            queue->lengths[queue->nlengths++] = make_length(value, queue->nslots);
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
    if (decoder->kernel->decode_literals)
        decoder->kernel->decode_literals(&decoder->lanes, &decoder->table, &decoder->output);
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
    case BLOCK_DYNAMIC: {
        decoder->table_is_fixed = false;
        enum tile_status status =
            header_read_codes(&decoder->lanes, &decoder->table, decoder->kernel);
        return status == TILE_OK ? decode_data(decoder) : status;
    }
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
    decoder->output = (struct tile_output){out, out, out + out_capacity};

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
