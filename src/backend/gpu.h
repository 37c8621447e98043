/* Decodes batches on a Vulkan device. Nothing here loads Vulkan until it is called. */
#ifndef GDTOOL_BACKEND_GPU_H
#define GDTOOL_BACKEND_GPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/batch.h"
#include "base/error.h"

/* In order of preference. */
enum gpu_method {
    GPU_EXT,
    GPU_NV,
    GPU_COMPUTE,
    GPU_NMETHODS,
    GPU_FIRST_THAT_WORKS = GPU_NMETHODS,
};

static inline const char *gpu_method_name(enum gpu_method method)
{
    static const char *const names[GPU_NMETHODS] = {"ext", "nv", "compute"};
    return names[method];
}

struct gpu_device {
    char name[256];
    char driver[520]; /* name and version */
    const char *type; /* "discrete", "integrated", "virtual", "other" or "software" */
    bool is_software;
    bool is_default;
    uint32_t subgroup_size, min_subgroup_size, max_subgroup_size;
    struct {
        bool offered;
        struct error why_not;
    } methods[GPU_NMETHODS];
};

/* Lists the devices in the order of their indices. The caller frees the array. */
bool gpu_list_devices(struct gpu_device **devices, size_t *ndevices, struct error *error);

struct gpu_options {
    enum gpu_method method;
    const char *device; /* an index or part of a name; NULL for the default */
    bool indirect;
    size_t batch_ntiles; /* 0 for the default; past the device's limit is an error */
    bool timed;          /* fill in struct gpu_times */
};

struct gpu_info {
    struct gpu_device device;
    enum gpu_method method;
    uint32_t shader_width; /* invocations on a tile, for GPU_COMPUTE */
    struct batch_limits limits;
};

/* A device with one method that has passed its self-test. */
struct gpu;

struct gpu *gpu_open(const struct gpu_options *options, struct error *error);
void gpu_close(struct gpu *gpu); /* after its slots */
const struct gpu_info *gpu_get_info(const struct gpu *gpu);

/* The buffers and commands of one batch in flight. Each slot belongs to one thread at a time, and
 * threads may create and use different slots of a device at once. */
struct gpu_slot;

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error);
void gpu_slot_free(struct gpu_slot *slot);

/* Seconds. `decode` is from timestamp queries, with the tiles already on the device, and is
 * negative if the device has none. The others count the host's copies and the device's. */
struct gpu_times {
    double upload, decode, readback;
};

/* Fills batch->plain and returns when it is there. The batch has at least one tile and is within
 * gpu_info.limits. GPU_COMPUTE checks each tile; the others must be given valid tiles only.
 * `times` is NULL unless the device was opened as timed. */
bool gpu_decode(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                struct error *error);

#endif
