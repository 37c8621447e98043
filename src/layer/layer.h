/* The layer's records of an application's instances, devices and command buffers. It intercepts
 * calls, puts back the state that a decode disturbs, and leaves the decoding to lib/vulkan.
 *
 * Each of its files calls only those above it in this header. */
#ifndef GDTOOL_LAYER_LAYER_H
#define GDTOOL_LAYER_LAYER_H

#include "layer/chain.h"
#include "layer/newer.h"
#include "layer/tables.h"
#include "vulkan/decoder.h"

/* A table of hooks ends with a null name. Each also serves its name with KHR at the end. */
struct hook {
    const char *name;
    PFN_vkVoidFunction function;
};

#define HOOK(name, function)                                                                       \
    {                                                                                              \
        "vk" #name, (PFN_vkVoidFunction)(function)                                                 \
    }

struct instance {
    struct entry entry;
    struct vulkan_instance core;
    bool is_forced; /* to serve even what the driver has, and on a driver that cuts loops short */
    struct {
        PFN_vkGetInstanceProcAddr GetInstanceProcAddr;
        PFN_vkDestroyInstance DestroyInstance;
        PFN_vkGetPhysicalDeviceExternalBufferProperties GetPhysicalDeviceExternalBufferProperties;
    } next;
};

/* A physical device, and who has each of EXTENSION_EXT and EXTENSION_NV on it. */
struct offer {
    struct vulkan_physical physical;
    unsigned from_driver, from_layer; /* no extension is in both */
};

enum {
    BOTH_EXTENSIONS = EXTENSION_EXT | EXTENSION_NV,

    /* The least that the specification allows, and what one dispatch can take. */
    MAX_INDIRECT_COUNT = VULKAN_MAX_NWORKGROUPS,
};

#define LAYER_MODE ((struct vulkan_mode){.method = GPU_COMPUTE})

/* What the layer calls in whatever lies below it: another layer, or the driver. */
#define DEVICE_FUNCTIONS(X)                                                                        \
    X(AllocateCommandBuffers)                                                                      \
    X(BeginCommandBuffer)                                                                          \
    X(CmdBeginConditionalRenderingEXT)                                                             \
    X(CmdBindDescriptorBufferEmbeddedSamplersEXT)                                                  \
    X(CmdBindDescriptorBuffersEXT)                                                                 \
    X(CmdBindDescriptorSets)                                                                       \
    X(CmdBindPipeline)                                                                             \
    X(CmdEndConditionalRenderingEXT)                                                               \
    X(CmdPipelineBarrier2)                                                                         \
    X(CmdPushConstants)                                                                            \
    X(CmdResetEvent2)                                                                              \
    X(CmdSetDescriptorBufferOffsetsEXT)                                                            \
    X(CmdSetEvent2)                                                                                \
    X(CmdWaitEvents2)                                                                              \
    X(CmdWriteBufferMarker2AMD)                                                                    \
    X(CmdWriteTimestamp2)                                                                          \
    X(CreateBuffer)                                                                                \
    X(CreateCommandPool)                                                                           \
    X(CreateRenderPass2)                                                                           \
    X(DestroyCommandPool)                                                                          \
    X(DestroyDevice)                                                                               \
    X(EndCommandBuffer)                                                                            \
    X(FreeCommandBuffers)                                                                          \
    X(GetDeviceBufferMemoryRequirements)                                                           \
    X(GetDeviceQueue)                                                                              \
    X(GetDeviceQueue2)                                                                             \
    X(QueueSubmit2)                                                                                \
    X(ResetCommandBuffer)                                                                          \
    X(ResetCommandPool)

/* Those whose types old headers lack. */
#define NEWER_DEVICE_FUNCTIONS(X)                                                                  \
    X(CmdBeginConditionalRendering2EXT, condition_2_command)                                       \
    X(CmdBindDescriptorBufferEmbeddedSamplers2EXT, opaque_command)                                 \
    X(CmdBindDescriptorSets2, opaque_command)                                                      \
    X(CmdBindResourceHeapEXT, opaque_command)                                                      \
    X(CmdBindSamplerHeapEXT, opaque_command)                                                       \
    X(CmdBindShadersEXT, bind_shaders_command)                                                     \
    X(CmdPushConstants2, push_constants_command)                                                   \
    X(CmdPushDataEXT, push_data_command)                                                           \
    X(CmdPushDescriptorSet, PFN_vkCmdPushDescriptorSetKHR)                                         \
    X(CmdPushDescriptorSet2, opaque_command)                                                       \
    X(CmdPushDescriptorSetWithTemplate, PFN_vkCmdPushDescriptorSetWithTemplateKHR)                 \
    X(CmdPushDescriptorSetWithTemplate2, opaque_command)                                           \
    X(CmdSetDescriptorBufferOffsets2EXT, opaque_command)                                           \
    X(CmdWriteMarkerToMemoryAMD, marker_command)

