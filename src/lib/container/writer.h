/* Writes batches of tiles as one file of a chosen format. */
#ifndef GDTOOL_CONTAINER_WRITER_H
#define GDTOOL_CONTAINER_WRITER_H

#include "container/format.h"
#include "io/spool.h"

enum {
    WRITER_STATE_NWORDS = 264
};

struct writer_options {
    enum format format;
    uint64_t chunk_nbytes; /* plain bytes in each DirectStorage stream; 0 for one stream */
    bool filter;           /* tiles may have filters: write .gdt version 2 from the start */
};

struct writer {
    struct writer_options options;
    struct output destination;
    struct output output; /* passes to the destination, counting */
    bool is_appended;     /* the caller sets it, if the output follows that of another writer */
    uint64_t out_nbytes;
    uint64_t tiles_nbytes;    /* so far, those that are held back included */
    uint64_t expected_nbytes; /* plain bytes in all, or SIZE_UNKNOWN */
    uint64_t plain_nbytes;    /* so far */
    uint64_t stream_plain_nbytes;

    /* The format's own. */
    struct buffer table;
    uint64_t stream_offset; /* in the output */
    uint64_t stream_tiles_nbytes;
    size_t reserved_nbytes; /* there for the table, or 0 */
    struct spool spool;     /* tiles that wait for their table */
    struct buffer pending;
    uint64_t state[WRITER_STATE_NWORDS];
};

/* Refuses a plain size, or filters, that the format cannot hold. */
bool writer_accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error);

/* The plain size of the tile that should start at this offset, if the input goes on. */
size_t writer_tile_nbytes(const struct writer_options *options, uint64_t plain_offset);

/* The writer must stay where it is until it is released. */
void writer_init(struct writer *writer, const struct writer_options *options, struct output output,
                 uint64_t expected_nbytes);

/* The batch's origins must have checksums if the format has_tile_checksums, and no filters unless
 * it holds_filters. A short tile ends its stream, and any tiles after it go into a new one, or are
 * refused if the format is_one_stream. */
bool writer_add(struct writer *writer, const struct batch *batch, struct error *error);

bool writer_finish(struct writer *writer, struct error *error);

/* Safe on a zeroed writer. */
void writer_release(struct writer *writer);

/* For the formats whose table comes before the tiles but depends on them. If its size is known and
 * the output can go back, room is left for it; if not, the tiles wait in the spool. */

/* Call before a stream's first tile, if the number of tiles is known. */
bool front_table_expect(struct writer *writer, uint64_t ntiles, size_t table_nbytes,
                        struct error *error);

/* Makes `table`, which starts with the header, this long, and keeps what it holds. */
bool front_table_grow(struct writer *writer, size_t table_nbytes, struct error *error);

bool front_table_add_tile(struct writer *writer, const struct batch *batch, size_t i,
                          struct error *error);
bool front_table_end_stream(struct writer *writer, struct error *error);

#endif
