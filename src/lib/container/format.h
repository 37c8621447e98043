/* The containers that can hold tiles. docs/container.md and docs/formats.md describe them. */
#ifndef GDTOOL_CONTAINER_FORMAT_H
#define GDTOOL_CONTAINER_FORMAT_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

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

/* Whether plain data can pass for it. */
static inline bool format_is_unmarked(enum format format)
{
    return format == FORMAT_RAW || format == FORMAT_ZARR;
}

/* The format that a file's name ends in, in any case of letters, or FORMAT_MIXED for none. It may
 * be one that we cannot write. */
static inline enum format format_of_path(const char *path)
{
    size_t length = strlen(path);
    enum format format = 0;
    for (; format < FORMAT_MIXED; format++) {
        size_t suffix_length = strlen(format_suffix(format));
        if (length > suffix_length &&
            strcasecmp(path + length - suffix_length, format_suffix(format)) == 0)
            break;
    }
    return format;
}

#endif
