/* Writes one Zarr chunk. A zeroed writer is ready. */
#ifndef GDTOOL_CONTAINER_ZARR_WRITER_H
#define GDTOOL_CONTAINER_ZARR_WRITER_H

#include "base/batch.h"
#include "container/front_table.h"
#include "container/zarr.h"

struct zarr_writer {
    struct zarr_header header;
    struct front_table table;
};

/* Refuses a plain size that we could not read back. */
bool zarr_writer_accepts(uint64_t plain_nbytes, struct error *error);

/* `expected_nbytes` is the plain size of the whole chunk, or SIZE_UNKNOWN. A tile after a short
 * one is refused. */
bool zarr_writer_add(struct zarr_writer *writer, const struct output *output, const uint8_t *tile,
                     const struct region *region, uint64_t expected_nbytes, struct error *error);

bool zarr_writer_end(struct zarr_writer *writer, const struct output *output, struct error *error);

void zarr_writer_release(struct zarr_writer *writer);

#endif
