/* "Encode this batch" and "decode this batch", the latter on the CPU or a GPU, with the checksums
 * that belong before and after. */
#ifndef GDTOOL_BACKEND_BACKEND_H
#define GDTOOL_BACKEND_BACKEND_H

#include "backend/gpu.h"
#include "base/batch.h"
#include "codec/decoder.h"
#include "codec/filter.h"

struct backend {
    struct gpu *gpu; /* NULL for the CPU; not owned */
    enum simd simd;
    bool check; /* verify checksums, and guard the native commands */

    int level;
    bool filter; /* choose a filter for each tile that is encoded */
    bool stamp;  /* give checksums to the tiles that have none, for a container to store */
};

const char *backend_simd_name(enum simd simd);

/* What one thread needs. A zeroed one is ready, and fills itself at its first batch. */
struct backend_worker {
    struct encoder *encoder;
    struct filter_encoder *filter_encoder; /* in place of `encoder`, to choose filters */
    struct decoder *decoder;
    enum simd simd;    /* the decoder's */
    uint8_t *filtered; /* one tile, between decoding and undoing its filter */
    struct gpu_slot *slot;
};

/* These allocate ahead of the first batch, so that a thread need not start if it could not work. */
bool backend_prepare_to_encode(const struct backend *backend, struct backend_worker *worker,
                               struct error *error);
bool backend_prepare_to_decode(const struct backend *backend, struct backend_worker *worker,
                               struct error *error);

void backend_worker_release(struct backend_worker *worker);

/* Fills batch->compressed. Each region has room for TILE_MAX_ENCODED_NBYTES, and gets its size. */
bool backend_encode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error);

/* Fills batch->plain, and sets the fault of each bad tile, whose plain bytes are then unspecified.
 * Passes over tiles that have a fault already. Fails only if memory or the device does. */
bool backend_decode_each(const struct backend *backend, struct backend_worker *worker,
                         struct batch *batch, struct error *error);

/* The same, but fails too if a tile is bad, and names the first. */
bool backend_decode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error);

#endif
