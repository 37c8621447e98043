/* A workload's tiles, compressed, as one batch that has no plain bytes of its own. */
#ifndef GDTOOL_CLI_BENCHMARK_PACKED_H
#define GDTOOL_CLI_BENCHMARK_PACKED_H

#include "backend/backend.h"
#include "cli/benchmark/workload.h"

enum packing {
    PACKING_GDEFLATE,
    PACKING_DEFLATE, /* which takes only the level of `encoding` */
};

/* Fills a zeroed batch, or refills it, and sets the time that the compression took. */
bool packed_fill(struct batch *packed, const struct workload *workload, enum packing packing,
                 const struct backend *encoding, size_t nthreads, double *seconds,
                 struct error *error);

#endif
