/* An application's own compute work, before and after a decode. */
#include "layer/job.h"

#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define COMPUTE_STAGE VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT

enum {
    NWORDS = 10,
    RESULT_NBYTES = 4 * (NWORDS + 1),
};

static const uint32_t spirv[] = {
#include "tests/layer/work.inc"
};

static struct app app;
static struct tile tile;
static VkDescriptorSetLayout set_layouts[2];
static VkPipelineLayout layout;
static VkPipeline pipeline;
static VkDescriptorPool descriptors;
static VkDescriptorSet set;

static void create_pipeline(void)
{
    for (int is_pushed = 0; is_pushed < 2; is_pushed++) {
        VkDescriptorSetLayoutBinding binding = {0,
                                                is_pushed
                                                    ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
                                                    : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC,
                                                1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
        VkDescriptorSetLayoutCreateInfo info = {
            TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL,
            is_pushed ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR : 0, 1, &binding};
        MUST(vkCreateDescriptorSetLayout(app.device, &info, NULL, &set_layouts[is_pushed]));
    }
    VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 4 * NWORDS};
    VkPipelineLayoutCreateInfo sets = {
        TYPE(PIPELINE_LAYOUT_CREATE_INFO), NULL, 0, 2, set_layouts, 1, &range};
    MUST(vkCreatePipelineLayout(app.device, &sets, NULL, &layout));

    VkComputePipelineCreateInfo info = {
        .sType = TYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .stage.sType = TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO),
        .stage.stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .stage.pName = "main",
        .layout = layout,
    };
    VkShaderModuleCreateInfo module = {TYPE(SHADER_MODULE_CREATE_INFO), NULL, 0, sizeof spirv,
                                       spirv};
    MUST(vkCreateShaderModule(app.device, &module, NULL, &info.stage.module));
    MUST(vkCreateComputePipelines(app.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkDestroyShaderModule(app.device, info.stage.module, NULL);
}

static VkWriteDescriptorSet write_of(VkDescriptorType type, const VkDescriptorBufferInfo *buffer)
{
    return (VkWriteDescriptorSet){
        .sType = TYPE(WRITE_DESCRIPTOR_SET),
        .dstSet = set,
        .descriptorCount = 1,
        .descriptorType = type,
        .pBufferInfo = buffer,
    };
}

static void create_set(void)
{
    VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, 1};
    VkDescriptorPoolCreateInfo pool = {TYPE(DESCRIPTOR_POOL_CREATE_INFO), NULL, 0, 1, 1, &size};
    MUST(vkCreateDescriptorPool(app.device, &pool, NULL, &descriptors));
    VkDescriptorSetAllocateInfo info = {TYPE(DESCRIPTOR_SET_ALLOCATE_INFO), NULL, descriptors, 1,
                                        set_layouts};
    MUST(vkAllocateDescriptorSets(app.device, &info, &set));
    VkDescriptorBufferInfo buffer = {app.buffer, 0, RESULT_NBYTES};
    VkWriteDescriptorSet write = write_of(size.type, &buffer);
    vkUpdateDescriptorSets(app.device, 1, &write, 0, NULL);
}

static void push(VkCommandBuffer commands, const uint32_t *words, uint32_t first, uint32_t count)
{
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 4 * first, 4 * count,
                       words + first);
}

static VkCommandBuffer begin_work(struct span results, VkDeviceSize input, const uint32_t *words)
{
    VkCommandBuffer commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
    vkCmdBindPipeline(commands, COMPUTE, pipeline);
    vkCmdBindDescriptorSets(commands, COMPUTE, layout, 0, 1, &set, 1, &(uint32_t){results.offset});
    VkDescriptorBufferInfo buffer = {app.buffer, input, 4};
    VkWriteDescriptorSet write = write_of(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, &buffer);
    vkCmdPushDescriptorSetKHR(commands, COMPUTE, layout, 1, 1, &write);
    push(commands, words, 0, NWORDS);
    return commands;
}

static struct job placed(enum form form, uint32_t nregions)
{
    struct job job = {.form = form, .tiles = &tile, .ntiles = 1, .nregions = nregions};
    job_place(&job, &app);
    return job;
}

/* The synchronization checks see the work's two writes, and only the barriers of the decompression
 * stage lie between them. The second dispatch reads what was decoded. */
