#include "filter/model.h"

#include <string.h>

static uint32_t bits(uint32_t filter, int first, int last)
{
    return filter >> first & UINT32_MAX >> (31 - (last - first));
}

static size_t record_nbytes_of(uint32_t filter)
{
    if (bits(filter, 0, 2) != 2)
        return bits(filter, 7, 12) + 1;
    size_t nbytes = 0;
    while (bits(filter, 16, 31) >> nbytes)
        nbytes++;
    return nbytes;
}

bool model_is_valid(uint32_t filter)
{
    if (bits(filter, 0, 2) == 1)
        return bits(filter, 3, 4) != 3 && bits(filter, 5, 6) < 1U << bits(filter, 3, 4) &&
               (bits(filter, 13, 14) != 0 || bits(filter, 18, 31) == 0);
    if (bits(filter, 0, 2) == 2)
        return bits(filter, 7, 15) == 0 && bits(filter, 3, 6) < record_nbytes_of(filter);
    return filter == 0;
}

static void take_deltas(uint32_t filter, uint8_t *body, size_t nbytes)
{
    static uint32_t words[65536];
    size_t word_nbytes = (size_t)1 << bits(filter, 3, 4), nwords = nbytes / word_nbytes;
    for (size_t i = 0; i < nwords; i++) {
        words[i] = 0;
        for (size_t byte = 0; byte < word_nbytes; byte++)
            words[i] |= (uint32_t)body[i * word_nbytes + byte] << 8 * byte;
    }
    for (uint32_t delta = 0; delta <= bits(filter, 13, 14); delta++) {
        size_t distance = delta ? bits(filter, 18, 31) + 1 : bits(filter, 15, 17);
        for (size_t i = nwords; distance && i-- > distance;)
            words[i] -= words[i - distance];
    }
    uint32_t bias = word_nbytes == 4 ? 0x808080 : word_nbytes == 2 ? 0x80 : 0;
    for (size_t i = 0; i < nwords; i++) {
        for (size_t byte = 0; byte < word_nbytes; byte++)
            body[i * word_nbytes + byte] = (uint8_t)((words[i] + bias) >> 8 * byte);
    }
}

void model_apply(uint32_t filter, const uint8_t *plain, size_t nbytes, uint8_t *filtered)
{
    static uint8_t body[65536];
    bool has_fields = bits(filter, 0, 2) == 2;
    size_t skip = has_fields ? bits(filter, 3, 6) : bits(filter, 5, 6);
    memcpy(filtered, plain, nbytes);
    if (nbytes <= skip)
        return;
    nbytes -= skip;
    filtered += skip;
    if (!has_fields)
        take_deltas(filter, filtered, nbytes);

    memcpy(body, filtered, nbytes);
    size_t record_nbytes = record_nbytes_of(filter);
    for (size_t start = 0, last = 0; last < record_nbytes; last++) {
        if (has_fields && !(filter >> (16 + last) & 1))
            continue;
        for (size_t record = 0; record + record_nbytes <= nbytes; record += record_nbytes) {
            for (size_t byte = start; byte <= last; byte++)
                *filtered++ = body[record + byte];
        }
        start = last + 1;
    }
}
