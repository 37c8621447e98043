/* The kernel for AArch64. What it leaves to the portable kernel compiles to NEON too. */
#include "codec/filter/kernel.h"

#ifdef HAVE_NEON_KERNELS
#include <arm_neon.h>

size_t neon_split(struct records all, size_t first, size_t count, const uint8_t *from,
                  uint8_t *split)
{
    if (all.steps->field_ends || all.steps->record_nbytes != 3)
        return portable_split(all, first, count, from, split);
    size_t done = 0;
    for (; done + VECTOR_NBYTES <= count; done += VECTOR_NBYTES) {
        uint8x16x3_t planes = vld3q_u8(from + 3 * done);
        for (size_t i = 0; i < 3; i++)
            vst1q_u8(split + i * all.nrecords + first + done, planes.val[i]);
    }
    return done;
}

static size_t merge_three_planes(size_t nrecords, const uint8_t *split, uint8_t *to)
{
    size_t done = 0;
    for (; done + VECTOR_NBYTES <= nrecords; done += VECTOR_NBYTES) {
        const uint8_t *values = split + done;
        uint8x16x3_t planes = {
            {vld1q_u8(values), vld1q_u8(values + nrecords), vld1q_u8(values + 2 * nrecords)}};
        vst3q_u8(to + 3 * done, planes);
    }
    return done;
}

static size_t merge_fields(struct records all, const uint8_t *split, uint8_t *to)
{
    enum {
        NROWS = 8
    };
    struct merge_controls controls;
    controls_for_merge(all, split, &controls);
    size_t row_nbytes = controls.nrecords * all.steps->record_nbytes;
    size_t step = NROWS * controls.nrecords, done = 0;
    for (; done + step + VECTOR_NBYTES <= all.nrecords; done += step) {
        uint8x16_t rows[NROWS] = {0};
        for (size_t f = 0; f < controls.nfields; f++) {
            const struct field_control *field = &controls.fields[f];
            const uint8_t *values = field->values + done * field->nbytes;
#pragma GCC unroll 8
            for (size_t i = 0; i < NROWS; i++, values += controls.nrecords * field->nbytes)
                rows[i] = vqtbx1q_u8(rows[i], vld1q_u8(values), field->places);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < NROWS; i++, to += row_nbytes)
            vst1q_u8(to, rows[i]);
    }
    return done;
}

size_t neon_merge(struct records all, const uint8_t *split, uint8_t *to)
{
    if (all.steps->field_ends)
        return merge_fields(all, split, to);
    return all.steps->record_nbytes == 3 ? merge_three_planes(all.nrecords, split, to)
                                         : portable_merge(all, split, to);
}

/* The running totals stay in a register, since a load of what was just stored would stall. */
ALWAYS_INLINE void sum_near(size_t word_nbytes, struct sum sum)
{
    struct sum_controls controls = controls_for_sum(sum.distance);
    u8x16 biases = words_splat(word_nbytes, sum.bias), last = {0};
    size_t at = 0;
    for (; at + VECTOR_NBYTES <= sum.nbytes; at += VECTOR_NBYTES) {
        u8x16 totals = words_subtract(word_nbytes, vector_load(sum.from + at), biases);
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            if (i < controls.nshifts)
                totals = words_add(word_nbytes, totals, vqtbl1q_u8(totals, controls.shifts[i]));
        }
        last = words_add(word_nbytes, totals, vqtbl1q_u8(last, controls.carries[0]));
        vector_store(sum.to + at, last);
    }
    sum_singly(sum, at, sum.nbytes);
}

void neon_sum(struct sum sum)
{
    if (sum.distance <= VECTOR_NBYTES)
        FOR_WORD_SIZE(sum.word_nbytes, sum_near, sum);
    else
        portable_sum(sum);
}

#endif
