/* backend/gpu.h for a build configured with --disable-vulkan: no device ever opens. */
#include "backend/gpu.h"

static bool refuse(struct error *error)
{
    return error_set(error, "this gdtool was built without Vulkan");
}

struct gpu_instance *gpu_instance_new(bool adds_layer, struct error *error)
{
    (void)adds_layer;
    refuse(error);
    return NULL;
}

void gpu_instance_free(struct gpu_instance *instance)
{
    (void)instance;
}

size_t gpu_instance_ndevices(const struct gpu_instance *instance)
{
    (void)instance;
    return 0;
}

const struct gpu_device *gpu_instance_device(const struct gpu_instance *instance, size_t index)
{
    (void)instance, (void)index;
    return NULL;
}

bool gpu_instance_find(const struct gpu_instance *instance, const char *wanted, size_t *index,
                       struct error *error)
{
    (void)instance, (void)wanted;
    *index = 0;
    return refuse(error);
}

struct gpu *gpu_open_on(struct gpu_instance *instance, size_t index,
                        const struct gpu_options *options, struct error *error)
{
    (void)instance, (void)index;
    return gpu_open(options, error);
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

void gpu_trim(struct gpu *gpu)
{
    (void)gpu;
}

bool gpu_reshape(struct gpu *gpu, bool indirect, size_t batch_ntiles, struct error *error)
{
    (void)gpu, (void)indirect, (void)batch_ntiles;
    return refuse(error);
}

void gpu_reroute(struct gpu *gpu, enum gpu_output output, bool timed)
{
    (void)gpu, (void)output, (void)timed;
}

uint64_t gpu_ntiles_left_to_cpu(const struct gpu *gpu)
{
    (void)gpu;
    return 0;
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

bool gpu_stage(struct gpu_slot *slot, struct batch *batch, struct error *error)
{
    (void)slot, (void)batch;
    return refuse(error);
}

bool gpu_upload(struct gpu_slot *slot, size_t nbytes, struct error *error)
{
    (void)slot, (void)nbytes;
    return refuse(error);
}

bool gpu_decode_each(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                     struct error *error)
{
    (void)slot;
    (void)batch;
    (void)times;
    return refuse(error);
}
