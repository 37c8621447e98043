/* The tiles of all the files that are benchmarked, in memory. */
#ifndef GDTOOL_CLI_BENCHMARK_WORKLOAD_H
#define GDTOOL_CLI_BENCHMARK_WORKLOAD_H

#include "base/buffer.h"
#include "container/reader.h"

enum {
    WORKLOAD_MAX_NBYTES = 1 << 30
};

/* All zero unless the tile is given. */
struct tile_traits {
    uint32_t filter;
    bool has_many_blocks; /* too many for a GPU */
};

/* A zeroed workload is empty. */
struct workload {
    size_t nfiles;
    size_t ntiles, ngiven; /* a given tile came compressed, and stays as it is */
    uint64_t plain_nbytes, given_plain_nbytes;
    struct buffer plain;   /* each tile at a multiple of 4 */
    struct buffer given;   /* the given tiles */
    struct buffer regions; /* into those two; compressed_size is 0 unless the tile is given */
    struct buffer traits;
};

/* What a file's name says of it. */
enum workload_hint {
    HINT_NONE,
    HINT_COMPRESSED,
    HINT_RAW,
};

/* Adds a plain or a compressed file, or leaves the workload as it was. */
bool workload_add(struct workload *workload, const struct buffer *bytes, enum workload_hint hint,
                  const struct reader_options *options, struct error *error);
void workload_release(struct workload *workload);

static inline const struct region *workload_regions(const struct workload *workload)
{
    return (const struct region *)workload->regions.bytes;
}

static inline uint64_t workload_encoded_nbytes(const struct workload *workload)
{
    return workload->plain_nbytes - workload->given_plain_nbytes;
}

static inline const struct tile_traits *workload_traits(const struct workload *workload)
{
    return (const struct tile_traits *)workload->traits.bytes;
}

/* The bytes that a region should get, which may lie in a repeat of the workload. */
static inline const uint8_t *workload_plain_of(const struct workload *workload,
                                               const struct region *region)
{
    return workload->plain.bytes + region->dst_offset % workload->plain.nbytes;
}

/* Both take some of the workload's tiles, at their own offsets in it or in a repeat. Output that
 * has been spoiled cannot pass as right unless every byte is written again. */
void workload_spoil(const struct workload *workload, const struct batch *output);
bool workload_verify(const struct workload *workload, const struct batch *output,
                     struct error *error);

#endif
