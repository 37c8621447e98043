#include "layer/pipelines.h"

#include "layer/device.h"
#include "layer/selftest.h"

static const uint32_t decode_spirv[] = {
#include "shaders/decode_addresses.inc"
};

static const uint32_t count_spirv[] = {
#include "shaders/count.inc"
};

static VkResult create_layout(struct device *device)
{
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges =
            &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(struct shader_arguments)},
    };
    VkPipelineLayout layout;
    VkResult result = device->next.CreatePipelineLayout(device->handle, &info, NULL, &layout);
    if (result == VK_SUCCESS)
        device->pipelines.layout = layout;
    return result;
}

/* Without a queue that can dispatch, there is nothing to test, nor any way to decode. */
static const VkDeviceQueueCreateInfo *find_compute_queues(const struct device *device,
                                                          const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        if (device->survey.compute_families >> info->pQueueCreateInfos[i].queueFamilyIndex & 1)
            return &info->pQueueCreateInfos[i];
    return NULL;
}

static VkResult compile(struct device *device, enum pipeline pipeline, bool for_heaps,
                        uint32_t width)
{
    struct pipelines *pipelines = &device->pipelines;
    struct pipeline_flags_2 flags = {TYPE_PIPELINE_FLAGS_2, NULL,
                                     PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT};
    bool decodes = pipeline == PIPELINE_DECODE;
    struct shader_request request = {
        .device = device->handle,
        .create_module = device->next.CreateShaderModule,
        .destroy_module = device->next.DestroyShaderModule,
        .create_pipelines = device->next.CreateComputePipelines,
        .next = for_heaps ? &flags : NULL,
        .spirv = decodes ? decode_spirv : count_spirv,
        .spirv_nbytes = decodes ? sizeof decode_spirv : sizeof count_spirv,
        .layout = for_heaps ? VK_NULL_HANDLE : pipelines->layout,
        .subgroups = decodes ? device->survey.subgroups : (struct shader_subgroups){0},
        .width = width,
    };
    return shader_create_pipeline(&request, for_heaps ? &pipelines->for_heaps[pipeline]
                                                      : &pipelines->plain[pipeline]);
}

static VkResult compile_decoder_that_works(struct device *device,
                                           const VkDeviceQueueCreateInfo *queues, uint32_t *width)
{
    VkPipeline *decoder = &device->pipelines.plain[PIPELINE_DECODE];
    for (*width = shader_default_width(&device->survey.subgroups); *width >= SHADER_MIN_WIDTH;
         *width /= 2) {
        bool has_passed = false;
        VkResult result = compile(device, PIPELINE_DECODE, false, *width);
        if (result == VK_SUCCESS)
            result = selftest_decode(device, queues, &has_passed);
        if (result != VK_SUCCESS || has_passed)
            return result;
        device->next.DestroyPipeline(device->handle, *decoder, NULL);
        *decoder = VK_NULL_HANDLE;
    }
    return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult pipelines_init(struct device *device, const VkDeviceCreateInfo *info)
{
    const VkDeviceQueueCreateInfo *queues = find_compute_queues(device, info);
    if (!queues)
        return VK_SUCCESS;
    uint32_t width = 0;
    VkResult result = create_layout(device);
    if (result == VK_SUCCESS)
        result = compile_decoder_that_works(device, queues, &width);
    if (result == VK_SUCCESS)
        result = compile(device, PIPELINE_COUNT, false, width);
    for (int i = 0; result == VK_SUCCESS && device->has_heaps && i < NPIPELINES; i++)
        result = compile(device, i, true, width);
    return result;
}

void pipelines_release(struct device *device)
{
    for (int i = 0; i < NPIPELINES; i++) {
        device->next.DestroyPipeline(device->handle, device->pipelines.for_heaps[i], NULL);
        device->next.DestroyPipeline(device->handle, device->pipelines.plain[i], NULL);
    }
    device->next.DestroyPipelineLayout(device->handle, device->pipelines.layout, NULL);
}

void pipelines_bind(const struct device *device, VkCommandBuffer commands, enum pipeline pipeline,
                    bool uses_heaps, const struct shader_arguments *arguments)
{
    const struct pipelines *pipelines = &device->pipelines;
    device->next.CmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                                 (uses_heaps ? pipelines->for_heaps : pipelines->plain)[pipeline]);
    if (uses_heaps) {
        struct push_data data = {TYPE_PUSH_DATA, .bytes = arguments, .nbytes = sizeof *arguments};
        device->next.CmdPushDataEXT(commands, &data);
    } else {
        device->next.CmdPushConstants(commands, pipelines->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0,
                                      sizeof *arguments, arguments);
    }
}
