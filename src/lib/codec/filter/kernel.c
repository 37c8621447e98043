#include "codec/filter/kernel.h"

void sum_singly(struct sum sum, size_t start, size_t end)
{
    for (size_t at = start; at < end; at += sum.word_nbytes) {
        uint32_t word = word_load(sum.word_nbytes, sum.from + at) - sum.bias;
        if (at >= sum.distance)
            word += word_load(sum.word_nbytes, sum.to + at - sum.distance);
        word_store(sum.word_nbytes, sum.to + at, word);
    }
}

static const u8x16 POSITIONS = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

struct sum_controls controls_for_sum(size_t distance)
{
    struct sum_controls controls = {0};
    for (size_t shift = distance; shift < VECTOR_NBYTES; shift *= 2)
        controls.shifts[controls.nshifts++] = POSITIONS - (uint8_t)shift;
    for (unsigned i = 0; i < 2 * VECTOR_NBYTES; i++)
        controls.carries[i / VECTOR_NBYTES][i % VECTOR_NBYTES] =
            (uint8_t)(VECTOR_NBYTES - distance + i % (unsigned)distance);
    return controls;
}

void controls_for_merge(struct records all, const uint8_t *split, struct merge_controls *controls)
{
    size_t record_nbytes = all.steps->record_nbytes;
    controls->nfields = 0;
    controls->nrecords = VECTOR_NBYTES / record_nbytes;
    for (unsigned start = 0, nbytes; start < record_nbytes; start += nbytes) {
        nbytes = steps_field_nbytes(all.steps, start);
        struct field_control *field = &controls->fields[controls->nfields++];
        *field = (struct field_control){words_splat(1, 0xFF), split + start * all.nrecords, nbytes};
        for (unsigned i = 0; i < controls->nrecords * nbytes; i++)
            field->places[i / nbytes * record_nbytes + start + i % nbytes] = (uint8_t)i;
    }
}

u8x16 controls_for_spacing(size_t from_nbytes, size_t to_nbytes)
{
    u8x16 control = {0};
    for (unsigned i = 0; i < VECTOR_NBYTES; i++)
        control[i] = (uint8_t)(i / (unsigned)to_nbytes * from_nbytes + i % (unsigned)to_nbytes);
    return control;
}
