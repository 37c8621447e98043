/* The parts of the kernel for AArch64, and the vector operations that they share. Matches are left
 * to the portable kernel, whose moves compile to NEON. */
#ifndef GDTOOL_CODEC_DECODE_NEON_H
#define GDTOOL_CODEC_DECODE_NEON_H

#include <arm_neon.h>

#include "codec/decode/kernel.h"

decode_symbols_fn neon_decode_symbols;
copy_stored_fn neon_copy_stored;

enum {
    VECTOR_NLANES = 4
};

/* As lanes_peek, for four lanes. A negative count shifts to the right. */
static inline uint32x4_t peek_vector(const struct lanes *lanes, size_t lane)
{
    int32x4_t spare_nbits = vreinterpretq_s32_u32(vld1q_u32(lanes->spare_nbits + lane));
    return vshlq_u32(vld1q_u32(lanes->older + lane), spare_nbits - WORD_NBITS) |
           vshlq_u32(vld1q_u32(lanes->newer + lane), spare_nbits);
}

#endif
