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

struct sum_controls controls_for_sum(size_t distance)
{
    static const uint8_t positions[VECTOR_NBYTES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                     8, 9, 10, 11, 12, 13, 14, 15};
    struct sum_controls controls = {0};
    for (uint32_t shift = (uint32_t)distance; shift < VECTOR_NBYTES; shift *= 2)
        controls.shifts[controls.nshifts++] =
            words_subtract(1, vector_load(positions), words_splat(1, shift));
    uint8_t carries[sizeof controls.carries];
    for (unsigned i = 0; i < sizeof carries; i++)
        carries[i] = (uint8_t)(VECTOR_NBYTES - distance + i % (unsigned)distance);
    memcpy(controls.carries, carries, sizeof carries);
    return controls;
}

void controls_for_merge(struct records all, const uint8_t *split, struct merge_controls *controls)
{
    size_t record_nbytes = all.steps->record_nbytes;
    controls->nfields = 0;
    controls->nrecords = VECTOR_NBYTES / record_nbytes;
    for (unsigned start = 0, nbytes; start < record_nbytes; start += nbytes) {
        nbytes = steps_field_nbytes(all.steps, start);
        uint8_t places[VECTOR_NBYTES];
        memset(places, 0xFF, sizeof places);
        for (unsigned i = 0; i < controls->nrecords * nbytes; i++)
            places[i / nbytes * record_nbytes + start + i % nbytes] = (uint8_t)i;
        controls->fields[controls->nfields++] =
            (struct field_control){vector_load(places), split + start * all.nrecords, nbytes};
    }
}

u8x16 controls_for_spacing(size_t from_nbytes, size_t to_nbytes)
{
    uint8_t control[VECTOR_NBYTES];
    for (unsigned i = 0; i < VECTOR_NBYTES; i++)
        control[i] = (uint8_t)(i / (unsigned)to_nbytes * from_nbytes + i % (unsigned)to_nbytes);
    return vector_load(control);
}
