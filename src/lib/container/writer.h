/* Writes batches of tiles as one file of a chosen format. */
#ifndef GDTOOL_CONTAINER_WRITER_H
#define GDTOOL_CONTAINER_WRITER_H

#include "base/batch.h"
#include "container/dstorage_writer.h"
#include "container/format.h"
#include "container/gdt_writer.h"
#include "container/zarr_writer.h"
#include "io/io.h"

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
    struct gdt_writer gdt;
    struct dstorage_writer dstorage;
    struct zarr_writer zarr;
};

/* Refuses a plain size, or filters, that the format cannot hold. */
bool writer_accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error);

/* The plain size of the tile that should start at this offset, if the input goes on. */
size_t writer_tile_nbytes(const struct writer_options *options, uint64_t plain_offset);

/* The writer must stay where it is until it is released. */
void writer_init(struct writer *writer, const struct writer_options *options, struct output output,
                 uint64_t expected_nbytes);

/* For FORMAT_GDT the batch's origins must have checksums. The other formats refuse a tile that
 * has a filter. A short tile ends its stream, and any tiles after it go into a new one; a Zarr
 * chunk refuses them. */
bool writer_add(struct writer *writer, const struct batch *batch, struct error *error);

bool writer_finish(struct writer *writer, struct error *error);

/* Safe on a zeroed writer. */
void writer_release(struct writer *writer);

#endif
