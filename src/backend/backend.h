/* "Decode this batch", on the CPU or a GPU, with the checks that belong before and after. */
#ifndef GDTOOL_BACKEND_BACKEND_H
#define GDTOOL_BACKEND_BACKEND_H

#include "backend/gpu.h"
#include "base/batch.h"
#include "codec/decoder.h"

enum {
    /* Batches on a GPU at once: one uploading, one decoding, one coming back. */
    BACKEND_GPU_NWORKERS = 3
};

struct backend {
    struct gpu *gpu; /* NULL for the CPU; not owned */
    enum simd simd;
    bool check; /* verify checksums, and guard the native commands */
};

/* "cpu", "ext", "nv" or "compute". */
const char *backend_name(const struct backend *backend);
const char *backend_simd_name(enum simd simd);

/* What one thread needs to decode. A zeroed one is ready, and fills itself at its first batch. */
struct backend_worker {
    struct decoder *decoder;
    struct gpu_slot *slot;
};

void backend_worker_release(struct backend_worker *worker);

/* Fills batch->plain, or names the first bad tile. */
bool backend_decode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error);

#endif
