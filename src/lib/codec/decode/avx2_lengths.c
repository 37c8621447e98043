/* Reads a dynamic block's code lengths eight lanes at a time, with AVX2. */
#ifdef __x86_64__
#include "codec/decode/avx2_group.h"

AVX2 size_t avx2_read_lengths(struct lanes *lanes, const uint32_t *precode,
                              struct code_lengths *result)
{
    struct code_lengths lengths = *result;
    size_t lane = 0;
    for (; lanes_unread_nbytes(lanes) >= sizeof(__m256i);
         lane = (lane + GROUP_NLANES) % TILE_NLANES) {
        struct group group = load_group(lanes, lane);
        int32_t indices[GROUP_NLANES];
        store(indices, group.windows & splat(PRECODE_NENTRIES - 1));
        __m256i entries = gather(precode, indices);
        __m256i values = entry_values(entries, group.windows);
        if (any_special(entries) ||
            sum_of_bytes(values & splat(UINT8_MAX)) > (size_t)(lengths.end - lengths.next))
            break;
        skip(&group, step_nbits(entries), &lanes->next);
        save_group(&group, lanes, lane);

        /* Volatile, for the same reason as a gather's indices. */
        uint32_t symbols[GROUP_NLANES];
        store(symbols, values);
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP_NLANES; i++)
            code_lengths_append(&lengths, ((const volatile uint32_t *)symbols)[i]);
    }
    *result = lengths;
    return lane;
}
#endif
