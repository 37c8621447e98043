/* Writes DirectStorage tile streams. A zeroed writer is ready. */
#ifndef GDTOOL_CONTAINER_DSTORAGE_WRITER_H
#define GDTOOL_CONTAINER_DSTORAGE_WRITER_H

#include "base/batch.h"
#include "container/dstorage.h"
#include "container/front_table.h"

static inline bool dstorage_refuse_size(struct error *error)
{
    error_format(error, "too large for one DirectStorage stream (65535 tiles, 4 GiB)");
    return error_advise(error, ADVICE_CHUNKS_OR_GDT);
}

struct dstorage_writer {
    size_t ntiles;
    uint32_t last_plain_nbytes;
    struct front_table table;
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
