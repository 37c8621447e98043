/* Runs a submission in order, and has it go wrong on request. */
#include <time.h>

#include "vulkan/layer/recording.h"
#include "vulkan/layer/switches.h"

enum {
    OVERLAP_PATIENCE_SECONDS = 30
};

static unsigned nsubmissions;
static pthread_cond_t submitted = PTHREAD_COND_INITIALIZER;
static VkFence hung_fence, overlapped_fence;

/* The first part has the submission's waits, and the last, which has the fence, its signals. */
static void run_part(VkQueue queue, const VkSubmitInfo *whole, VkCommandBuffer part, VkFence fence)
{
    VkSubmitInfo info = *whole;
    info.pCommandBuffers = &part;
    if (part != whole->pCommandBuffers[0])
        info.waitSemaphoreCount = 0;
    if (!fence)
        info.signalSemaphoreCount = 0;
    REQUIRE(NEXT(vkQueueSubmit)(queue, 1, &info, fence) == VK_SUCCESS &&
                NEXT(vkQueueWaitIdle)(queue) == VK_SUCCESS,
            "the driver must run the commands");
}

static void get_queue(VkDevice device, uint32_t family, uint32_t index, VkQueue *queue)
{
    LOCKED;
    struct device *own = device_of(device);
    bool is_transfer = own->has_transfer_queue && family == TRANSFER_FAMILY;
    NEXT(vkGetDeviceQueue)(device, family - is_transfer, index, &own->queue);
    *queue = is_transfer ? (VkQueue)&own->transfer_queue : own->queue;
}

/* The two queues are one below, where nothing could show that an upload lacks its semaphore. */
static void check_family(bool is_transfer, const VkSubmitInfo *info)
{
    REQUIRE(is_transfer == recording_is_for_transfer(info->pCommandBuffers[0]),
            "00074: a command buffer must go to a queue of its own family");
    REQUIRE(!is_transfer || info->signalSemaphoreCount, "an upload must signal the other queue");
    if (is_transfer || info->waitSemaphoreCount)
        trace(is_transfer ? "on the transfer queue" : "awaits a semaphore");
}

static void run(VkQueue queue, const VkSubmitInfo *info, VkFence fence)
{
    VkCommandBuffer commands = info->pCommandBuffers[0];
    struct hazards hazards = {0};
    VkCommandBuffer part = commands;
    for (const struct step *step = recording_steps(commands); step; step = step->next) {
        switch (step->kind) {
        case STEP_ACCESS:
            hazards_access(&hazards, step->span, step->use);
            break;
        case STEP_BARRIER:
            hazards_barrier(&hazards, &step->barrier);
            break;
        case STEP_DECOMPRESSION:
            REQUIRE(!switch_number("LAYER_CRASH", 0), "the driver has crashed");
            run_part(queue, info, part, VK_NULL_HANDLE);
            decompression_run(&step->decompression, &hazards);
            part = step->next_part;
            break;
        }
    }
    run_part(queue, info, part, fence);
    hazards_finish(&hazards);
    if (hazards.last_written && switch_lists_number("LAYER_SPOIL", nsubmissions))
        hazards.last_written->bytes[0] ^= 1;
}

static VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo *info, VkFence fence)
{
    LOCKED;
    REQUIRE(count == 1 && info->commandBufferCount == 1 && fence,
            "the layer follows one command buffer at a time, with a fence");
    if (MUST_FAIL(vkQueueSubmit))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct device *device = device_of(queue);
    bool is_transfer = queue == (VkQueue)&device->transfer_queue;
    if (device->is_lost)
        return VK_ERROR_DEVICE_LOST;

    nsubmissions++;
    pthread_cond_broadcast(&submitted);
    if (switch_lists_number("LAYER_OVERLAP", nsubmissions))
        overlapped_fence = fence;
    if (switch_lists_number("LAYER_LOSE", nsubmissions)) {
        device->is_lost = true;
    } else if (switch_lists_number("LAYER_HANG", nsubmissions)) {
        device->is_hung = true;
        hung_fence = fence;
    } else {
        check_family(is_transfer, info);
        run(is_transfer ? device->queue : queue, info, fence);
    }
    return VK_SUCCESS;
}

static void await_later_submission(void)
{
    struct timespec deadline = {.tv_sec = time(NULL) + OVERLAP_PATIENCE_SECONDS};
    while (nsubmissions == switch_number("LAYER_OVERLAP", 0))
        REQUIRE(pthread_cond_timedwait(&submitted, &layer.lock, &deadline) == 0,
                "for speed, a second batch must be in flight");
    overlapped_fence = VK_NULL_HANDLE;
    trace("overlapped");
}

/* A time-out comes at once, so that a test need not sit through it. */
static VkResult wait_for_fences(VkDevice device, uint32_t count, const VkFence *fences,
                                VkBool32 all, uint64_t nanoseconds)
{
    LOCKED;
    REQUIRE(nanoseconds < 86400 * 1000000000ULL, "a wait must have a time-out");
    if (fences[0] == overlapped_fence)
        await_later_submission();
    if (fences[0] == hung_fence)
        return VK_TIMEOUT;
    if (device_of(device)->is_lost)
        return VK_ERROR_DEVICE_LOST;
    return NEXT(vkWaitForFences)(device, count, fences, all, nanoseconds);
}

const struct hook queue_hooks[] = {
    HOOK(vkGetDeviceQueue, get_queue),
    HOOK(vkQueueSubmit, submit),
    HOOK(vkWaitForFences, wait_for_fences),
    {0},
};
