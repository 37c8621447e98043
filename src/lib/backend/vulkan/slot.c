/* Threads take turns at the device. Each stages a batch of its own, which is cut into parts that no
 * watchdog will mind. */
#include <stdlib.h>

#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "base/clock.h"

struct gpu_slot {
    struct gpu *gpu;
    struct vulkan_staging staging;
    struct region regions[]; /* of a batch that has to be copied, from the start of its bytes */
};

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error)
{
    struct gpu_slot *slot =
        calloc(1, sizeof *slot + gpu->sizing.batch.ntiles * sizeof *slot->regions);
    if (!slot) {
        (void)error_no_memory(error);
        return NULL;
    }
    slot->gpu = gpu;
    if (vulkan_staging_init(&slot->staging, &gpu->route, error))
        return slot;
    gpu_slot_free(slot);
    return NULL;
}

void gpu_slot_free(struct gpu_slot *slot)
{
    if (slot)
        vulkan_staging_release(&slot->staging);
    free(slot);
}

bool gpu_stage(struct gpu_slot *slot, struct batch *batch, struct error *error)
{
    return vulkan_staging_reserve(&slot->staging, vulkan_extent_of(batch), batch, error);
}

/* Most files have no filters, and need not wait for that shader to compile. */
static bool prepare_shader(struct gpu *gpu, enum vulkan_shader shader, struct error *error)
{
    pthread_mutex_lock(&gpu->lock);
    bool ok = gpu->decoder.pipelines[shader] ||
              vulkan_decoder_compile(&gpu->decoder, shader, false, error);
    pthread_mutex_unlock(&gpu->lock);
    return ok;
}

/* Waits for a free one, and prefers the first, so that one thread alone fills only one. */
static struct turn *take_turn(struct gpu *gpu)
{
    pthread_mutex_lock(&gpu->lock);
    size_t i = 0;
    while (gpu->turns[i].is_taken) {
        i = (i + 1) % GPU_NSUBMISSIONS;
        if (i == 0)
            pthread_cond_wait(&gpu->one_is_free, &gpu->lock);
    }
    struct turn *turn = &gpu->turns[i];
    turn->is_taken = true;
    turn->queue = &gpu->queues[i % gpu->nqueues];
    turn->transfer_queue = &gpu->transfer_queue;
    pthread_mutex_unlock(&gpu->lock);
    return turn;
}

static void end_turn(struct gpu *gpu, struct turn *turn)
{
    pthread_mutex_lock(&gpu->lock);
    turn->is_taken = false;
    pthread_cond_signal(&gpu->one_is_free);
    pthread_mutex_unlock(&gpu->lock);
}

static VkResult submit(void *context, uint32_t family, const VkSubmitInfo *info, VkFence fence)
{
    const struct turn *turn = context;
    struct queue *queue = family == turn->queue->own.family ? turn->queue : turn->transfer_queue;
    pthread_mutex_lock(&queue->lock);
    VkResult result = vulkan_queue_submit(&queue->own, family, info, fence);
    pthread_mutex_unlock(&queue->lock);
    return result;
}

static bool decode_part(struct gpu_slot *slot, struct batch *part, struct gpu_times *times,
                        struct error *error)
{
    struct gpu *gpu = slot->gpu;
    struct vulkan_staging *staging = &slot->staging;
    struct turn *turn = take_turn(gpu);
    bool ok = vulkan_staging_submit(staging, &turn->workspace,
                                    (struct vulkan_submitter){submit, turn}, part, error) &&
              (!staging->nsubmitted ||
               (vulkan_commands_wait(&staging->commands, &gpu->device, part->ntiles, error) &&
                vulkan_staging_add_times(staging, times, error)));
    end_turn(gpu, turn);
    return ok && vulkan_staging_collect(staging, part, error);
}

/* As many tiles from `first` as fit, which is one or more. */
static struct batch slice_within(const struct batch *batch, size_t first,
                                 struct batch_limits limits)
{
    const struct region *start = &batch->regions[first];
    size_t ntiles = 1;
    for (; first + ntiles < batch->ntiles && ntiles < limits.ntiles; ntiles++) {
        const struct region *next = start + ntiles;
        if (next->src_offset + next->compressed_size - start->src_offset >
                limits.compressed_nbytes ||
            next->dst_offset + next->decompressed_size - start->dst_offset >
                limits.ntiles * TILE_NBYTES)
            break;
    }
    return batch_slice(batch, first, ntiles);
}

static bool decode_staged(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                          struct error *error)
{
    struct gpu *gpu = slot->gpu;
    struct batch_limits limits = vulkan_submission_limits(gpu->physical, gpu->info.method);
    if (gpu->route.is_indirect)
        limits.ntiles = min_u64(limits.ntiles, vulkan_max_count(&gpu->decoder));
    bool has_filters = false;
    for (size_t i = 0; i < batch->ntiles; i++)
        has_filters |= batch->origins[i].filter != 0;
    if ((has_filters && !prepare_shader(gpu, SHADER_UNFILTER, error)) ||
        (gpu->route.output == GPU_VERIFIES && !prepare_shader(gpu, SHADER_CHECKSUM, error)))
        return false;
    for (size_t first = 0; first < batch->ntiles;) {
        struct batch part = slice_within(batch, first, limits);
        if (!decode_part(slot, &part, times, error))
            return false;
        first += part.ntiles;
    }
    return true;
}

/* For tiles in the caller's own memory. */
static bool decode_copy(struct gpu_slot *slot, const struct batch *tiles, struct gpu_times *times,
                        struct error *error)
{
    struct batch copy = batch_rebase(tiles, slot->regions);
    if (!gpu_stage(slot, &copy, error))
        return false;
    double started = clock_seconds();
    memcpy(copy.compressed, tiles->compressed + tiles->regions->src_offset, copy.compressed_nbytes);
    times->upload += clock_seconds() - started;
    if (!decode_staged(slot, &copy, times, error))
        return false;
    started = clock_seconds();
    for (size_t i = 0; copy.plain && i < tiles->ntiles; i++)
        if (!tiles->faults[i])
            memcpy(tiles->plain + tiles->regions[i].dst_offset,
                   copy.plain + copy.regions[i].dst_offset, copy.regions[i].decompressed_size);
    times->readback += clock_seconds() - started;
    return true;
}

bool gpu_decode_each(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                     struct error *error)
{
    struct gpu_times sum = {.decode = slot->staging.timestamps ? 0 : -1};
    bool is_staged = batch->compressed == slot->staging.input.bytes;
    if (is_staged && !decode_staged(slot, batch, &sum, error))
        return false;
    for (size_t first = 0; !is_staged && first < batch->ntiles;) {
        struct batch tiles = slice_within(batch, first, slot->gpu->sizing.batch);
        if (!decode_copy(slot, &tiles, &sum, error))
            return false;
        first += tiles.ntiles;
    }
    for (size_t i = 0; i < batch->ntiles; i++)
        if (batch->faults[i] == TILE_DECLINED)
            slot->gpu->ntiles_left_to_cpu++;
    if (times)
        *times = sum;
    return true;
}

bool gpu_upload(struct gpu_slot *slot, size_t nbytes, struct error *error)
{
    struct turn *turn = take_turn(slot->gpu);
    bool ok = vulkan_staging_upload(&slot->staging, &turn->workspace,
                                    (struct vulkan_submitter){submit, turn}, nbytes, error);
    end_turn(slot->gpu, turn);
    return ok;
}
