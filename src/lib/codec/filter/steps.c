#include "codec/filter/steps.h"

#include <inttypes.h>
#include <stdio.h>

enum kind {
    KIND_NUMBERS = 1,
    KIND_FIELDS = 2,
};

/* Some bits of a filter's word. */
struct bit_field {
    unsigned first, nbits;
};

static const struct bit_field KIND = {0, 3};

static const struct bit_field NUMBERS_WORD_LOG = {3, 2}, NUMBERS_SKIP = {5, 2},
                              NUMBERS_PLANES = {7, 6}, NUMBERS_ORDER = {13, 2},
                              NUMBERS_NEAR = {15, 3}, NUMBERS_DISTANCE = {18, 14};

static const struct bit_field FIELDS_SKIP = {3, 4}, FIELDS_RESERVED = {7, 9},
                              FIELDS_ENDS = {16, 16};

static unsigned get(uint32_t filter, struct bit_field field)
{
    return filter >> field.first & ((1U << field.nbits) - 1);
}

static uint32_t put(unsigned value, struct bit_field field)
{
    return (uint32_t)value << field.first;
}

uint32_t filter_of_numbers(struct numbers numbers)
{
    return put(KIND_NUMBERS, KIND) | put(numbers.word_nbytes / 2, NUMBERS_WORD_LOG) |
           put(numbers.skip_nbytes, NUMBERS_SKIP) | put(numbers.nplanes - 1, NUMBERS_PLANES) |
           put(numbers.order, NUMBERS_ORDER) | put(numbers.near_nwords, NUMBERS_NEAR) |
           put(numbers.order ? numbers.distance_nwords - 1 : 0, NUMBERS_DISTANCE);
}

uint32_t filter_of_fields(unsigned skip_nbytes, unsigned ends)
{
    return put(KIND_FIELDS, KIND) | put(skip_nbytes, FIELDS_SKIP) | put(ends, FIELDS_ENDS);
}

bool filter_is_valid(uint32_t filter)
{
    switch (get(filter, KIND)) {
    case KIND_NUMBERS:
        return get(filter, NUMBERS_WORD_LOG) <= 2 &&
               get(filter, NUMBERS_SKIP) < 1U << get(filter, NUMBERS_WORD_LOG) &&
               (get(filter, NUMBERS_ORDER) || !get(filter, NUMBERS_DISTANCE));
    case KIND_FIELDS:
        return !get(filter, FIELDS_RESERVED) &&
               get(filter, FIELDS_ENDS) >> get(filter, FIELDS_SKIP) != 0;
    default:
        return filter == FILTER_NONE;
    }
}

struct numbers filter_numbers(uint32_t filter)
{
    return (struct numbers){
        .word_nbytes = 1U << get(filter, NUMBERS_WORD_LOG),
        .skip_nbytes = get(filter, NUMBERS_SKIP),
        .nplanes = get(filter, NUMBERS_PLANES) + 1,
        .order = get(filter, NUMBERS_ORDER),
        .distance_nwords = get(filter, NUMBERS_DISTANCE) + 1,
        .near_nwords = get(filter, NUMBERS_NEAR),
    };
}

static struct steps steps_of_numbers(struct numbers numbers)
{
    struct steps steps = {
        .skip_nbytes = numbers.skip_nbytes,
        .word_nbytes = numbers.word_nbytes,
        .record_nbytes = numbers.nplanes,
    };
    while (steps.ndeltas < numbers.order)
        steps.distances[steps.ndeltas++] = numbers.distance_nwords * numbers.word_nbytes;
    if (numbers.near_nwords)
        steps.distances[steps.ndeltas++] = numbers.near_nwords * numbers.word_nbytes;
    return steps;
}

struct steps filter_steps(uint32_t filter)
{
    if (get(filter, KIND) != KIND_FIELDS)
        return steps_of_numbers(filter_numbers(filter));
    return (struct steps){
        .skip_nbytes = get(filter, FIELDS_SKIP),
        .word_nbytes = 1,
        .record_nbytes = floor_log2(get(filter, FIELDS_ENDS)) + 1,
        .field_ends = get(filter, FIELDS_ENDS),
    };
}

/* Appends a label and a number. The longest name has 47 characters. */
static char *append(char *end, const char *label, unsigned number)
{
    return end + sprintf(end, "%s%u", label, number);
}

const char *filter_name(uint32_t filter, char name[FILTER_NAME_NBYTES])
{
    if (filter == FILTER_NONE || !filter_is_valid(filter)) {
        snprintf(name, FILTER_NAME_NBYTES, filter ? "0x%08" PRIx32 : "none", filter);
        return name;
    }

    struct steps steps = filter_steps(filter);
    char *end = name;
    if (steps.skip_nbytes) {
        end = append(end, "skip=", steps.skip_nbytes);
        *end++ = ',';
    }
    if (steps.field_ends) {
        for (unsigned at = 0; at < steps.record_nbytes; at += steps_field_nbytes(&steps, at))
            end = append(end, at ? ":" : "fields=", steps_field_nbytes(&steps, at));
        return name;
    }
    end = append(end, "u", 8 * steps.word_nbytes);
    for (unsigned i = 0; i < steps.ndeltas; i++)
        end = append(end, i ? ":" : ",delta=", steps.distances[i]);
    if (steps.record_nbytes > 1)
        append(end, ",planes=", steps.record_nbytes);
    return name;
}
