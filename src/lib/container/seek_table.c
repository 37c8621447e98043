#include "container/seek_table.h"

#include "base/bytes.h"

enum {
    MIN_SPACING_NBYTES = 4096, /* one read */
    MAX_NPLACES = 65536,
};

static struct place *places_of(const struct seek_table *table)
{
    return (struct place *)(void *)table->places.bytes;
}

static size_t count_up_to(const struct seek_table *table, uint64_t offset, bool is_plain)
{
    size_t low = 0, high = table->places.nbytes / sizeof(struct place);
    while (low < high) {
        size_t middle = (low + high) / 2;
        const struct place *place = &places_of(table)[middle];
        if ((is_plain ? place->plain_offset : place->offset) <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct place *seek_table_by_offset(const struct seek_table *table, uint64_t offset)
{
    size_t count = count_up_to(table, offset, false);
    return count ? &places_of(table)[count - 1] : NULL;
}

const struct place *seek_table_by_plain(const struct seek_table *table, uint64_t plain_offset)
{
    size_t count = count_up_to(table, plain_offset, true);
    return count ? &places_of(table)[count - 1] : NULL;
}

bool seek_table_wants(const struct place *place, uint64_t distance, uint64_t file_nbytes)
{
    return place->nsegments > 1 ||
           distance >= max_u64(MIN_SPACING_NBYTES, file_nbytes / MAX_NPLACES);
}

bool seek_table_add(struct seek_table *table, struct place place, uint64_t file_nbytes,
                    struct error *error)
{
    size_t at = count_up_to(table, place.offset, false);
    uint64_t distance = at ? place.offset - places_of(table)[at - 1].offset : UINT64_MAX;
    if (!seek_table_wants(&place, distance, file_nbytes))
        return true;
    if (distance) {
        size_t later_nbytes = table->places.nbytes - at * sizeof place;
        if (!buffer_append(&table->places, &place, sizeof place, error))
            return false;
        memmove(places_of(table) + at + 1, places_of(table) + at, later_nbytes);
    }
    places_of(table)[distance ? at : at - 1] = place;
    return true;
}
