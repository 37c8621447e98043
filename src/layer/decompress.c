#include "layer/decompress.h"

#include "base/bytes.h"
#include "layer/recorder.h"

enum {
    MAX_NWORKGROUPS = 65535,     /* in one dispatch, on any device */
    MAX_NIDLE_WORKGROUPS = 1024, /* that we would rather start than make a pass to count */
};

static void bind(const struct recorder *recorder, enum pipeline pipeline,
                 const struct shader_arguments *arguments)
{
    pipelines_bind(recorder->device, recorder->commands, pipeline, recorder->bindings.uses_heaps,
                   arguments);
}

static bool take_table(struct recorder *recorder, size_t nbytes, struct table *table)
{
    VkResult result =
        tables_take(recorder->device, recorder->family, &recorder->leases, nbytes, table);
    if (result != VK_SUCCESS)
        recorder->result = result;
    return result == VK_SUCCESS;
}

/* The device only reads the table, so the command buffer may run any number of times at once.
 * An NV region starts as an EXT region does. There is only one method, so we never read it. */
static void decompress(VkCommandBuffer commands, const void *regions, size_t stride, size_t count)
{
    struct recorder *recorder = recorder_of(commands);
    bindings_suspend(recorder);
    for (size_t first = 0; first < count; first += MAX_NWORKGROUPS) {
        struct shader_arguments arguments = {
            .max_count = min_u64(count - first, MAX_NWORKGROUPS),
            .stride = sizeof(VkDecompressMemoryRegionEXT),
        };
        struct table table;
        if (!take_table(recorder, arguments.max_count * arguments.stride, &table))
            break;
        for (size_t i = 0; i < arguments.max_count; i++)
            memcpy((uint8_t *)table.bytes + i * arguments.stride,
                   (const uint8_t *)regions + (first + i) * stride, arguments.stride);
        arguments.table = table.address;
        bind(recorder, PIPELINE_DECODE, &arguments);
        recorder->device->next.CmdDispatch(commands, arguments.max_count, 1, 1);
    }
    bindings_restore(recorder);
}

static void barrier(const struct recorder *recorder, VkPipelineStageFlags from,
                    VkAccessFlags writes, VkPipelineStageFlags to, VkAccessFlags reads)
{
    VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, writes, reads};
    recorder->device->next.CmdPipelineBarrier(recorder->commands, from, to, 0, 1, &memory, 0, NULL,
                                              0, NULL);
}

static void count_and_dispatch(struct recorder *recorder, const struct shader_arguments *arguments)
{
    const struct next_device *next = &recorder->device->next;
    struct table size;
    if (!take_table(recorder, sizeof(VkDispatchIndirectCommand), &size))
        return;
    *(VkDispatchIndirectCommand *)size.bytes = (VkDispatchIndirectCommand){0, 1, 1};
    struct shader_arguments counting = {
        .table = size.address,
        .count = arguments->count,
        .max_count = min_u64(arguments->max_count, MAX_NWORKGROUPS),
    };
    bind(recorder, PIPELINE_COUNT, &counting);
    next->CmdDispatch(recorder->commands, 1, 1, 1);
    barrier(recorder, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_WRITE_BIT,
            VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT, VK_ACCESS_INDIRECT_COMMAND_READ_BIT);
    bind(recorder, PIPELINE_DECODE, arguments);
    next->CmdDispatchIndirect(recorder->commands, size.buffer, size.offset);
}

static void decompress_indirect(VkCommandBuffer commands, const struct shader_arguments *arguments)
{
    struct recorder *recorder = recorder_of(commands);
    /* The application may order the count and the regions as indirect commands, though a shader
     * reads them here. This barrier and the last chain with its own. */
    barrier(recorder, VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT, 0, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
            VK_ACCESS_SHADER_READ_BIT);
    bindings_suspend(recorder);
    /* Workgroups past the count leave at once, so to count is only an economy. Simultaneous runs
     * must do without it, as they would share its result. */
    if (arguments->max_count > MAX_NIDLE_WORKGROUPS && !recorder->is_simultaneous) {
        count_and_dispatch(recorder, arguments);
    } else {
        bind(recorder, PIPELINE_DECODE, arguments);
        recorder->device->next.CmdDispatch(commands, min_u64(arguments->max_count, MAX_NWORKGROUPS),
                                           1, 1);
    }
    bindings_restore(recorder);
    barrier(recorder, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
            0);
}

static void VKAPI_CALL decompress_ext(VkCommandBuffer commands,
                                      const VkDecompressMemoryInfoEXT *info)
{
    decompress(commands, info->pRegions, sizeof *info->pRegions, info->regionCount);
}

static void VKAPI_CALL decompress_nv(VkCommandBuffer commands, uint32_t count,
                                     const VkDecompressMemoryRegionNV *regions)
{
    decompress(commands, regions, sizeof *regions, count);
}

static void VKAPI_CALL decompress_indirect_ext(VkCommandBuffer commands, VkFlags64 method,
                                               VkDeviceAddress regions, VkDeviceAddress count,
                                               uint32_t max_count, uint32_t stride)
{
    (void)method;
    struct shader_arguments arguments = {
        .table = regions,
        .count = count,
        .max_count = max_count,
        .stride = stride,
    };
    decompress_indirect(commands, &arguments);
}

static void VKAPI_CALL decompress_indirect_nv(VkCommandBuffer commands, VkDeviceAddress regions,
                                              VkDeviceAddress count, uint32_t stride)
{
    decompress_indirect_ext(commands, VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV, regions,
                            count, MAX_INDIRECT_COUNT, stride);
}

const struct hook decompress_ext_hooks[] = {
    HOOK(CmdDecompressMemoryEXT, decompress_ext),
    HOOK(CmdDecompressMemoryIndirectCountEXT, decompress_indirect_ext),
    {0},
};

const struct hook decompress_nv_hooks[] = {
    HOOK(CmdDecompressMemoryIndirectCountNV, decompress_indirect_nv),
    HOOK(CmdDecompressMemoryNV, decompress_nv),
    {0},
};
