/* The containers that can hold tiles. docs/container.md and docs/formats.md describe them. */
#ifndef GDTOOL_CONTAINER_FORMAT_H
#define GDTOOL_CONTAINER_FORMAT_H

#include <stdbool.h>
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
    bool has_unchecked_sums; /* nvCOMP's, whose method is not public */
};

static inline const char *format_name(enum format format)
{
    static const char *const names[] = {"gdt",  "dstorage", "raw",  "zarr",
                                        "gdef", "nvcomp",   "mixed"};
    return names[format];
}

/* For any but FORMAT_MIXED. */
static inline const char *format_suffix(enum format format)
{
    static const char *const suffixes[] = {".gdt",  ".gdeflate", ".tile",
                                           ".zarr", ".gdef",     ".nvcomp"};
    return suffixes[format];
}

#endif
