/* Writes DirectStorage tile streams. A zeroed writer is ready.
 *
 * The table comes before the tiles but depends on them. If the number of tiles is known and the
 * output can go back, room is left for the table; if not, the tiles wait in a spool. */
#ifndef GDTOOL_FORMAT_DSTORAGE_WRITER_H
#define GDTOOL_FORMAT_DSTORAGE_WRITER_H

#include "base/batch.h"
#include "format/dstorage.h"
#include "format/spool.h"

#define DSTORAGE_CAUSE_TOO_LARGE                                                                   \
    "too large for one DirectStorage stream (65535 tiles, 4 GiB); use --chunk-size or "            \
    "--format=gdt"

struct dstorage_writer {
    uint64_t stream_offset; /* in the output */
    size_t nreserved;       /* entries that room was left for, or 0 */
    size_t ntiles;
    uint64_t tiles_nbytes;
    uint32_t last_plain_nbytes;
    struct buffer head; /* room for the header and the table; its length is not kept */
    struct spool spool;
};

/* Call before a stream's first tile, if its plain size is known. */
bool dstorage_writer_expect(struct dstorage_writer *writer, const struct output *output,
                            uint64_t plain_nbytes, struct error *error);

/* Only a stream's last tile may be short. */
bool dstorage_writer_add(struct dstorage_writer *writer, const struct output *output,
                         const uint8_t *tile, const struct region *region, struct error *error);

/* Completes the stream. Another may follow. */
bool dstorage_writer_end_stream(struct dstorage_writer *writer, const struct output *output,
                                struct error *error);

void dstorage_writer_release(struct dstorage_writer *writer);

#endif
