/* Just which commands the layer records around a decode, also for the kinds of state that lavapipe
 * lacks or cannot show. The spy takes them in the driver's place. */
#include "layer/job.h"
#include "layer/newer.h"
#include "layer/spy.h"

#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT
#define VERTEX VK_SHADER_STAGE_VERTEX_BIT
#define HANDLE(type, number) ((type)(uintptr_t)(number)) /* NOLINT */
#define DECODE "decoder; arguments; dispatch 1"
#define HEAP_DECODE "decoder for heaps; arguments as data; dispatch 1"

enum {
    ARGUMENTS_NBYTES = 56,
    MAX_FAKE_HANDLE = 99,
};

static struct app app;
static struct job job;
static VkCommandBuffer commands;
static VkPipeline pipelines[4]; /* in the order that the layer makes them */
static size_t npipelines;

#define COMMAND(name, type) ((type)vkGetDeviceProcAddr(app.device, #name))

static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                         const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkBaseOutStructure *at = (void *)info;
    while (at->pNext->sType != TYPE_DESCRIPTOR_HEAP_FEATURES)
        at = at->pNext;
    at->pNext = at->pNext->pNext;
    return REAL(vkCreateDevice)(physical, info, allocator, device);
}

static VkResult VKAPI_CALL create_pipeline(VkDevice device, VkPipelineCache cache, uint32_t count,
                                           const VkComputePipelineCreateInfo *given,
                                           const VkAllocationCallbacks *allocator,
                                           VkPipeline *pipeline)
{
    static VkPipelineLayout layout;
    VkComputePipelineCreateInfo info = *given;
    const struct pipeline_flags_2 *flags = info.pNext;
    CHECK(npipelines < ARRAY_LENGTH(pipelines));
    if (npipelines < 2)
        layout = info.layout;
    else
        CHECK(!info.layout && flags->flags == PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT);
    info.layout = layout;
    info.pNext = NULL;
    MUST(REAL(vkCreateComputePipelines)(device, cache, count, &info, allocator, pipeline));
    pipelines[npipelines++] = *pipeline;
    return VK_SUCCESS;
}

static VkResult VKAPI_CALL begin_buffer(VkCommandBuffer buffer,
                                        const VkCommandBufferBeginInfo *given)
{
    VkCommandBufferInheritanceInfo inheritance = {.sType = TYPE(COMMAND_BUFFER_INHERITANCE_INFO)};
    VkCommandBufferBeginInfo info = *given;
    info.pInheritanceInfo = info.pInheritanceInfo ? &inheritance : NULL;
    return REAL(vkBeginCommandBuffer)(buffer, &info);
}

/* Until the test has a command buffer, these serve the layer's self-test. */

static void VKAPI_CALL bind_pipeline(VkCommandBuffer buffer, VkPipelineBindPoint point,
                                     VkPipeline pipeline)
{
    static const char *const names[] = {"decoder", "counter", "decoder for heaps",
                                        "counter for heaps"};
    if (!commands)
        REAL(vkCmdBindPipeline)(buffer, point, pipeline);
    else if ((uintptr_t)pipeline <= MAX_FAKE_HANDLE)
        spy_log("pipeline %d", (int)(uintptr_t)pipeline);
    for (size_t i = 0; commands && i < npipelines; i++)
        if (pipeline == pipelines[i])
            spy_log("%s", names[i]);
}

static void VKAPI_CALL push_constants(VkCommandBuffer buffer, VkPipelineLayout layout,
                                      VkShaderStageFlags stages, uint32_t offset, uint32_t nbytes,
                                      const void *bytes)
{
    if (!commands)
        REAL(vkCmdPushConstants)(buffer, layout, stages, offset, nbytes, bytes);
    else if (nbytes == ARGUMENTS_NBYTES)
        spy_log("arguments");
    else
        spy_log("push %d %#x %u %.*s", (int)(uintptr_t)layout, stages, offset, (int)nbytes,
                (const char *)bytes);
}

static void VKAPI_CALL dispatch(VkCommandBuffer buffer, uint32_t x, uint32_t y, uint32_t z)
{
    if (!commands)
        REAL(vkCmdDispatch)(buffer, x, y, z);
    else
        spy_log("dispatch %u", x * y * z);
}

