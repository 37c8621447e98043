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
    uint8_t *spare;    /* another, for plain bytes that have no place in their batch */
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

/* Decodes one tile on the CPU and undoes its filter, but looks at no checksum. The worker has been
 * prepared. */
enum tile_status backend_decode_tile(struct backend_worker *worker, struct batch *batch, size_t i);

/* On a GPU, before a batch's tiles are read: gpu_stage, in the worker's slot. */
bool backend_stage(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch, struct error *error);

/* The host's work on a tile for a GPU, on a worker that has been prepared. Both return its fault.
 * The first is what must be verified before the device sees it. The second decodes one that was
 * declined: if the batch has no `plain`, into the worker's `spare`. */
enum tile_status backend_guard_tile(enum gpu_method method, struct backend_worker *worker,
                                    struct batch *batch, size_t i);
enum tile_status backend_take_over_tile(bool check, struct backend_worker *worker,
                                        struct batch *batch, size_t i);

/* A backend's part of backend_decode_each, on a worker that has been prepared. */
typedef bool backend_decoder(const struct backend *backend, struct backend_worker *worker,
                             struct batch *batch, struct error *error);
backend_decoder backend_decode_on_cpu, backend_decode_on_gpu;

struct backend_type {
    const char *name;
    backend_decoder *decode;
    bool uses_gpu;
    enum gpu_method method;
};

enum {
    BACKEND_NTYPES = 5,
};

extern const struct backend_type backend_types[BACKEND_NTYPES]; /* the CPU is the first */
const struct backend_type *backend_type_of(const struct backend *backend);

#endif
