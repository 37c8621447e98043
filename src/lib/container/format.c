#include "container/format.h"

#include <string.h>
#include <strings.h>

#include "container/stream_parser.h"

static const struct container containers[] = {
    {FORMAT_GDT, "gdt", ".gdt", .has_checksums = true, .has_tile_checksums = true,
     .has_index = true, .holds_filters = true},
    {FORMAT_DSTORAGE, "dstorage", ".gdeflate", .max_chunk_nbytes = DSTORAGE_MAX_PLAIN_NBYTES},
    {FORMAT_RAW, "raw", ".tile", .is_unmarked = true, .is_bare = true},
    {FORMAT_ZARR, "zarr", ".zarr", .is_unmarked = true},
    {FORMAT_GDEF, "gdef", ".gdef", .has_checksums = true},
    {FORMAT_NVCOMP, "nvcomp", .suffix = ".nvcomp"},
    {FORMAT_MIXED, .name = "mixed"},
};

const struct container *format_info(enum format format)
{
    return &containers[format];
}

enum format format_of_path(const char *path)
{
    size_t length = strlen(path);
    enum format format = 0;
    for (; format < FORMAT_MIXED; format++) {
        const char *suffix = format_info(format)->suffix;
        if (length > strlen(suffix) && strcasecmp(path + length - strlen(suffix), suffix) == 0)
            break;
    }
    return format;
}

enum format format_of_bytes(const uint8_t *bytes, size_t nbytes)
{
    enum stream_kind kind = detect_stream((struct view){bytes, nbytes});
    return kind == STREAM_UNKNOWN ? FORMAT_MIXED : stream_format(kind);
}
