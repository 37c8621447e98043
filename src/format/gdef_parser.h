/* Parses the framing of NVIDIA's Vulkan sample. format/scan.h has the contract. */
#ifndef GDTOOL_FORMAT_GDEF_PARSER_H
#define GDTOOL_FORMAT_GDEF_PARSER_H

#include "format/scan.h"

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

bool gdef_parser_begin(struct scan *scan, struct error *error);
bool gdef_parser_next(struct scan *scan, struct tile_entry *entry, struct error *error);

#endif
