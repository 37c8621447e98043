#include "layer/selftest.h"

#include <string.h>

enum {
    PLAIN_NBYTES = 1501,
};

/* Letters of unequal frequency, between copies from near and far. */
static void fill_plain(uint8_t plain[PLAIN_NBYTES])
{
    uint32_t seed = 1;
    for (size_t i = 0; i < PLAIN_NBYTES; i++) {
        seed = seed * 1664525 + 1013904223;
        size_t row = i / 64, distance = 1 + row * 37 % (row * 64 + 16);
        plain[i] = i % 64 < 16 ? 'a' + (seed >> 28) * (seed >> 24 & 15) / 16 : plain[i - distance];
    }
}

/* Those bytes as a dynamic block, from `gdtool --format=raw`, so that we need no encoder. */
static const uint32_t tile[] = {
    0x56BB9395, 0x70DE8D3D, 0x64D8E09C, 0xFBA74C73, 0x43125033, 0xB13E82B5, 0x16FA3108, 0x90F1BA72,
    0xED661888, 0x16C0447B, 0x1E86B0B8, 0x263E3083, 0x7102AE28, 0x565227BC, 0x1B98FFD8, 0x8A6AF3FD,
    0x4D38E9CD, 0x1E2930F6, 0xF4A16D70, 0x34A10F32, 0x1C508D32, 0x01F7B79D, 0x97CC74CA, 0xE9278955,
    0x697E4792, 0x5FFEBA4D, 0xBFA7E8CA, 0x8E6CF8EA, 0x8C4B0C6D, 0x89405471, 0xFE189525, 0x3A446134,
    0x681531D9, 0xB5750F7C, 0x66BC750B, 0x7250F4D5, 0x9C6F377F, 0x50D8F331, 0x0C4A8272, 0x23718939,
    0x3227ACB2, 0xADD077C2, 0x83D8506A, 0x031094E6, 0x0262D587, 0xB2BB6F43, 0xB9F7514A, 0xFD4B4335,
    0xB2F42D8A, 0xE61509AA, 0x5F88D341, 0x007810B1, 0xE42D85F7, 0xF1D70782, 0x9B4DDFB9, 0xB3EE1DA7,
    0xBD5B8A2B, 0x5C6D2A28, 0x010B92F7, 0x1A32BD4E, 0xF779FF7B, 0x000DAD45, 0x0002951A, 0x001C9B1C,
    0xEB8B75D4, 0x0002C57C, 0x00043DF0, 0x00000007, 0x00000006, 0x0055EE0D, 0x00001B7F, 0x0000002D,
    0x00000000, 0x00000000, 0x0000000B, 0x00000001, 0x0000006A, 0x00000019, 0x0000123B, 0x00000127,
    0x000109F9, 0x0000009F, 0x0000000B, 0x00000000, 0x00171E9C, 0x00000000, 0x00000000, 0x00000006,
    0x00000002, 0x0000000D, 0x00000000, 0x0001335A, 0x00002C55, 0x00000000, 0x00000000, 0x0000000E,
    0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000,
    0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000,
    0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000, 0x00000000,
};

/* What the device sees. */
struct bench {
    VkDecompressMemoryRegionEXT region;
    uint8_t tile[sizeof tile];
    uint8_t plain[PLAIN_NBYTES];
};

static VkResult record(struct device *device, VkCommandBuffer commands, VkDeviceAddress region)
{
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkResult result = device->next.BeginCommandBuffer(commands, &begin);
    if (result != VK_SUCCESS)
        return result;
    struct shader_arguments arguments = {
        .table = region,
        .max_count = 1,
        .stride = sizeof(VkDecompressMemoryRegionEXT),
    };
    pipelines_bind(device, commands, PIPELINE_DECODE, false, &arguments);
    device->next.CmdDispatch(commands, 1, 1, 1);
    VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_SHADER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    device->next.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                                    VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0, NULL);
    return device->next.EndCommandBuffer(commands);
}

static VkResult submit(struct device *device, const VkDeviceQueueCreateInfo *queues,
                       VkCommandBuffer commands)
{
    VkQueue queue;
    VkDeviceQueueInfo2 which = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL, queues->flags,
                                queues->queueFamilyIndex, 0};
    /* Early versions of Vulkan 1.1 forbid the newer function without flags. */
    if (queues->flags)
        device->next.GetDeviceQueue2(device->handle, &which, &queue);
    else
        device->next.GetDeviceQueue(device->handle, which.queueFamilyIndex, 0, &queue);
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
    };
    VkResult result = device->adopt(device->handle, queue);
    if (result == VK_SUCCESS)
        result = device->next.QueueSubmit(queue, 1, &info, VK_NULL_HANDLE);
    return result == VK_SUCCESS ? device->next.QueueWaitIdle(queue) : result;
}

static VkResult run(struct device *device, const VkDeviceQueueCreateInfo *queues,
                    VkDeviceAddress region)
{
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = queues->queueFamilyIndex,
    };
    VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandBufferCount = 1,
    };
    VkResult result =
        device->next.CreateCommandPool(device->handle, &pool, NULL, &info.commandPool);
    if (result != VK_SUCCESS)
        return result;
    VkCommandBuffer commands;
    result = device->next.AllocateCommandBuffers(device->handle, &info, &commands);
    if (result == VK_SUCCESS)
        result = device->adopt(device->handle, commands);
    if (result == VK_SUCCESS)
        result = record(device, commands, region);
    if (result == VK_SUCCESS)
        result = submit(device, queues, commands);
    device->next.DestroyCommandPool(device->handle, info.commandPool, NULL);
    return result;
}

VkResult selftest_decode(struct device *device, const VkDeviceQueueCreateInfo *queues,
                         bool *has_passed)
{
    struct lease *leases = NULL;
    struct table table;
    VkResult result =
        tables_take(device, queues->queueFamilyIndex, &leases, sizeof(struct bench), &table);
    if (result != VK_SUCCESS)
        return result;
    struct bench *bench = table.bytes;
    *bench = (struct bench){
        .region.srcAddress = table.address + offsetof(struct bench, tile),
        .region.dstAddress = table.address + offsetof(struct bench, plain),
        .region.compressedSize = sizeof tile,
        .region.decompressedSize = PLAIN_NBYTES,
    };
    memcpy(bench->tile, tile, sizeof tile);

    result = run(device, queues, table.address);
    uint8_t plain[PLAIN_NBYTES];
    fill_plain(plain);
    *has_passed = result == VK_SUCCESS && memcmp(bench->plain, plain, PLAIN_NBYTES) == 0;
    tables_give_back(device, &leases);
    return result;
}