static void state_is_intact(void)
{
    for (enum form form = 0; form < NFORMS; form++) {
        struct job job = placed(form, 2);
        struct span results = app_take(&app, RESULT_NBYTES);
        uint32_t want[NWORDS + 1] = {10, 11, 12, 13, 14, 15, 16, 17, 18, 19};
        VkDeviceSize input = round_up(job.output.offset, 256);
        VkCommandBuffer commands = begin_work(results, input, want);
        vkCmdDispatch(commands, 1, 1, 1);
        want[1] = want[2] = want[3] = 20;
        push(commands, want, 1, 3);
        want[3] = want[4] = 30;
        push(commands, want, 3, 2);

        app_barrier(commands, COMPUTE_STAGE, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT,
                    DECOMPRESSION_STAGE, DECOMPRESSION_READ | DECOMPRESSION_WRITE);
        job_record(&job, &app, commands);
        want[6] = 40;
        push(commands, want, 6, 1);
        app_barrier(commands, DECOMPRESSION_STAGE, DECOMPRESSION_WRITE, COMPUTE_STAGE,
                    VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
        vkCmdDispatch(commands, 1, 1, 1);
        app_finish(&app, commands);

        want[NWORDS] = load_le32(tile.plain + (input - job.output.offset));
        CHECK_THAT(memcmp(results.bytes, want, sizeof want) == 0, "form %d", form);
        job_check(&job, 2);
    }
}

static void a_dispatch_writes_the_count(void)
{
    for (enum form form = EXT_INDIRECT; form < NFORMS; form += 2) {
        struct job job = placed(form, 5);
        VkCommandBuffer commands = begin_work(job.count, 0, (uint32_t[NWORDS]){3});
        vkCmdDispatch(commands, 1, 1, 1);
        app_barrier(commands, COMPUTE_STAGE, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT,
                    VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT);
        job_record(&job, &app, commands);
        app_finish(&app, commands);
        job_check(&job, 3);
    }
}

/* The decode always runs, and the dispatch after it obeys the condition. */
static void conditions_are_ignored(void)
{
    for (uint32_t i = 0; i < 2 * NFORMS; i++) {
        uint32_t is_true = i % 2;
        struct job job = placed(i / 2, 2), after = placed(i / 2, 1);
        struct span results = app_take(&app, RESULT_NBYTES), word = app_put(&app, &is_true, 4);
        VkCommandBuffer commands = begin_work(results, word.offset, (uint32_t[NWORDS]){7});
        VkConditionalRenderingBeginInfoEXT condition = {TYPE(CONDITIONAL_RENDERING_BEGIN_INFO_EXT),
                                                        NULL, app.buffer, word.offset, 0};
        vkCmdBeginConditionalRenderingEXT(commands, &condition);
        job_record(&job, &app, commands);
        vkCmdDispatch(commands, 1, 1, 1);
        vkCmdEndConditionalRenderingEXT(commands);
        job_record(&after, &app, commands);
        app_finish(&app, commands);
        job_check(&job, 2);
        job_check(&after, 1);
        CHECK_THAT(results.bytes[0] == (is_true ? 7 : UNTOUCHED), "case %u", i);
    }
}

int main(void)
{
    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditions = {
        TYPE(PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT), NULL, VK_TRUE, VK_FALSE};
    VkPhysicalDeviceSynchronization2Features barriers = {
        TYPE(PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES), &conditions, VK_TRUE};
    VkPhysicalDeviceMemoryDecompressionFeaturesNV decompression = {
        TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV), &barriers, VK_TRUE};
    app = (struct app){
        .extensions = {EXT_NAME, NV_NAME, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME,
                       VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME},
        .device_chain = &decompression,
        .more_usage = VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT,
    };
    app_open(&app);
    tile_make(&tile, 1001, 6, 1);
    create_pipeline();
    create_set();

    RUN(state_is_intact);
    RUN(a_dispatch_writes_the_count);
    RUN(conditions_are_ignored);

    vkDestroyDescriptorPool(app.device, descriptors, NULL);
    vkDestroyPipeline(app.device, pipeline, NULL);
    vkDestroyPipelineLayout(app.device, layout, NULL);
    for (size_t i = 0; i < ARRAY_LENGTH(set_layouts); i++)
        vkDestroyDescriptorSetLayout(app.device, set_layouts[i], NULL);
    app_close(&app);
    return 0;
}
