/* Writes streams whose table comes before the tiles but depends on them. A zeroed one is ready.
 *
 * If the table's size is known and the output can go back, room is left for it; if not, the tiles
 * wait in a spool. */
#ifndef GDTOOL_CONTAINER_FRONT_TABLE_H
#define GDTOOL_CONTAINER_FRONT_TABLE_H

#include "io/spool.h"

struct front_table {
    struct buffer head;     /* the header and the table, which the caller builds */
    uint64_t stream_offset; /* in the output */
    size_t reserved_nbytes; /* or 0 */
    uint64_t tiles_nbytes;
    struct spool spool;
};

/* Call before a stream's first tile, if the number of tiles is known. */
bool front_table_expect(struct front_table *table, const struct output *output, uint64_t ntiles,
                        size_t head_nbytes, struct error *error);

/* Makes the head this long, and keeps what it holds. */
bool front_table_grow(struct front_table *table, size_t head_nbytes, struct error *error);

bool front_table_add_tile(struct front_table *table, const struct output *output,
                          const uint8_t *tile, size_t nbytes, struct error *error);

/* Completes the stream, and empties the head. Another may follow. */
bool front_table_end_stream(struct front_table *table, const struct output *output,
                            struct error *error);

void front_table_release(struct front_table *table);

#endif
