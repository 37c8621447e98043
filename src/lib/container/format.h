/* The containers that can hold tiles. docs/container.md and docs/formats.md describe them. */
#ifndef GDTOOL_CONTAINER_FORMAT_H
#define GDTOOL_CONTAINER_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum format {
    FORMAT_GDT,
    FORMAT_DSTORAGE,
    FORMAT_RAW,
    FORMAT_ZARR,
    FORMAT_NWRITABLE,
    FORMAT_GDEF = FORMAT_NWRITABLE,
    FORMAT_NVCOMP,
    FORMAT_MIXED, /* streams of several formats, joined */
};

/* A stream's place in its file, and among the file's plain bytes. */
struct stream_info {
    enum format format;
    uint64_t offset, compressed_nbytes;
    uint64_t plain_offset, plain_nbytes;
    uint64_t ntiles;
};

/* A row of the table of formats. */
struct container {
    enum format format;
    const char *name, *suffix;

    bool has_checksums;      /* of some kind that we verify */
    bool has_tile_checksums; /* so its writer needs them in each tile's origin */
    bool has_index;          /* of its own streams, so how they are cut is nobody's concern */
    bool holds_filters;
    bool is_unmarked;          /* it has no magic number, so plain data can pass for it */
    bool is_bare;              /* it is never detected, and we write only one tile of it */
    uint64_t max_chunk_nbytes; /* for writer_options; 0 if it is not written in chunks */
};

/* FORMAT_MIXED has only a name. */
const struct container *format_info(enum format format);

static inline const char *format_name(enum format format)
{
    return format_info(format)->name;
}

/* The format that a file's name ends in, in any case of letters, or FORMAT_MIXED for none. It may
 * be one that we cannot write. */
enum format format_of_path(const char *path);

/* The format of a file's first bytes, or FORMAT_MIXED for none. */
enum format format_of_bytes(const uint8_t *bytes, size_t nbytes);

#endif
