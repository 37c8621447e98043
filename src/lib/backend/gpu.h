/* Decodes batches on a Vulkan device. Nothing here loads Vulkan until it is called. */
#ifndef GDTOOL_BACKEND_GPU_H
#define GDTOOL_BACKEND_GPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/batch.h"
#include "base/error.h"
#include "vulkan/method.h"

enum {
    /* In flight at once: one uploading, one decoding, one coming back. */
    GPU_NSUBMISSIONS = 3,
    GPU_MAX_NSLOTS = 64,

    /* A caller that has counted more blocks in a tile should mark it TILE_DECLINED. */
    GPU_MAX_NBLOCKS = 2048,
};

const char *gpu_method_name(enum gpu_method method);

struct gpu_device {
    char name[256];
    char driver[520]; /* name and version */
    const char *type; /* "discrete", "integrated", "virtual", "other" or "software" */
    bool is_software;
    bool is_default;
    uint32_t subgroup_size, min_subgroup_size, max_subgroup_size;
    uint32_t min_width, max_width; /* of the shader; each power of two between is a width too */
    struct {
        bool offered;
        struct error why_not;
        char layer[256]; /* the Vulkan layer that provides it; empty if the driver does */
    } methods[GPU_NMETHODS];
};

/* Vulkan, started, and its devices. A process should make one: some drivers fail after a few. */
struct gpu_instance;

/* With `adds_layer`, our own layer is enabled if it is installed. */
struct gpu_instance *gpu_instance_new(bool adds_layer, struct error *error);
void gpu_instance_free(struct gpu_instance *instance); /* after what was opened on it */

size_t gpu_instance_ndevices(const struct gpu_instance *instance); /* at least 1 */
const struct gpu_device *gpu_instance_device(const struct gpu_instance *instance, size_t index);

/* `wanted` is an index or part of a name, or NULL for the default. */
bool gpu_instance_find(const struct gpu_instance *instance, const char *wanted, size_t *index,
                       struct error *error);

struct gpu_options {
    enum gpu_method method;
    const char *device; /* for gpu_open, as for gpu_instance_find */
    bool indirect;
    size_t batch_ntiles; /* 0 for the default; past the device's limit is an error */
    bool timed;          /* fill in struct gpu_times */
    uint32_t width;      /* of the shader; 0 for the best that works */
    enum gpu_output output;
};

struct gpu_info {
    struct gpu_device device;
    enum gpu_method method; /* the one that was opened */
    uint32_t shader_width;  /* invocations on a tile, for GPU_COMPUTE */
    struct batch_limits limits;
    size_t max_batch_ntiles; /* the most that the options may ask for */
    size_t max_nslots;       /* that memory allows: from GPU_NSUBMISSIONS to GPU_MAX_NSLOTS */
};

/* How many threads should feed the device, given that `nthreads` may run. Most of the first few
 * only wait. */
static inline size_t gpu_nthreads(const struct gpu_info *info, size_t nthreads)
{
    return nthreads < GPU_NSUBMISSIONS   ? GPU_NSUBMISSIONS
           : nthreads < info->max_nslots ? nthreads
                                         : info->max_nslots;
}

/* A device with a method that has passed its self-test. */
struct gpu;

/* The error is the bare cause, with no word of the device, or of a method that was named. */
struct gpu *gpu_open_on(struct gpu_instance *instance, size_t index,
                        const struct gpu_options *options, struct error *error);

/* The same on an instance of its own. The error names the device and the method. */
struct gpu *gpu_open(const struct gpu_options *options, struct error *error);

void gpu_close(struct gpu *gpu); /* after its slots; NULL is fine */
const struct gpu_info *gpu_get_info(const struct gpu *gpu);

/* For these, there must be no slots. The first gives back the memory that batches have taken, and
 * the others also change two of the options each. */
void gpu_trim(struct gpu *gpu);
bool gpu_reshape(struct gpu *gpu, bool indirect, size_t batch_ntiles, struct error *error);
void gpu_reroute(struct gpu *gpu, enum gpu_output output, bool timed);

/* How many tiles have come out of gpu_decode_each as declined. */
uint64_t gpu_ntiles_left_to_cpu(const struct gpu *gpu);

/* What one thread needs to take batches through the device. Threads may create and use different
 * slots at once. They stage side by side, and take turns at the device. */
struct gpu_slot;

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error);
void gpu_slot_free(struct gpu_slot *slot);

/* Points the batch's `compressed` and `plain` at the slot's own memory, which the device reads and
 * writes, so that nothing need be copied. The caller then fills in the tiles' bytes. `plain` is
 * NULL unless the output is GPU_RETURNS. Both last until the slot's next batch. */
bool gpu_stage(struct gpu_slot *slot, struct batch *batch, struct error *error);

/* Only moves the first bytes of a staged batch's `compressed` to the device's memory. */
bool gpu_upload(struct gpu_slot *slot, size_t nbytes, struct error *error);

/* Fills batch->plain and returns when it is there. It passes over tiles that have a fault, and
 * fails only if the device does. GPU_COMPUTE sets the fault of each bad tile; the others must be
 * given valid tiles only. Any method may decline a tile, which is then the CPU's to decode.
 * `times` may be NULL. */
bool gpu_decode_each(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                     struct error *error);

#endif
