/* A logical device that someone else owns: its functions, buffers, barriers and submissions. */
#ifndef GDTOOL_VULKAN_DEVICE_H
#define GDTOOL_VULKAN_DEVICE_H

#include <stdatomic.h>

#include "vulkan/physical.h"

#define VULKAN_DEVICE_FUNCTIONS(X)                                                                 \
    X(AllocateCommandBuffers)                                                                      \
    X(AllocateDescriptorSets)                                                                      \
    X(AllocateMemory)                                                                              \
    X(BeginCommandBuffer)                                                                          \
    X(BindBufferMemory)                                                                            \
    X(CmdBindDescriptorSets)                                                                       \
    X(CmdBindPipeline)                                                                             \
    X(CmdCopyBuffer)                                                                               \
    X(CmdCopyBufferToImage)                                                                        \
    X(CmdDecompressMemoryEXT)                                                                      \
    X(CmdDecompressMemoryIndirectCountEXT)                                                         \
    X(CmdDecompressMemoryIndirectCountNV)                                                          \
    X(CmdDecompressMemoryNV)                                                                       \
    X(CmdDispatch)                                                                                 \
    X(CmdDispatchIndirect)                                                                         \
    X(CmdFillBuffer)                                                                               \
    X(CmdPipelineBarrier)                                                                          \
    X(CmdPipelineBarrier2)                                                                         \
    X(CmdPushConstants)                                                                            \
    X(CmdResetQueryPool)                                                                           \
    X(CmdUpdateBuffer)                                                                             \
    X(CmdWriteTimestamp)                                                                           \
    X(CreateBuffer)                                                                                \
    X(CreateCommandPool)                                                                           \
    X(CreateComputePipelines)                                                                      \
    X(CreateDescriptorPool)                                                                        \
    X(CreateDescriptorSetLayout)                                                                   \
    X(CreateFence)                                                                                 \
    X(CreatePipelineLayout)                                                                        \
    X(CreateQueryPool)                                                                             \
    X(CreateSemaphore)                                                                             \
    X(CreateShaderModule)                                                                          \
    X(DestroyBuffer)                                                                               \
    X(DestroyCommandPool)                                                                          \
    X(DestroyDescriptorPool)                                                                       \
    X(DestroyDescriptorSetLayout)                                                                  \
    X(DestroyDevice)                                                                               \
    X(DestroyFence)                                                                                \
    X(DestroyPipeline)                                                                             \
    X(DestroyPipelineLayout)                                                                       \
    X(DestroyQueryPool)                                                                            \
    X(DestroySemaphore)                                                                            \
    X(DestroyShaderModule)                                                                         \
    X(EndCommandBuffer)                                                                            \
    X(FlushMappedMemoryRanges)                                                                     \
    X(FreeMemory)                                                                                  \
    X(GetBufferDeviceAddress)                                                                      \
    X(GetBufferMemoryRequirements)                                                                 \
    X(GetDeviceQueue)                                                                              \
    X(GetQueryPoolResults)                                                                         \
    X(InvalidateMappedMemoryRanges)                                                                \
    X(MapMemory)                                                                                   \
    X(QueueSubmit)                                                                                 \
    X(ResetCommandPool)                                                                            \
    X(ResetFences)                                                                                 \
    X(UpdateDescriptorSets)                                                                        \
    X(WaitForFences)                                                                               \
    X(WaitSemaphores)

struct vulkan_device {
    const struct vulkan_physical *physical;
    VkDevice handle;
    struct vulkan_host host;

    /* One that the device lacks is NULL. */
    struct {
        VULKAN_DEVICE_FUNCTIONS(VULKAN_FUNCTION_FIELD)
        push_data_command CmdPushDataEXT;
    } vk;

    /* For a layer to set: it must give its own command buffers the loader's dispatch table. */
    VkResult(VKAPI_PTR *adopt)(VkDevice device, void *object);

    /* Set when a wait has failed with work still running. Destroying what that work uses could
     * hang or crash, so from then on nothing of the device is destroyed, or submitted to. */
    atomic_bool is_stuck;
};

/* `physical` must outlive the device. There is nothing to release. */
void vulkan_device_init(struct vulkan_device *device, const struct vulkan_physical *physical,
                        VkDevice handle, PFN_vkGetDeviceProcAddr find, struct vulkan_host host);

static inline const VkAllocationCallbacks *vulkan_allocator(const struct vulkan_device *device)
{
    return device->host.callbacks.pfnAllocation ? &device->host.callbacks : NULL;
}

/* Calls a vkCreate function, or vkAllocateMemory. A driver may leave anything in the handle when it
 * fails; this leaves null there, so that the clean-up may destroy it. */
#define vulkan_create(device, function, info, object)                                              \
    vulkan_null_if_failed(                                                                         \
        (device)->vk.function((device)->handle, info, vulkan_allocator(device), object), object)
VkResult vulkan_null_if_failed(VkResult result, void *object);

/* Does nothing for a null handle, or on a stuck device. */
#define vulkan_destroy(device, function, object)                                                   \
    ((object) && !(device)->is_stuck                                                               \
         ? (device)->vk.function((device)->handle, object, vulkan_allocator(device))               \
         : (void)0)

/* ---- Buffers ---- */

/* What a buffer's memory is for. The host can map all but the first. */
enum vulkan_memory {
    MEMORY_DEVICE,
    MEMORY_STAGING,       /* the host's side of a copy */
    MEMORY_SHARED_INPUT,  /* the host writes it, and the device works in it */
    MEMORY_SHARED_OUTPUT, /* the device works in it, and the host reads it too */
    MEMORY_COHERENT,      /* the host writes it, and cannot flush */
};

