#include "layer/usage.h"

#include <string.h>

#include "layer/chain.h"
#include "layer/recorder.h"

#define USAGE_2 VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR

bool usage_2_comes_with(const char *extension)
{
    return strcmp(extension, VK_KHR_MAINTENANCE_5_EXTENSION_NAME) == 0 ||
           strcmp(extension, "VK_KHR_extended_flags") == 0;
}

bool usage_is_chained(const void *head)
{
    return chain_find(head, USAGE_2);
}

void usage_translate(struct scratch *scratch, bool takes_usage_2, void *head,
                     VkBufferUsageFlags *usage)
{
    const VkBufferUsageFlags2CreateInfoKHR *given = chain_find(head, USAGE_2);
    if (!given)
        return;
    /* The shader needs only the address. Storage usage would not be harmless, since commands that
     * take an address must declare it. */
    VkFlags64 bits = given->usage & ~VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT;
    if (!bits) /* which is not valid */
        bits = VK_BUFFER_USAGE_TRANSFER_DST_BIT;

    if (!takes_usage_2) {
        *usage = (VkBufferUsageFlags)bits;
        chain_remove(scratch, head, USAGE_2);
    } else if (bits != given->usage) {
        VkBufferUsageFlags2CreateInfoKHR *copy = chain_edit(scratch, head, USAGE_2, sizeof *copy);
        if (copy)
            copy->usage = bits;
    }
}

static VkResult VKAPI_CALL create_buffer(VkDevice handle, const VkBufferCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    const struct device *device = device_of(handle);
    struct scratch scratch = {.host = &device->host};
    VkBufferCreateInfo info = *given;
    usage_translate(&scratch, device->takes_usage_2, &info, &info.usage);
    VkResult result = scratch.has_failed
                          ? VK_ERROR_OUT_OF_HOST_MEMORY
                          : device->next.CreateBuffer(handle, &info, allocator, buffer);
    scratch_release(&scratch);
    return result;
}

static void VKAPI_CALL get_requirements(VkDevice handle,
                                        const VkDeviceBufferMemoryRequirements *given,
                                        VkMemoryRequirements2 *requirements)
{
    const struct device *device = device_of(handle);
    struct scratch scratch = {.host = &device->host};
    VkBufferCreateInfo buffer = *given->pCreateInfo;
    usage_translate(&scratch, device->takes_usage_2, &buffer, &buffer.usage);
    VkDeviceBufferMemoryRequirements info = *given;
    info.pCreateInfo = &buffer;
    device->next.GetDeviceBufferMemoryRequirements(handle, &info, requirements);
    scratch_release(&scratch);
}

/* A binding repeats the usage of its buffer. */
static void VKAPI_CALL bind_descriptor_buffers(VkCommandBuffer commands, uint32_t count,
                                               const VkDescriptorBufferBindingInfoEXT *given)
{
    struct recorder *recorder = recorder_of(commands);
    const struct device *device = recorder->device;
    bindings_use_heaps(recorder, false);

    struct scratch scratch = {.host = &device->host};
    VkDescriptorBufferBindingInfoEXT *infos = scratch_copy(&scratch, given, count * sizeof *infos);
    for (uint32_t i = 0; infos && i < count; i++)
        usage_translate(&scratch, device->takes_usage_2, &infos[i], &infos[i].usage);
    if (recorder_check(recorder, &scratch))
        device->next.CmdBindDescriptorBuffersEXT(commands, count, infos);
    scratch_release(&scratch);
}

const struct hook usage_hooks[] = {
    HOOK(CmdBindDescriptorBuffersEXT, bind_descriptor_buffers),
    HOOK(CreateBuffer, create_buffer),
    HOOK(GetDeviceBufferMemoryRequirements, get_requirements),
    {0},
};
