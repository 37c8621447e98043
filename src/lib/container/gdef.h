/* The end of a stream of NVIDIA's Vulkan sample, which bare tiles may have kept. */
#ifndef GDTOOL_CONTAINER_GDEF_H
#define GDTOOL_CONTAINER_GDEF_H

#include <stdint.h>

/* Each tile follows its size. The trailer starts with a size that no tile can have. */
enum {
    GDEF_TRAILER_MARK = 1
};

struct gdef_trailer {
    uint32_t mark;
    uint32_t last_plain_nbytes;
    uint32_t plain_crc;
};

#endif
