/* Parses the head of a file of nvCOMP's high-level interface into a list of its tiles. */
#ifndef GDTOOL_CONTAINER_NVCOMP_PARSER_H
#define GDTOOL_CONTAINER_NVCOMP_PARSER_H

#include "container/tile_list.h"

#define NVCOMP_MAGIC "\x26\x13\x91\x52"
#define NVCOMP_6_MAGIC "\x27\x13\x91\x52"

enum {
    NVCOMP_GDEFLATE = 3, /* the codec */
};

struct nvcomp_header {
    uint8_t magic[4];
    uint8_t major_version, minor_version, codec, padding;
    uint64_t area_nbytes; /* of the chunk area */
    uint64_t plain_nbytes;
    uint64_t nchunks;
    uint8_t unused[4];
    uint8_t checksums[10]; /* of the whole, and flags for those of each chunk */
    uint8_t more_padding[2];
    uint64_t chunk_nbytes; /* plain */
    uint32_t area_offset;
    uint8_t codec_options[12];
};

/* Then come each chunk's offset in the area, and each chunk's size, in 64 bits. */

/* Whether this is a header of version 2, which has zeros for its magic number. */
bool nvcomp_is_unmarked_at(struct view start);

bool nvcomp_parser_begin(struct tile_list *list, struct parsing *parsing, struct error *error);

#endif
