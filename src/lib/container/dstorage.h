/* The layout of a DirectStorage tile stream: a header, a table of 32-bit entries, the tiles. */
#ifndef GDTOOL_CONTAINER_DSTORAGE_H
#define GDTOOL_CONTAINER_DSTORAGE_H

#include <stdint.h>

#include "base/gdeflate.h"

#define DSTORAGE_MAGIC "\x04\xFB"
#define DSTORAGE_OTHER_MAGIC "\xFE\x01"
#define DSTORAGE_DEMO_MAGIC "GDEFLATE" /* then the plain size in 64 bits, then one stream */
#define DSTORAGE_GDF1_MAGIC "GDF1"

enum {
    DSTORAGE_MAX_NTILES = 65535,
    DSTORAGE_64K_SIZE_INDEX = 1,
    DSTORAGE_DEMO_NBYTES = 16,
    DSTORAGE_GDF1_NBYTES = 32,
};

#define DSTORAGE_MAX_PLAIN_NBYTES ((uint64_t)DSTORAGE_MAX_NTILES * TILE_NBYTES)

struct dstorage_header {
    uint8_t magic[2];
    uint16_t ntiles;
    uint32_t sizes; /* 2 bits of tile size index, then 18 of the last plain size, 0 if full */
};

static inline unsigned dstorage_size_index(struct dstorage_header header)
{
    return header.sizes & 3;
}

static inline uint32_t dstorage_last_size_field(struct dstorage_header header)
{
    return header.sizes >> 2 & 0x3FFFF;
}

/* Entry 0 of the table is the last tile's compressed size. Any other entry is its tile's offset
 * from the end of the table. */

#endif