static void VKAPI_CALL barrier(VkCommandBuffer buffer, VkPipelineStageFlags from,
                               VkPipelineStageFlags to, VkDependencyFlags flags, uint32_t count,
                               const VkMemoryBarrier *barriers, uint32_t nbuffers,
                               const VkBufferMemoryBarrier *buffers, uint32_t nimages,
                               const VkImageMemoryBarrier *images)
{
    if (!commands)
        REAL(vkCmdPipelineBarrier)
    (buffer, from, to, flags, count, barriers, nbuffers, buffers, nimages, images);
    else spy_log("barrier %#x:%#x %#x:%#x", from, barriers->srcAccessMask, to,
                 barriers->dstAccessMask);
}

static void log_chain(const void *next)
{
    for (const struct push_bank *at = next; at; at = at->next) {
        if (at->type == TYPE_PUSH_BANK)
            spy_log("bank %u", at->bank);
        else
            spy_log("range %u",
                    ((const VkPipelineLayoutCreateInfo *)at)->pPushConstantRanges->size);
    }
}

static void VKAPI_CALL push_constants_2(VkCommandBuffer buffer, const struct push_constants *call)
{
    CHECK(call->type == TYPE_PUSH_CONSTANTS);
    push_constants(buffer, call->layout, call->stages, call->offset, call->nbytes, call->bytes);
    log_chain(call->next);
}

static void VKAPI_CALL push_data(VkCommandBuffer buffer, const struct push_data *data)
{
    CHECK(buffer == commands && data->type == TYPE_PUSH_DATA);
    if (data->nbytes == ARGUMENTS_NBYTES)
        spy_log("arguments as data");
    else
        spy_log("data %u %.*s", data->offset, (int)data->nbytes, (const char *)data->bytes);
    log_chain(data->next);
}

static void VKAPI_CALL bind_shaders(VkCommandBuffer buffer, uint32_t count,
                                    const VkShaderStageFlagBits *stages, const uint64_t *shaders)
{
    CHECK(buffer == commands);
    for (uint32_t i = 0; i < count; i++)
        spy_log("shader %#x %d", stages[i], shaders ? (int)shaders[i] : 0);
}

static void VKAPI_CALL begin_condition(VkCommandBuffer buffer, const struct condition_2 *info)
{
    CHECK(buffer == commands);
    spy_log("if %d %u", (int)info->address, info->flags);
}

/* These take more arguments, and read none. */

static void VKAPI_CALL dispatch_indirect(void)
{
    spy_log("indirect dispatch");
}

static void VKAPI_CALL end_condition(void)
{
    spy_log("end if");
}

static void VKAPI_CALL bind_descriptors(void)
{
    spy_log("descriptors");
}

static void expect_decode(const char *want, int line)
{
    job_record(&job, &app, commands);
    spy_expect_log(want, __FILE__, line);
}

#define EXPECT_DECODE(want) expect_decode(want, __LINE__)

static void begin(VkCommandBufferUsageFlags usage)
{
    commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, usage);
}

static void push(int layout, VkShaderStageFlags stages, uint32_t offset, const char *text)
{
    vkCmdPushConstants(commands, HANDLE(VkPipelineLayout, layout), stages, offset, strlen(text),
                       text);
}

