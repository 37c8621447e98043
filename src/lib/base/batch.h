/* The batch: compressed tiles, their plain bytes, and the table of regions that pairs them.
 * Every format yields batches and every backend takes them. */
#ifndef GDTOOL_BASE_BATCH_H
#define GDTOOL_BASE_BATCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/gdeflate.h"

enum {
    BATCH_MAX_NTILES = 16384
};

/* One tile, laid out as VkDecompressMemoryRegionEXT with offsets in place of addresses.
 * Offsets and compressed_size are multiples of 4, and neither size is 0. In a batch, regions
 * ascend and do not overlap. */
struct region {
    uint64_t src_offset;
    uint64_t dst_offset;
    uint64_t compressed_size;
    uint64_t decompressed_size;
};

/* Where a tile stands in a container that has one checksum for a stream's plain bytes. */
enum stream_part {
    STREAM_UNCHECKED,
    STREAM_CONTINUES,
    STREAM_ENDS,
};

/* What a container says about a tile besides its sizes. */
struct tile_origin {
    uint64_t index;       /* among the tiles of its file */
    uint64_t file_offset; /* of its first byte */
    uint32_t filter;      /* to undo after decoding; 0 for none */
    bool has_crcs;
    uint32_t compressed_crc;
    uint32_t plain_crc;
    enum stream_part stream_part;
    bool starts_stream;  /* of such a container */
    uint32_t stream_crc; /* if STREAM_ENDS */

    uint32_t spare_nbytes; /* at its end, which the CPU did not need to decode it */
};

struct batch_limits {
    size_t ntiles;
    size_t compressed_nbytes; /* to decode, room for at least one tile of any legal size */
};

struct batch {
    struct batch_limits limits;
    size_t ntiles;
    struct region *regions;
    struct tile_origin *origins; /* one for each region */
    enum tile_status *faults;    /* likewise */
    uint8_t *compressed;
    size_t compressed_nbytes; /* the end of the last region */
    uint8_t *plain;
    size_t plain_nbytes; /* the end of the last region, rounded up to 4 */
};

/* Limits that fit `ntiles` tiles of incompressible data. */
struct batch_limits batch_limits_for(size_t ntiles);

/* Returns false when out of memory. batch_release is safe after a failure and on a zeroed batch. */
bool batch_init(struct batch *batch, struct batch_limits limits);
void batch_release(struct batch *batch);
void batch_clear(struct batch *batch);

bool batch_has_room(const struct batch *batch, size_t compressed_nbytes);

/* Appends a region, for which there must be room. The caller fills in its bytes. */
struct region *batch_add(struct batch *batch, size_t compressed_nbytes, size_t plain_nbytes,
                         struct tile_origin origin);

/* Some of a batch's tiles, in its own memory and at their own offsets. */
struct batch batch_slice(const struct batch *batch, size_t first, size_t ntiles);

/* The same tiles, with offsets and sizes that count from the first one's bytes. `regions` is room
 * for that. The caller points `compressed` and `plain` at where those are. */
struct batch batch_rebase(const struct batch *tiles, struct region *regions);

/* The first tile that has a fault, or ntiles. */
size_t batch_first_fault(const struct batch *batch);

/* Fails if a tile has a fault, and names the first. */
bool batch_check_faults(const struct batch *batch, struct error *error);

/* Sets the error to the fault of tile `i`, and returns false. */
bool batch_blame(const struct batch *batch, size_t i, struct error *error);

/* Sets the error to "tile 12 at byte 80412: cause" and returns false. */
bool tile_origin_blame(const struct tile_origin *origin, const char *cause, struct error *error);

#endif