#define VULKAN_COPYING (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT)

/* Whether the device works well in memory that the host can read quickly. */
bool vulkan_shares_memory(const struct vulkan_physical *physical);

/* Whether the host can map all of the device's own memory, as with a resizable BAR. */
bool vulkan_maps_all_memory(const struct vulkan_physical *physical);

/* The largest heap that has memory with these flags. */
uint64_t vulkan_heap_nbytes(const struct vulkan_physical *physical, VkMemoryPropertyFlags flags);

/* A buffer with memory of its own. A zeroed one is empty. */
struct vulkan_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    uint64_t nbytes;
    uint8_t *bytes;          /* if it is mapped */
    VkDeviceAddress address; /* 0 unless its usage asks for one */
    bool is_coherent;
};

/* `usage` is a VkBufferUsageFlags2. A failure, like a release, leaves the buffer empty. */
bool vulkan_buffer_init(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                        uint64_t nbytes, VkFlags64 usage, enum vulkan_memory memory,
                        struct error *error);
void vulkan_buffer_release(struct vulkan_buffer *buffer, const struct vulkan_device *device);

/* The same for two queue families at once, unless `families` is NULL. */
bool vulkan_buffer_init_for(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                            uint64_t nbytes, VkFlags64 usage, enum vulkan_memory memory,
                            const uint32_t *families, struct error *error);

/* After the host has written, and before it reads. */
bool vulkan_buffer_flush(const struct vulkan_buffer *buffer, const struct vulkan_device *device,
                         struct error *error);
bool vulkan_buffer_invalidate(const struct vulkan_buffer *buffer,
                              const struct vulkan_device *device, struct error *error);

/* A place in a buffer, as commands name it and as shaders do. */
struct vulkan_place {
    VkBuffer buffer;
    VkDeviceSize offset;
    VkDeviceAddress address; /* the offset again, in a buffer that has none */
};

static inline struct vulkan_place vulkan_place_in(const struct vulkan_buffer *buffer,
                                                  uint64_t offset)
{
    return (struct vulkan_place){buffer->handle, offset, buffer->address + offset};
}

VkDeviceAddress vulkan_address_of(const struct vulkan_device *device, VkBuffer buffer);

/* ---- Commands ---- */

/* Stages, and their accesses to memory. Bits above 31 need synchronization2. */
struct vulkan_scope {
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 accesses;
};

#define VULKAN_SCOPE(stage, access)                                                                \
    ((struct vulkan_scope){VK_PIPELINE_STAGE_##stage##_BIT, VK_ACCESS_##access##_BIT})

void vulkan_barrier(const struct vulkan_device *device, VkCommandBuffer commands,
                    struct vulkan_scope before, struct vulkan_scope after);

/* Between a buffer that the device works in and the host's view of it, which may be the same
 * buffer. The read-back has the barriers that follow `writes`, up to the host's reading. */
void vulkan_record_upload(const struct vulkan_device *device, VkCommandBuffer commands,
                          const struct vulkan_buffer *view, const struct vulkan_buffer *buffer,
                          uint64_t nbytes);
void vulkan_record_readback(const struct vulkan_device *device, VkCommandBuffer commands,
                            struct vulkan_scope writes, const struct vulkan_buffer *buffer,
                            const struct vulkan_buffer *view, const VkBufferCopy *copies,
                            uint32_t ncopies);

struct vulkan_queue {
    VkQueue handle;
    uint32_t family;
    const struct vulkan_device *device; /* for vulkan_queue_submit */
};

/* The way to an owner's queues, one in each family. */
struct vulkan_submitter {
    VkResult (*submit)(void *context, uint32_t family, const VkSubmitInfo *info, VkFence fence);
    void *context;
};

/* Such a function, whose context is a struct vulkan_queue that nobody else is using. */
VkResult vulkan_queue_submit(void *queue, uint32_t family, const VkSubmitInfo *info, VkFence fence);

/* The semaphores of a submission. Either may be null. */
struct vulkan_order {
    VkSemaphore awaits, signals;
    uint64_t value; /* to signal, on a timeline */
};

/* A command buffer with its pool and fence, for one thread at a time and any number of runs. */
struct vulkan_commands {
    VkCommandPool pool;
    VkCommandBuffer buffer;
    VkFence fence;
    uint32_t family;
    double submitted_at; /* in seconds */
};

/* The release must follow, even after a failure. */
bool vulkan_commands_init(struct vulkan_commands *commands, const struct vulkan_device *device,
                          uint32_t family, struct error *error);
void vulkan_commands_release(struct vulkan_commands *commands, const struct vulkan_device *device);

/* A run is these three in turn. The first fails on a stuck device. The second ends the recording,
 * and its `order` may be NULL. The third waits for a time that suits `ntiles`. */
bool vulkan_commands_begin(const struct vulkan_commands *commands,
                           const struct vulkan_device *device, struct error *error);
bool vulkan_commands_submit(struct vulkan_commands *commands, const struct vulkan_device *device,
                            struct vulkan_submitter submitter, const struct vulkan_order *order,
                            struct error *error);
bool vulkan_commands_wait(const struct vulkan_commands *commands, struct vulkan_device *device,
                          size_t ntiles, struct error *error);

/* In place of the third: fails when that would have, but never waits. */
bool vulkan_commands_poll(const struct vulkan_commands *commands, struct vulkan_device *device,
                          size_t ntiles, bool *is_done, struct error *error);

#endif