static void pipelines_and_shaders(void)
{
    begin(0);
    EXPECT_DECODE(DECODE);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, HANDLE(VkPipeline, 1));
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, HANDLE(VkPipeline, 2));
    EXPECT_DECODE("pipeline 1; pipeline 2; " DECODE "; pipeline 1");

    bind_shaders_command bind = COMMAND(vkCmdBindShadersEXT, bind_shaders_command);
    VkShaderStageFlagBits stages[] = {VERTEX, COMPUTE};
    bind(commands, 1, stages, (uint64_t[]){3});
    EXPECT_DECODE("shader 0x1 3; " DECODE "; pipeline 1");
    bind(commands, 2, stages, (uint64_t[]){4, 5});
    EXPECT_DECODE("shader 0x1 4; shader 0x20 5; " DECODE "; shader 0x20 5");
    bind(commands, 1, &stages[1], NULL);
    EXPECT_DECODE("shader 0x20 0; " DECODE "; shader 0x20 0");

    push(1, COMPUTE, 0, "gone");
    MUST(vkResetCommandBuffer(commands, 0));
    MUST(vkBeginCommandBuffer(
        commands, &(VkCommandBufferBeginInfo){.sType = TYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    EXPECT_DECODE("push 1 0x20 0 gone; " DECODE);
}

static void constants_of_every_stage(void)
{
    begin(0);
    push(1, VERTEX, 0, "aaaa");
    push(2, COMPUTE, 4, "bbbb");
    push(2, COMPUTE, 0, "cccccccc");
    push(2, COMPUTE, 4, "dddd");
    EXPECT_LOG("push 1 0x1 0 aaaa; push 2 0x20 4 bbbb; push 2 0x20 0 cccccccc; push 2 0x20 4 dddd");
    EXPECT_DECODE(DECODE "; push 1 0x1 0 aaaa; push 2 0x20 0 cccccccc; push 2 0x20 4 dddd");

    char text[] = "eeeeeeee";
    struct push_constants call = {
        TYPE_PUSH_CONSTANTS, NULL, HANDLE(VkPipelineLayout, 3), VERTEX | COMPUTE, 0, 8, text};
    push_constants_command push_2 = COMMAND(vkCmdPushConstants2KHR, push_constants_command);
    push_2(commands, &call);
    text[0] = 'f';
    EXPECT_DECODE("push 3 0x21 0 eeeeeeee; " DECODE "; push 3 0x21 0 eeeeeeee");

    VkPushConstantRange range = {COMPUTE, 0, 64};
    struct push_bank bank = {TYPE_PUSH_BANK, NULL, 2};
    VkPipelineLayoutCreateInfo layout = {
        TYPE(PIPELINE_LAYOUT_CREATE_INFO), &bank, 0, 0, NULL, 1, &range};
    call.next = &layout;
    call.layout = VK_NULL_HANDLE;
    push_2(commands, &call);
    EXPECT_LOG("push 0 0x21 0 feeeeeee; range 64; bank 2");
    range.size = bank.bank = 0;
    EXPECT_DECODE(DECODE "; push 3 0x21 0 eeeeeeee; push 0 0x21 0 feeeeeee; range 64; bank 2");
}

static void conditions_by_address(void)
{
    begin(0);
    struct condition_2 condition = {.address = 8, .flags = 1};
    COMMAND(vkCmdBeginConditionalRendering2EXT, condition_2_command)(commands, &condition);
    EXPECT_DECODE("if 8 1; end if; " DECODE "; if 8 1");
    COMMAND(vkCmdEndConditionalRenderingEXT, PFN_vkCmdEndConditionalRenderingEXT)(commands);
    EXPECT_DECODE("end if; " DECODE);
}

static const char *const commands_of_sets[] = {
    "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT",
    "vkCmdBindDescriptorBufferEmbeddedSamplersEXT",
    "vkCmdBindDescriptorBuffersEXT",
    "vkCmdBindDescriptorSets",
    "vkCmdBindDescriptorSets2",
    "vkCmdPushDescriptorSet2KHR",
    "vkCmdPushDescriptorSetKHR",
    "vkCmdPushDescriptorSetWithTemplate",
    "vkCmdPushDescriptorSetWithTemplate2",
    "vkCmdSetDescriptorBufferOffsets2EXT",
    "vkCmdSetDescriptorBufferOffsetsEXT",
};

static void call_with_zeros(const char *name)
{
    PFN_vkCmdBindDescriptorSets longest =
        (PFN_vkCmdBindDescriptorSets)vkGetDeviceProcAddr(app.device, name);
    longest(commands, 0, VK_NULL_HANDLE, 0, 0, NULL, 0, NULL);
}

static void heaps_stay_bound(void)
{
    begin(0);
    for (size_t i = 0; i < ARRAY_LENGTH(commands_of_sets); i++) {
        push(1, COMPUTE, 0, "void");
        call_with_zeros(i % 2 ? "vkCmdBindSamplerHeapEXT" : "vkCmdBindResourceHeapEXT");
        EXPECT_DECODE("push 1 0x20 0 void; descriptors; " HEAP_DECODE);
        COMMAND(vkCmdPushDataEXT, push_data_command)
        (commands, &(struct push_data){TYPE_PUSH_DATA, NULL, 4, "kept", 4});
        EXPECT_DECODE("data 4 kept; " HEAP_DECODE "; data 4 kept");
        call_with_zeros(commands_of_sets[i]);
        EXPECT_DECODE("descriptors; " DECODE);
    }

    commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_SECONDARY, 0);
    MUST(vkEndCommandBuffer(commands));
    struct inherited_heaps heaps = {TYPE_INHERITED_HEAPS, NULL, NULL, "a heap"};
    VkCommandBufferInheritanceInfo inheritance = {.pNext = &heaps};
    VkCommandBufferBeginInfo info = {TYPE(COMMAND_BUFFER_BEGIN_INFO), NULL, 0, &inheritance};
    MUST(vkBeginCommandBuffer(commands, &info));
    EXPECT_DECODE(HEAP_DECODE);
}

/* Stages: 0x2 is DRAW_INDIRECT, and 0x800 COMPUTE_SHADER. Accesses: 0x1 is INDIRECT_COMMAND_READ,
 * 0x20 SHADER_READ and 0x40 SHADER_WRITE. */
#define BEFORE "barrier 0x2:0 0x800:0x20; "
#define AFTER "; barrier 0x800:0 0x2:0"

static void one_dispatch_for_many_regions(void)
{
    begin(0);
    job = (struct job){.form = EXT_DIRECT, .tiles = job.tiles, .ntiles = 1, .nregions = 65540};
    job_place(&job, &app);
    EXPECT_DECODE("decoder; arguments; dispatch 65535; decoder; arguments; dispatch 5");
    job.form = EXT_INDIRECT;
    job.max_count = 1024;
    EXPECT_DECODE(BEFORE "decoder; arguments; dispatch 1024" AFTER);
    job.max_count = 5000;
    EXPECT_DECODE(BEFORE "counter; arguments; dispatch 1; barrier 0x800:0x40 0x2:0x1; "
                         "decoder; arguments; indirect dispatch" AFTER);
    begin(VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
    EXPECT_DECODE(BEFORE "decoder; arguments; dispatch 5000" AFTER);
}

int main(void)
{
    FAKE(vkBeginCommandBuffer, begin_buffer);
    FAKE(vkCmdBeginConditionalRendering2EXT, begin_condition);
    FAKE(vkCmdBindPipeline, bind_pipeline);
    FAKE(vkCmdBindResourceHeapEXT, bind_descriptors);
    FAKE(vkCmdBindSamplerHeapEXT, bind_descriptors);
    FAKE(vkCmdBindShadersEXT, bind_shaders);
    FAKE(vkCmdDispatch, dispatch);
    FAKE(vkCmdDispatchIndirect, dispatch_indirect);
    FAKE(vkCmdEndConditionalRenderingEXT, end_condition);
    FAKE(vkCmdPipelineBarrier, barrier);
    FAKE(vkCmdPushConstants, push_constants);
    FAKE(vkCmdPushConstants2KHR, push_constants_2);
    FAKE(vkCmdPushDataEXT, push_data);
    FAKE(vkCreateComputePipelines, create_pipeline);
    FAKE(vkCreateDevice, create_device);
    for (size_t i = 0; i < ARRAY_LENGTH(commands_of_sets); i++)
        spy_fake(commands_of_sets[i], bind_descriptors);

    app.device_chain =
        &(struct descriptor_heap_features){TYPE_DESCRIPTOR_HEAP_FEATURES, NULL, 1, 0};
    app_open(&app);
    static struct tile tile;
    tile_make(&tile, 4, 0, 1);
    job = (struct job){.form = EXT_DIRECT, .tiles = &tile, .ntiles = 1, .nregions = 1};
    job_place(&job, &app);

    RUN(pipelines_and_shaders);
    RUN(constants_of_every_stage);
    RUN(conditions_by_address);
    RUN(heaps_stay_bound);
    RUN(one_dispatch_for_many_regions);
    app_close(&app);
    return 0;
}
