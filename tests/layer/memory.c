/* Fails each of the layer's allocations in turn, on the host and in the driver, and counts what it
 * holds. The validation layer reports any Vulkan object that is left. */
#include <dlfcn.h>

#include "layer/job.h"
#include "layer/spy.h"

static struct app app;
static struct tile tile;

static int countdown = -1; /* the allocation to fail, from 0 */
static bool keeps_failing, has_failed;
static void *held[4096]; /* by the layer, on the host */
static size_t nheld, ndevice_allocations, ndevice_frees;

static bool fails_now(void)
{
    bool fails = countdown >= 0 && countdown-- == 0;
    if (fails && keeps_failing)
        countdown = 0;
    has_failed |= fails;
    return fails;
}

/* The loader and the driver share the callbacks, but are not under test. */
static void *VKAPI_CALL allocate(void *context, size_t nbytes, size_t alignment,
                                 VkSystemAllocationScope scope)
{
    (void)context, (void)scope;
    Dl_info caller;
    bool is_layer = dladdr(__builtin_return_address(0), &caller) &&
                    strstr(caller.dli_fname, "libVkLayer_gdtool");
    if (is_layer && fails_now())
        return NULL;
    void *memory = aligned_alloc(alignment, round_up(nbytes, alignment));
    if (is_layer) {
        CHECK(nheld < ARRAY_LENGTH(held));
        held[nheld++] = memory;
    }
    return memory;
}

static void *VKAPI_CALL reallocate(void *context, void *memory, size_t nbytes, size_t alignment,
                                   VkSystemAllocationScope scope)
{
    (void)context, (void)alignment, (void)scope;
    return realloc(memory, nbytes);
}

static void VKAPI_CALL release(void *context, void *memory)
{
    (void)context;
    for (size_t i = 0; i < nheld; i++)
        if (held[i] == memory)
            held[i] = held[--nheld];
    free(memory);
}

/* A failed call may leave anything in its handle. */
#define DEFINE_FAILING(function, name, Info, Handle, count)                                        \
    static VkResult VKAPI_CALL function(VkDevice device, const Info *info,                         \
                                        const VkAllocationCallbacks *allocator,                    \
                                        __typeof__(Handle) *handle)                                \
    {                                                                                              \
        if (fails_now()) {                                                                         \
            memset(handle, 0x55, sizeof(Handle));                                                  \
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;                                                  \
        }                                                                                          \
        ndevice_allocations += (count);                                                            \
        return REAL(name)(device, info, allocator, handle);                                        \
    }

DEFINE_FAILING(allocate_memory, vkAllocateMemory, VkMemoryAllocateInfo, VkDeviceMemory, 1)
DEFINE_FAILING(create_buffer, vkCreateBuffer, VkBufferCreateInfo, VkBuffer, 0)
DEFINE_FAILING(create_layout, vkCreatePipelineLayout, VkPipelineLayoutCreateInfo, VkPipelineLayout,
               0)
DEFINE_FAILING(create_module, vkCreateShaderModule, VkShaderModuleCreateInfo, VkShaderModule, 0)
DEFINE_FAILING(create_pool, vkCreateCommandPool, VkCommandPoolCreateInfo, VkCommandPool, 0)

static VkResult VKAPI_CALL map_memory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset,
                                      VkDeviceSize nbytes, VkMemoryMapFlags flags, void **bytes)
{
    return fails_now() ? VK_ERROR_MEMORY_MAP_FAILED
                       : REAL(vkMapMemory)(device, memory, offset, nbytes, flags, bytes);
}

static void VKAPI_CALL free_memory(VkDevice device, VkDeviceMemory memory,
                                   const VkAllocationCallbacks *allocator)
{
    ndevice_frees += memory != VK_NULL_HANDLE;
    REAL(vkFreeMemory)(device, memory, allocator);
}

/* Repeats `attempt` with each of its allocations failing, and then with none. Returns their number.
 */
static int fail_each(VkResult (*attempt)(void))
{
    for (int i = 0;; i++) {
        countdown = i;
        has_failed = false;
        VkResult result = attempt();
        countdown = -1;
        CHECK_THAT(has_failed ? result == VK_ERROR_OUT_OF_HOST_MEMORY ||
                                    result == VK_ERROR_OUT_OF_DEVICE_MEMORY
                              : result == VK_SUCCESS,
                   "allocation %d gave %d", i, result);
        if (!has_failed)
            return i;
    }
}

static VkResult create_device(void)
{
    CHECK(nheld == 0);
    return app_create_device(&app);
}

static struct job direct, indirect;
static VkPipelineLayout layout;

static VkResult record_and_run(VkCommandBuffer commands)
{
    VkCommandBufferBeginInfo begin = {.sType = TYPE(COMMAND_BUFFER_BEGIN_INFO)};
    MUST(vkBeginCommandBuffer(commands, &begin));
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 4, "abc");
    job_record(&indirect, &app, commands);
    job_record(&direct, &app, commands);
    app_barrier(commands, DECOMPRESSION_STAGE, DECOMPRESSION_WRITE, VK_PIPELINE_STAGE_2_HOST_BIT,
                VK_ACCESS_2_HOST_READ_BIT);
    VkResult result = vkEndCommandBuffer(commands);
    if (result != VK_SUCCESS)
        return result;
    app_run(&app, commands);
    job_check(&direct, direct.nregions);
    job_check(&indirect, indirect.nregions);
    return VK_SUCCESS;
}

