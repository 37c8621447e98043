/* An application with descriptor heaps, push data and shader objects, on a driver that has them.
 * `make check-vulkan-sid` has one; elsewhere replay.c checks the same against the spy. */
#include "layer/job.h"

#ifdef VK_EXT_descriptor_heap
enum {
    NWORDS = 10,
    RESULT_NBYTES = 4 * (NWORDS + 1),
    SLOT_NBYTES = 256, /* of the heap: room for any descriptor of a buffer */
};

static const uint32_t spirv[] = {
#include "tests/layer/work.inc"
};

static struct app app;
static struct tile tile;
static VkPipeline pipeline;
static VkShaderEXT shader;

static void create_work(void)
{
    VkDescriptorSetAndBindingMappingEXT slots[2];
    for (uint32_t set = 0; set < ARRAY_LENGTH(slots); set++) {
        slots[set] = (VkDescriptorSetAndBindingMappingEXT){
            .sType = TYPE(DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT),
            .descriptorSet = set,
            .bindingCount = 1,
            .resourceMask = VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
            .source = VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
            .sourceData.constantOffset.heapOffset = set * SLOT_NBYTES,
        };
    }
    VkShaderDescriptorSetAndBindingMappingInfoEXT mapping = {
        TYPE(SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT), NULL, ARRAY_LENGTH(slots), slots};
    VkShaderCreateInfoEXT object = {
        .sType = TYPE(SHADER_CREATE_INFO_EXT),
        .pNext = &mapping,
        .flags = VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT,
        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = sizeof spirv,
        .pCode = spirv,
        .pName = "main",
    };
    MUST(vkCreateShadersEXT(app.device, 1, &object, NULL, &shader));

    VkShaderModuleCreateInfo code = {TYPE(SHADER_MODULE_CREATE_INFO), &mapping, 0, sizeof spirv,
                                     spirv};
    VkPipelineCreateFlags2CreateInfo flags = {TYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO), NULL,
                                              VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT};
    VkComputePipelineCreateInfo info = {
        .sType = TYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .pNext = &flags,
        .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), &code, .stage = object.stage,
                  .pName = "main"},
    };
    MUST(vkCreateComputePipelines(app.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
}

static void bind_heap(VkCommandBuffer commands, const VkDeviceAddressRangeEXT buffers[2])
{
    VkPhysicalDeviceDescriptorHeapPropertiesEXT limits = {
        .sType = TYPE(PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT)};
    VkPhysicalDeviceProperties2 all = {.sType = TYPE(PHYSICAL_DEVICE_PROPERTIES_2),
                                       .pNext = &limits};
    vkGetPhysicalDeviceProperties2(app.physical, &all);
    VkDeviceSize nbytes = 2 * SLOT_NBYTES + limits.minResourceHeapReservedRange;
    struct span heap = app_take(&app, nbytes);
    for (int i = 0; i < 2; i++) {
        VkResourceDescriptorInfoEXT info = {TYPE(RESOURCE_DESCRIPTOR_INFO_EXT),
                                            NULL,
                                            VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                            {.pAddressRange = &buffers[i]}};
        VkHostAddressRangeEXT slot = {heap.bytes + i * SLOT_NBYTES, limits.bufferDescriptorSize};
        MUST(vkWriteResourceDescriptorsEXT(app.device, 1, &info, &slot));
    }
    VkBindHeapInfoEXT bind = {TYPE(BIND_HEAP_INFO_EXT),
                              NULL,
                              {heap.address, nbytes},
                              2 * SLOT_NBYTES,
                              limits.minResourceHeapReservedRange};
    vkCmdBindResourceHeapEXT(commands, &bind);
}

static void state_is_intact(void)
{
    for (int i = 0; i < 2 * NFORMS; i++) {
        struct job job = {.form = i / 2, .tiles = &tile, .ntiles = 1, .nregions = 2};
        job_place(&job, &app);
        uint32_t want[NWORDS + 1] = {10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20};
        struct span results = app_take(&app, RESULT_NBYTES),
                    input = app_put(&app, &want[NWORDS], 4);

        VkCommandBuffer commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
        if (i % 2)
            vkCmdBindShadersEXT(commands, 1, &(VkShaderStageFlagBits){VK_SHADER_STAGE_COMPUTE_BIT},
                                &shader);
        else
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        bind_heap(commands, (VkDeviceAddressRangeEXT[]){{results.address, RESULT_NBYTES},
                                                        {input.address, 4}});
        vkCmdPushDataEXT(
            commands, &(VkPushDataInfoEXT){TYPE(PUSH_DATA_INFO_EXT), NULL, 0, {want, 4 * NWORDS}});
        job_record(&job, &app, commands);
        vkCmdDispatch(commands, 1, 1, 1);
        app_finish(&app, commands);
        CHECK_THAT(memcmp(results.bytes, want, sizeof want) == 0, "case %d", i);
        job_check(&job, 2);
    }
}

static bool run_on_heaps(void)
{
    VkPhysicalDeviceShaderObjectFeaturesEXT objects = {
        TYPE(PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT), NULL, VK_TRUE};
    VkPhysicalDeviceMaintenance5Features maintenance5 = {
        TYPE(PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES), &objects, VK_TRUE};
    VkPhysicalDeviceDescriptorHeapFeaturesEXT heaps = {
        TYPE(PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT), &maintenance5, VK_TRUE, VK_FALSE};
    app = (struct app){
        .version = VK_API_VERSION_1_4,
        .extensions = {EXT_NAME, NV_NAME, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME,
                       VK_EXT_SHADER_OBJECT_EXTENSION_NAME},
        .device_chain = &heaps,
        .more_usage = VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT,
    };
    app_open_instance(&app);
    bool has_heaps = app_is_offered(&app, NULL, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME);
    if (has_heaps) {
        MUST(app_create_device(&app));
        app_furnish(&app);
        tile_make(&tile, 1001, 6, 1);
        create_work();
        RUN(state_is_intact);
        vkDestroyShaderEXT(app.device, shader, NULL);
        vkDestroyPipeline(app.device, pipeline, NULL);
        app_close_device(&app);
    }
    app_close_instance(&app);
    return has_heaps;
}
#else
static bool run_on_heaps(void)
{
    return false;
}
#endif

int main(void)
{
    if (!run_on_heaps())
        puts("not run: these headers or this driver have no descriptor heaps");
    return 0;
}
