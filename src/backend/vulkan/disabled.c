/* backend/gpu.h for a build configured with --disable-vulkan: no device ever opens. */
#include "backend/gpu.h"

static bool refuse(struct error *error)
{
    return error_set(error, "this gdtool was built without Vulkan");
}

bool gpu_list_devices(struct gpu_device **devices, size_t *ndevices, struct error *error)
{
    *devices = NULL;
    *ndevices = 0;
    return refuse(error);
}

struct gpu *gpu_open(const struct gpu_options *options, struct error *error)
{
    (void)options;
    refuse(error);
    return NULL;
}

void gpu_close(struct gpu *gpu)
{
    (void)gpu;
}

const struct gpu_info *gpu_get_info(const struct gpu *gpu)
{
    (void)gpu;
    return NULL;
}

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error)
{
    (void)gpu;
    refuse(error);
    return NULL;
}

void gpu_slot_free(struct gpu_slot *slot)
{
    (void)slot;
}

bool gpu_decode(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                struct error *error)
{
    (void)slot;
    (void)batch;
    (void)times;
    return refuse(error);
}
