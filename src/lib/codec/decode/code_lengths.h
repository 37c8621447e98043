/* The code lengths of a dynamic block, as they are read. */
#ifndef GDTOOL_CODEC_DECODE_CODE_LENGTHS_H
#define GDTOOL_CODEC_DECODE_CODE_LENGTHS_H

#include "base/bytes.h"
#include "codec/decode/table.h"

enum {
    MAX_NLENGTHS = LITLEN_MAX_NLENGTHS + DISTANCE_NSYMBOLS
};

struct code_lengths {
    uint8_t *next, *end; /* in a zeroed array, with eight bytes to spare */
    uint64_t last;
};

/* `entry` is a precode entry with entry_value in its low half, and its lengths must fit. Which
 * symbols are runs would be a coin toss to a branch predictor, so each is taken as one. A store
 * writes its first eight lengths, and only zeros run longer. */
static inline void code_lengths_append(struct code_lengths *lengths, uint32_t entry)
{
    uint64_t kept = lengths->last & -(uint64_t)(entry / PRECODE_REPEAT);
    lengths->last = kept | (uint8_t)(entry >> PRECODE_LENGTH_SHIFT);
    store_le64(lengths->next, lengths->last * UINT64_C(0x0101010101010101));
    lengths->next += (uint8_t)entry;
}

#endif
