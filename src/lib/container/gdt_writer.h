/* Writes .gdt streams in one pass, holding back one segment. A zeroed writer is ready. */
#ifndef GDTOOL_CONTAINER_GDT_WRITER_H
#define GDTOOL_CONTAINER_GDT_WRITER_H

#include "base/batch.h"
#include "base/buffer.h"
#include "container/gdt.h"
#include "io/io.h"

struct gdt_writer {
    bool allows_filters;    /* writes version 2; set by the caller, or by the first filtered tile */
    uint64_t stream_nbytes; /* written so far */
    uint64_t plain_nbytes;
    struct gdt_segment segment;
    uint32_t filters[GDT_SEGMENT_NTILES];
    struct buffer pending; /* room for the segment's head, then its tiles */
    struct buffer index;
};

/* `origin` has the tile's checksums and filter. Only a stream's last tile may be short. */
bool gdt_writer_add(struct gdt_writer *writer, const struct output *output, const uint8_t *tile,
                    const struct region *region, const struct tile_origin *origin,
                    struct error *error);

/* Completes the stream. Another may follow. */
bool gdt_writer_end_stream(struct gdt_writer *writer, const struct output *output,
                           struct error *error);

void gdt_writer_release(struct gdt_writer *writer);

#endif
