/* Parses the framing of NVIDIA's Vulkan sample. format/parsing.h has the contract. */
#ifndef GDTOOL_CONTAINER_GDEF_PARSER_H
#define GDTOOL_CONTAINER_GDEF_PARSER_H

#include "container/parsing.h"

#define GDEF_MAGIC "GDEF"

/* Each tile follows its size. The trailer starts with a size that no tile can have. */
enum {
    GDEF_TRAILER_MARK = 1
};

struct gdef_trailer {
    uint32_t mark;
    uint32_t last_plain_nbytes;
    uint32_t plain_crc;
};

bool gdef_parser_begin(struct parsing *parsing, struct error *error);
bool gdef_parser_next(struct parsing *parsing, struct tile_entry *entry, struct error *error);

#endif
