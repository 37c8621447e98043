/* Where the streams of a seekable file begin, so that a reader walks the file only once.
 *
 * A place takes 48 bytes. Small streams share one, so a file needs about 65,536 at most, and one
 * more for each stream that has an index of several segments. */
#ifndef GDTOOL_CONTAINER_SEEK_TABLE_H
#define GDTOOL_CONTAINER_SEEK_TABLE_H

#include "base/buffer.h"
#include "container/format.h"

struct place {
    uint64_t offset;                  /* in the file */
    uint64_t plain_offset, ntiles;    /* before it */
    uint64_t index_offset, nsegments; /* of its index's first entry, or 0 */
    enum format format;
    bool is_mid_stream; /* at a tile, in a format that can_resume */
};

/* A zeroed one is empty. */
struct seek_table {
    struct buffer places; /* ascending */
    bool has_walked_back;
};

/* Whether a place is worth keeping, so far from another in a file of this size. */
bool seek_table_wants(const struct place *place, uint64_t distance, uint64_t file_nbytes);

/* Keeps a place that is worth it, in the stead of any at the same offset. */
bool seek_table_add(struct seek_table *table, struct place place, uint64_t file_nbytes,
                    struct error *error);

/* The last place at or before an offset in the file, or in the plain bytes. NULL if none is. */
const struct place *seek_table_by_offset(const struct seek_table *table, uint64_t offset);
const struct place *seek_table_by_plain(const struct seek_table *table, uint64_t plain_offset);

#endif
