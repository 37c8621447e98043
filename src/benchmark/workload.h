/* The tiles of all the files that are benchmarked, in memory. */
#ifndef GDTOOL_BENCHMARK_WORKLOAD_H
#define GDTOOL_BENCHMARK_WORKLOAD_H

#include "base/buffer.h"
#include "cli/options.h"

enum {
    WORKLOAD_MAX_NBYTES = 1 << 30
};

/* A zeroed workload is empty. */
struct workload {
    size_t nfiles;
    size_t ntiles, ngiven; /* a given tile came compressed, and stays as it is */
    uint64_t plain_nbytes, given_plain_nbytes;
    struct buffer plain;   /* each tile at a multiple of 4 */
    struct buffer given;   /* the given tiles */
    struct buffer regions; /* into those two; compressed_size is 0 unless the tile is given */
};

/* Adds a plain or a compressed file, or leaves the workload as it was. NULL is standard input. */
bool workload_add(struct workload *workload, const char *path, const struct options *options,
                  struct error *error);
void workload_release(struct workload *workload);

static inline const struct region *workload_regions(const struct workload *workload)
{
    return (const struct region *)workload->regions.bytes;
}

/* Output that has been spoiled cannot pass as right unless every byte is written again. */
void workload_spoil(const struct workload *workload, uint8_t *output);
bool workload_verify(const struct workload *workload, const uint8_t *output, struct error *error);

#endif