static VkResult decode_in_a_new_pool(void)
{
    VkCommandPoolCreateInfo pool = {.sType = TYPE(COMMAND_POOL_CREATE_INFO)};
    VkCommandBufferAllocateInfo info = {.sType = TYPE(COMMAND_BUFFER_ALLOCATE_INFO),
                                        .commandBufferCount = 2};
    VkResult result = vkCreateCommandPool(app.device, &pool, NULL, &info.commandPool);
    if (result != VK_SUCCESS)
        return result;
    VkCommandBuffer buffers[2];
    result = vkAllocateCommandBuffers(app.device, &info, buffers);
    if (result == VK_SUCCESS)
        result = record_and_run(buffers[1]);
    else
        CHECK(!buffers[0] && !buffers[1]);
    vkDestroyCommandPool(app.device, info.commandPool, NULL);
    return result;
}

static VkResult create_a_buffer(void)
{
    VkBufferUsageFlags2CreateInfoKHR usage = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR), NULL,
                                              VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT};
    VkExternalMemoryBufferCreateInfo before = {TYPE(EXTERNAL_MEMORY_BUFFER_CREATE_INFO), &usage, 0};
    VkBufferCreateInfo info = {.sType = TYPE(BUFFER_CREATE_INFO), .pNext = &before, .size = 4};
    VkBuffer buffer;
    VkResult result = vkCreateBuffer(app.device, &info, NULL, &buffer);
    if (result == VK_SUCCESS)
        vkDestroyBuffer(app.device, buffer, NULL);
    return result;
}

static void failures_are_reported(void)
{
    CHECK(fail_each(create_device) >= 12);
    app_furnish(&app);
    VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 4};
    VkPipelineLayoutCreateInfo info = {
        TYPE(PIPELINE_LAYOUT_CREATE_INFO), NULL, 0, 0, NULL, 1, &range};
    MUST(vkCreatePipelineLayout(app.device, &info, NULL, &layout));

    /* More regions than the layer has room for, and no failed attempt may leave it that room. */
    keeps_failing = true;
    direct = (struct job){.form = EXT_DIRECT, .tiles = &tile, .ntiles = 1, .nregions = 8200};
    indirect = (struct job){.form = NV_INDIRECT, .tiles = &tile, .ntiles = 1, .nregions = 1};
    job_place(&direct, &app);
    job_place(&indirect, &app);
    CHECK(fail_each(decode_in_a_new_pool) >= 10);
    keeps_failing = false;
    CHECK(fail_each(create_a_buffer) >= 2);
}

static void a_failure_ends_with_its_recording(void)
{
    direct.nregions = 1;
    job_place(&direct, &app);
    VkCommandBuffer commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
    MUST(vkEndCommandBuffer(commands));
    countdown = 0;
    CHECK(record_and_run(commands) == VK_ERROR_OUT_OF_HOST_MEMORY);
    MUST(record_and_run(commands));
}

static void nothing_piles_up(void)
{
    VkCommandBuffer commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
    MUST(vkResetCommandPool(app.device, app.pool, 0));
    size_t nheld_before = nheld, nallocations_before = ndevice_allocations;
    VkCommandBufferBeginInfo begin = {.sType = TYPE(COMMAND_BUFFER_BEGIN_INFO)};
    for (int i = 0; i < 300; i++) {
        MUST(vkBeginCommandBuffer(commands, &begin));
        for (int j = 0; j < 20; j++)
            vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 4, &j);
        job_record(&direct, &app, commands);
        MUST(vkEndCommandBuffer(commands));
        CHECK(nheld == nheld_before + 2); /* a push and a lease */
        if (i % 3 == 1)
            MUST(vkResetCommandBuffer(commands, 0));
        if (i % 3 == 2)
            MUST(vkResetCommandPool(app.device, app.pool, 0));
        CHECK(i % 3 == 0 || nheld == nheld_before);
    }
    CHECK(ndevice_allocations == nallocations_before);
}

static void command_buffers_share_device_memory(void)
{
    size_t before = ndevice_allocations - ndevice_frees;
    for (int i = 0; i < 640; i++)
        job_record(&direct, &app, app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0));
    CHECK(ndevice_allocations - ndevice_frees <= before + 10);
    MUST(vkResetCommandPool(app.device, app.pool, 0));
    CHECK(ndevice_allocations - ndevice_frees == before);
}

int main(void)
{
    FAKE(vkAllocateMemory, allocate_memory);
    FAKE(vkCreateBuffer, create_buffer);
    FAKE(vkCreateCommandPool, create_pool);
    FAKE(vkCreatePipelineLayout, create_layout);
    FAKE(vkCreateShaderModule, create_module);
    FAKE(vkFreeMemory, free_memory);
    FAKE(vkMapMemory, map_memory);
    tile_make(&tile, 9, 0, 1);
    app.allocator = &(VkAllocationCallbacks){NULL, allocate, reallocate, release, NULL, NULL};
    app_open_instance(&app);

    RUN(failures_are_reported);
    RUN(a_failure_ends_with_its_recording);
    RUN(nothing_piles_up);
    RUN(command_buffers_share_device_memory);

    vkDestroyPipelineLayout(app.device, layout, NULL);
    app_close(&app);
    CHECK(nheld == 0 && ndevice_allocations == ndevice_frees);
    return 0;
}
