/* Takes one timed sample: of compressing the workload, or of decoding it as one row says. */
#ifndef GDTOOL_CLI_BENCHMARK_SAMPLE_H
#define GDTOOL_CLI_BENCHMARK_SAMPLE_H

#include "backend/backend.h"
#include "cli/benchmark/results.h"

enum packing {
    PACKING_GDEFLATE,
    PACKING_DEFLATE, /* which takes only the level of `encoding` */
};

/* Fills a zeroed batch, or refills it, with all the tiles `nrepeats` times over but not their plain
 * bytes. Sets the time that compressing them once took. */
bool packed_fill(struct batch *packed, const struct workload *workload, size_t nrepeats,
                 enum packing packing, const struct backend *encoding, size_t nthreads,
                 double *seconds, struct error *error);

struct arena {
    const struct workload *workload;
    size_t nrepeats;
    struct batch gdeflate, deflate; /* from packed_fill */
    uint8_t *output;
};

struct timing {
    double phases[NPHASES]; /* those that the row has, but for start-up */
    double elapsed;         /* for all the passes, end to end */
};

/* Both check the output. */
bool sample_on_cpu(const struct arena *arena, const struct row *row, struct timing *timing,
                   struct error *error);

/* Keeps the device busy for `warm_up_seconds` first. */
bool sample_on_gpu(const struct arena *arena, struct gpu *gpu, const struct row *row,
                   double warm_up_seconds, struct timing *timing, struct error *error);

/* Takes the tiles to the device's memory in the row's batches, and verifies them by their
 * checksums. */
bool sample_load(const struct arena *arena, struct gpu *gpu, const struct row *row, enum way way,
                 double *seconds, double *host_seconds, struct error *error);

#endif
