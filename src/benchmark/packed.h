/* A workload's tiles, compressed. */
#ifndef GDTOOL_BENCHMARK_PACKED_H
#define GDTOOL_BENCHMARK_PACKED_H

#include "benchmark/workload.h"

enum packing {
    PACKING_GDEFLATE,
    PACKING_DEFLATE,
};

/* A zeroed one is empty. */
struct packed {
    uint8_t *bytes;
    struct region *regions; /* back to back, as in a batch */
    uint64_t nbytes;
};

/* Fills or refills `packed`, and sets the time that the compression took. */
bool packed_fill(struct packed *packed, const struct workload *workload, enum packing packing,
                 int level, size_t nthreads, double *seconds, struct error *error);
void packed_release(struct packed *packed);

#endif