/* A function that the device lacks is NULL. */
struct next_device {
    PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
    DEVICE_FUNCTIONS(VULKAN_FUNCTION_FIELD)
#define X(name, type) type name;
    NEWER_DEVICE_FUNCTIONS(X)
#undef X
};

/* Unless it enables an extension that the layer serves, its calls go past us. */
struct device {
    struct entry entry;
    struct next_device next;
    struct offer offer;
    unsigned served;    /* the enabled extensions that are ours */
    bool takes_usage_2; /* with what is enabled */
    bool has_heaps;     /* descriptorHeap is enabled */

    struct vulkan_device core;
    struct vulkan_decoder decoder;
    struct tables tables;
};

/* The application's state that a decode must set aside and put back. The shaders have no
 * descriptors, so they disturb none. */
struct state {
    enum {
        COMPUTE_UNBOUND,
        COMPUTE_PIPELINE,
        COMPUTE_SHADER
    } compute;
    VkPipeline pipeline;
    uint64_t shader;

    enum {
        CONDITION_NONE,
        CONDITION_BY_BUFFER,
        CONDITION_BY_ADDRESS
    } condition;
    VkConditionalRenderingBeginInfoEXT by_buffer;
    struct condition_2 by_address;

    bool uses_heaps;
    struct push *pushes;
};

/* A command buffer. It needs no lock, since the application must hold the buffer's pool for every
 * call that reaches it. */
struct recorder {
    struct entry entry;
    struct recorder *next, **link; /* in the pool's list */
    struct device *device;
    VkCommandBuffer commands;
    uint32_t family;
    bool is_secondary;

    /* Since the last reset. */
    VkResult result; /* for vkEndCommandBuffer, as a command cannot return one */
    bool is_simultaneous;
    struct lease *leases;
    struct state state;
};

/* Takes an instance or a physical device. */
static inline struct instance *instance_of(const void *handle)
{
    return registry_find(dispatch_key(handle));
}

/* Takes a device or a queue. */
static inline struct device *device_of(const void *handle)
{
    return registry_find(dispatch_key(handle));
}

static inline struct recorder *recorder_of(VkCommandBuffer commands)
{
    return registry_find((struct key){.handle = (uintptr_t)commands});
}

/* False if the scratch ran out of memory, which then fails the recording. */
static inline bool recorder_check(struct recorder *recorder, const struct scratch *scratch)
{
    if (scratch->has_failed)
        recorder->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return !scratch->has_failed;
}

static inline VkResult result_of(const struct error *error)
{
    switch (error->kind) {
    case ERROR_MEMORY:
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    case ERROR_DEVICE_MEMORY:
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    case ERROR_DEVICE_LOST:
        return VK_ERROR_DEVICE_LOST;
    default:
        return VK_ERROR_FEATURE_NOT_PRESENT;
    }
}

/* ---- state.c ---- */

/* Descriptor heaps and push data exclude descriptor sets and push constants: a command of either
 * kind voids all that the other has set. */
void state_use_heaps(struct recorder *recorder, bool uses_heaps);

void state_suspend(const struct recorder *recorder);
void state_restore(const struct recorder *recorder);
void state_reset(struct recorder *recorder);

extern const struct hook state_hooks[];
extern const struct hook heaps_hooks[]; /* only for a device with descriptor heaps */

/* ---- recorder.c ---- */

/* Frees the records of any pools that the application has not destroyed. */
void recorder_forget_pools(struct device *device);

extern const struct hook recorder_hooks[], decompress_ext_hooks[], decompress_nv_hooks[];

/* ---- translate.c ---- */

/* Whether a device of this version, with these extensions, takes VkBufferUsageFlags2CreateInfo. */
bool usage_2_is_known(uint32_t version, unsigned extensions);

/* `head` is the caller's own copy of a structure, and `usage` is the 32-bit field in it. That takes
 * the place of a VkBufferUsageFlags2CreateInfo if the driver does not know one. */
void usage_translate(struct scratch *scratch, bool takes_usage_2, void *head,
                     VkBufferUsageFlags *usage);

extern const struct hook translate_hooks[];

/* ---- instance.c ---- */

bool offer_on(VkPhysicalDevice physical, struct offer *offer, struct error *error);

VkResult VKAPI_CALL instance_create(const VkInstanceCreateInfo *given,
                                    const VkAllocationCallbacks *allocator, VkInstance *handle);

extern const struct hook instance_hooks[];

#endif
