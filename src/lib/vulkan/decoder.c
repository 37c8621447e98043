#include "vulkan/decoder.h"

#include "base/bytes.h"

#define SAME_STATUS(name) _Static_assert(STATUS_##name == TILE_##name, "the shader's " #name)
SAME_STATUS(OK);
SAME_STATUS(TRUNCATED);
SAME_STATUS(RESERVED_BLOCK_TYPE);
SAME_STATUS(OVERSUBSCRIBED_CODE);
SAME_STATUS(INCOMPLETE_CODE);
SAME_STATUS(NO_END_OF_BLOCK_CODE);
SAME_STATUS(REPEAT_COMES_FIRST);
SAME_STATUS(RUN_PAST_LAST_LENGTH);
SAME_STATUS(UNASSIGNED_CODEWORD);
SAME_STATUS(RESERVED_LENGTH_SYMBOL);
SAME_STATUS(DISTANCE_BEFORE_START);
SAME_STATUS(TOO_LONG);
SAME_STATUS(TOO_SHORT);
SAME_STATUS(UNKNOWN_FILTER);
SAME_STATUS(DAMAGED);
SAME_STATUS(GPU_MISMATCH);
_Static_assert(ADMITTED_STRIDE == sizeof(VkDecompressMemoryRegionNV), "an admitted region");
_Static_assert(SHADER_TILE_NBYTES == TILE_NBYTES, "the shader's tile");
_Static_assert(offsetof(VkDecompressMemoryRegionNV, decompressionMethod) ==
                   sizeof(VkDecompressMemoryRegionEXT),
               "an EXT region is an NV region without the method");

enum {
    /* Each has a tile's worth of scratch memory. These are enough for a large GPU. */
    MAX_NUNFILTERED_AT_ONCE = 512,
    MAX_UNFILTER_WIDTH = 256,
};

/* ---- Pipelines ---- */

static const uint32_t decode_spirv[] = {
#include "shaders/decode.inc"
};
static const uint32_t decode_bound_spirv[] = {
#include "shaders/decode_bound.inc"
};
static const uint32_t unfilter_spirv[] = {
#include "shaders/unfilter.inc"
};
static const uint32_t unfilter_bound_spirv[] = {
#include "shaders/unfilter_bound.inc"
};
static const uint32_t checksum_spirv[] = {
#include "shaders/checksum.inc"
};
static const uint32_t checksum_bound_spirv[] = {
#include "shaders/checksum_bound.inc"
};
static const uint32_t count_spirv[] = {
#include "shaders/count.inc"
};

#define CODE(words) ((struct vulkan_code){words, .nbytes = sizeof(words)})

static struct vulkan_code code_for(const struct vulkan_decoder *decoder, enum vulkan_shader shader)
{
    const VkPhysicalDeviceLimits *limits = &decoder->device->physical->properties.limits;
    struct vulkan_code code = CODE(count_spirv);
    if (shader == SHADER_DECODE) {
        code = decoder->mode.is_bound ? CODE(decode_bound_spirv) : CODE(decode_spirv);
        code.width = decoder->width;
        code.needs_one_subgroup = true;
    } else if (shader == SHADER_UNFILTER) {
        code = decoder->mode.is_bound ? CODE(unfilter_bound_spirv) : CODE(unfilter_spirv);
        code.width = min_u64(MAX_UNFILTER_WIDTH, min_u64(limits->maxComputeWorkGroupSize[0],
                                                         limits->maxComputeWorkGroupInvocations));
    } else if (shader == SHADER_CHECKSUM) {
        code = decoder->mode.is_bound ? CODE(checksum_bound_spirv) : CODE(checksum_spirv);
    }
    return code;
}

bool vulkan_create_pipeline(const struct vulkan_device *device, VkPipelineCache cache,
                            VkPipelineLayout layout, struct vulkan_code code, VkPipeline *pipeline,
                            struct error *error)
{
    const struct vulkan_subgroups *subgroups = &device->physical->subgroups;
    VkPipelineShaderStageRequiredSubgroupSizeCreateInfo pin = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO,
        .requiredSubgroupSize = vulkan_subgroup_size_for(subgroups, code.width),
    };
    /* Only a workgroup that fills its subgroup may ask. The shader checks in any case. */
    bool is_full = code.needs_one_subgroup && subgroups->can_require_full &&
                   pin.requiredSubgroupSize == code.width;
    VkSpecializationInfo specialization = {
        .mapEntryCount = 1,
        .pMapEntries = &(VkSpecializationMapEntry){SHADER_WIDTH_ID, 0, sizeof code.width},
        .dataSize = sizeof code.width,
        .pData = &code.width,
    };
    struct pipeline_flags_2 for_heaps = {TYPE_PIPELINE_FLAGS_2, NULL,
                                         PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = layout ? NULL : &for_heaps,
        .stage.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage.pNext = code.needs_one_subgroup && subgroups->can_pin ? &pin : NULL,
        .stage.flags = is_full ? VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT : 0,
        .stage.stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .stage.pName = "main",
        .stage.pSpecializationInfo = &specialization,
        .layout = layout,
    };
    VkShaderModuleCreateInfo module = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = code.nbytes,
        .pCode = code.spirv,
    };
    VkResult result = vulkan_create(device, CreateShaderModule, &module, &info.stage.module);
    if (result == VK_SUCCESS)
        result = device->vk.CreateComputePipelines(device->handle, cache, 1, &info,
                                                   vulkan_allocator(device), pipeline);
    vulkan_destroy(device, DestroyShaderModule, info.stage.module);
    return vulkan_check(vulkan_null_if_failed(result, pipeline), "compile the shader", error);
}

bool vulkan_decoder_compile(struct vulkan_decoder *decoder, enum vulkan_shader shader,
                            bool for_heaps, struct error *error)
{
    VkPipeline *pipeline = &(for_heaps ? decoder->heap_pipelines : decoder->pipelines)[shader];
    vulkan_destroy(decoder->device, DestroyPipeline, *pipeline);
    return vulkan_create_pipeline(decoder->device, decoder->cache,
                                  for_heaps ? VK_NULL_HANDLE : decoder->layout,
                                  code_for(decoder, shader), pipeline, error);
}

bool vulkan_decoder_lay_out(struct vulkan_decoder *decoder, struct error *error)
{
    VkDescriptorSetLayoutBinding bindings[NBINDINGS];
    for (uint32_t i = 0; i < NBINDINGS; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                     VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    VkDescriptorSetLayoutCreateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = NBINDINGS,
        .pBindings = bindings,
    };
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = decoder->mode.is_bound,
        .pSetLayouts = &decoder->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges =
            &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(struct vulkan_arguments)},
    };
    VkResult result = VK_SUCCESS;
    if (decoder->mode.is_bound)
        result =
            vulkan_create(decoder->device, CreateDescriptorSetLayout, &set, &decoder->set_layout);
    if (result == VK_SUCCESS)
        result = vulkan_create(decoder->device, CreatePipelineLayout, &layout, &decoder->layout);
    return vulkan_check(result, "lay out the shader's arguments", error);
}

void vulkan_decoder_release(struct vulkan_decoder *decoder)
{
    for (int shader = 0; shader < NSHADERS; shader++) {
        vulkan_destroy(decoder->device, DestroyPipeline, decoder->pipelines[shader]);
        vulkan_destroy(decoder->device, DestroyPipeline, decoder->heap_pipelines[shader]);
    }
    vulkan_destroy(decoder->device, DestroyPipelineLayout, decoder->layout);
    vulkan_destroy(decoder->device, DestroyDescriptorSetLayout, decoder->set_layout);
    *decoder = (struct vulkan_decoder){0};
}

static bool allocate_set(struct vulkan_bindings *bindings, const struct vulkan_decoder *decoder,
                         struct error *error)
{
    const struct vulkan_device *device = decoder->device;
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, NBINDINGS},
    };
    VkResult result = vulkan_create(device, CreateDescriptorPool, &pool, &bindings->pool);
    VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = bindings->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &decoder->set_layout,
    };
    if (result == VK_SUCCESS)
        result = device->vk.AllocateDescriptorSets(device->handle, &set, &bindings->set);
    if (result != VK_SUCCESS)
        vulkan_bindings_release(bindings, device);
    return vulkan_check(result, "allocate descriptors", error);
}

bool vulkan_bindings_set(struct vulkan_bindings *bindings, const struct vulkan_decoder *decoder,
                         const VkDescriptorBufferInfo ranges[NBINDINGS], struct error *error)
{
    if (!decoder->mode.is_bound)
        return true;
    if (!bindings->set && !allocate_set(bindings, decoder, error))
        return false;
    for (uint32_t i = 0; i < NBINDINGS; i++) {
        VkWriteDescriptorSet write = {
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = bindings->set,
            .dstBinding = i,
            .descriptorCount = 1,
            .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
            .pBufferInfo = &ranges[i],
        };
        if (ranges[i].buffer)
            decoder->device->vk.UpdateDescriptorSets(decoder->device->handle, 1, &write, 0, NULL);
    }
    return true;
}

void vulkan_bindings_release(struct vulkan_bindings *bindings, const struct vulkan_device *device)
{
    vulkan_destroy(device, DestroyDescriptorPool, bindings->pool);
    *bindings = (struct vulkan_bindings){0};
}

/* ---- Recording ---- */

struct recording {
    const struct vulkan_decoder *decoder;
    const struct vulkan_device *device;
    VkCommandBuffer commands;
    const struct vulkan_job *job;
    uint32_t checks; /* for SHADER_CHECKSUM */
};

/* Makes the shader ready for the regions from `first`. */
static void bind(struct recording to, enum vulkan_shader shader, uint32_t first)
{
    const struct vulkan_job *job = to.job;
    struct vulkan_arguments arguments = {
        .regions = job->regions,
        .count = job->count,
        .statuses = job->statuses.address,
        .filters = job->filters,
        .scratch = shader == SHADER_COUNT ? job->workgroups.address : job->scratch,
        .first = first,
        .end = job->nregions,
        .stride = job->stride,
        .max_nblocks = job->has_no_block_limit ? UINT32_MAX : SHADER_MAX_NBLOCKS,
    };
    if (shader == SHADER_CHECKSUM) {
        arguments.filters = job->checksums;
        arguments.scratch = to.checks & CHECK_ADMITS ? job->admitted.address : job->plain_crcs;
        arguments.max_nblocks = to.checks;
    }
    const VkPipeline *pipelines =
        job->uses_heaps ? to.decoder->heap_pipelines : to.decoder->pipelines;
    to.device->vk.CmdBindPipeline(to.commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipelines[shader]);
    if (job->set)
        to.device->vk.CmdBindDescriptorSets(to.commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                                            to.decoder->layout, 0, 1, &job->set, 0, NULL);
    if (job->uses_heaps) {
        struct push_data data = {TYPE_PUSH_DATA, .bytes = &arguments, .nbytes = sizeof arguments};
        to.device->vk.CmdPushDataEXT(to.commands, &data);
    } else {
        to.device->vk.CmdPushConstants(to.commands, to.decoder->layout, VK_SHADER_STAGE_COMPUTE_BIT,
                                       0, sizeof arguments, &arguments);
    }
}

static void dispatch(struct recording to, enum vulkan_shader shader, uint32_t first,
                     uint32_t nworkgroups)
{
    bind(to, shader, first);
    to.device->vk.CmdDispatch(to.commands, nworkgroups, 1, 1);
}

/* Workgroups past the count leave at once. */
static void dispatch_all(struct recording to, enum vulkan_shader shader)
{
    for (uint64_t first = 0; first < to.job->nregions; first += VULKAN_MAX_NWORKGROUPS)
        dispatch(to, shader, first, min_u64(to.job->nregions - first, VULKAN_MAX_NWORKGROUPS));
}

static void record_shader(struct recording to)
{
    const struct vulkan_job *job = to.job;
    if (!job->workgroups.buffer) {
        dispatch_all(to, SHADER_DECODE);
        return;
    }
    if (job->count) {
        dispatch(to, SHADER_COUNT, 0, 1);
        vulkan_barrier(to.device, to.commands, VULKAN_SCOPE(COMPUTE_SHADER, SHADER_WRITE),
                       VULKAN_SCOPE(DRAW_INDIRECT, INDIRECT_COMMAND_READ));
    }
    bind(to, SHADER_DECODE, 0);
    to.device->vk.CmdDispatchIndirect(to.commands, job->workgroups.buffer, job->workgroups.offset);
}

static void record_ext(struct recording to)
{
    const struct vulkan_job *job = to.job;
    VkDecompressMemoryInfoEXT info = {VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT, NULL,
                                      VULKAN_GDEFLATE, job->nregions, job->host_regions};
    if (job->host_regions)
        to.device->vk.CmdDecompressMemoryEXT(to.commands, &info);
    else
        to.device->vk.CmdDecompressMemoryIndirectCountEXT(
            to.commands, VULKAN_GDEFLATE, job->regions, job->count, job->nregions, job->stride);
}

static void record_nv(struct recording to)
{
    const struct vulkan_job *job = to.job;
    if (job->host_regions)
        to.device->vk.CmdDecompressMemoryNV(to.commands, job->nregions, job->host_regions);
    else
        to.device->vk.CmdDecompressMemoryIndirectCountNV(to.commands, job->regions, job->count,
                                                         job->stride);
}

#define AS_A_SHADER                                                                                \
    {                                                                                              \
        VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,                                                      \
            VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT                                 \
    }

static const struct method {
    void (*record)(struct recording to);
    uint32_t region_nbytes;
    uint32_t first_status; /* the driver's commands write none */
    struct vulkan_scope scope;
} methods[GPU_NMETHODS] = {
    [GPU_EXT] = {record_ext,
                 sizeof(VkDecompressMemoryRegionEXT),
                 STATUS_OK,
                 {VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                  VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT |
                      VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT}},
    [GPU_NV] = {record_nv, sizeof(VkDecompressMemoryRegionNV), STATUS_OK, AS_A_SHADER},
    [GPU_COMPUTE] = {record_shader, sizeof(VkDecompressMemoryRegionEXT), STATUS_NOT_RUN,
                     AS_A_SHADER},
};

uint32_t vulkan_region_nbytes(enum gpu_method method)
{
    return methods[method].region_nbytes;
}

void vulkan_write_regions(enum gpu_method method, void *table, const void *regions, size_t nregions,
                          VkDeviceAddress src, VkDeviceAddress dst)
{
    size_t stride = vulkan_region_nbytes(method);
    for (size_t i = 0; i < nregions; i++) {
        VkDecompressMemoryRegionNV entry = {.decompressionMethod = VULKAN_GDEFLATE};
        memcpy(&entry, (const struct region *)regions + i, sizeof(struct region));
        entry.srcAddress += src;
        entry.dstAddress += dst;
        memcpy((uint8_t *)table + i * stride, &entry, stride);
    }
}

uint64_t vulkan_max_count(const struct vulkan_decoder *decoder)
{
    return decoder->mode.method == GPU_COMPUTE
               ? UINT32_MAX
               : decoder->device->physical->decompression.maxDecompressionIndirectCount;
}

void vulkan_write_count(void *to, uint32_t nregions)
{
    memcpy(to, &(VkDispatchIndirectCommand){nregions, 1, 1}, sizeof(VkDispatchIndirectCommand));
}

void vulkan_job_make_indirect(struct vulkan_job *job, const struct vulkan_decoder *decoder,
                              struct vulkan_place count)
{
    job->host_regions = NULL;
    if (decoder->mode.method == GPU_COMPUTE)
        job->workgroups = count;
    else
        job->count = count.address;
}

uint64_t vulkan_scratch_nbytes(uint64_t nregions)
{
    return min_u64(nregions, MAX_NUNFILTERED_AT_ONCE) * TILE_NBYTES;
}

/* The rounds take turns at the scratch memory. */
static void record_unfilter(struct recording to)
{
    const struct vulkan_job *job = to.job;
    uint64_t scratch_nbytes = min_u64(vulkan_scratch_nbytes(job->nregions),
                                      job->scratch_nbytes ? job->scratch_nbytes : UINT64_MAX);
    for (uint64_t first = 0; first < job->nregions;) {
        if (job->host_filters && !job->host_filters[first]) {
            first++;
            continue;
        }
        uint32_t count = min_u64(job->nregions - first, scratch_nbytes / TILE_NBYTES);
        vulkan_barrier(to.device, to.commands, VULKAN_JOB_WRITES, (struct vulkan_scope)AS_A_SHADER);
        dispatch(to, SHADER_UNFILTER, first, count);
        first += count;
    }
}

static void record_checks(struct recording to, uint32_t checks)
{
    to.checks = checks;
    vulkan_barrier(to.device, to.commands, VULKAN_JOB_WRITES, (struct vulkan_scope)AS_A_SHADER);
    dispatch_all(to, SHADER_CHECKSUM);
}

/* Returns the job of decoding only the tiles whose compressed bytes are sound. */
static struct vulkan_job record_admission(struct recording to)
{
    struct vulkan_place admitted = to.job->admitted;
    to.device->vk.CmdFillBuffer(to.commands, admitted.buffer, admitted.offset, sizeof(uint32_t), 0);
    record_checks(to, CHECK_COMPRESSED | CHECK_ADMITS);
    return (struct vulkan_job){to.job->nregions, ADMITTED_STRIDE,
                               .regions = admitted.address + ADMITTED_OFFSET,
                               .count = admitted.address};
}

void vulkan_record(const struct vulkan_decoder *decoder, VkCommandBuffer commands,
                   const struct vulkan_job *job)
{
    const struct vulkan_device *device = decoder->device;
    const struct method *method = &methods[decoder->mode.method];
    struct recording to = {decoder, device, commands, .job = job};
    struct vulkan_job to_decode = *job;
    /* Barriers on both sides make a stage of its own look like a compute shader to the caller. */
    bool has_own_stage = method->scope.stages != VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    if (job->statuses.buffer) {
        device->vk.CmdFillBuffer(commands, job->statuses.buffer, job->statuses.offset,
                                 job->nregions * sizeof(uint32_t), method->first_status);
        if (job->admitted.buffer)
            to_decode = record_admission(to);
        struct vulkan_scope decoding = {
            method->scope.stages | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
            method->scope.accesses | VK_ACCESS_INDIRECT_COMMAND_READ_BIT,
        };
        vulkan_barrier(device, commands,
                       has_own_stage || job->admitted.buffer
                           ? VULKAN_JOB_WRITES
                           : VULKAN_SCOPE(TRANSFER, TRANSFER_WRITE),
                       decoding);
    }
    method->record((struct recording){decoder, device, commands, .job = &to_decode});
    if (has_own_stage)
        vulkan_barrier(device, commands, method->scope, (struct vulkan_scope)AS_A_SHADER);
    if (job->filters)
        record_unfilter(to);
    /* Our shader is safe on damaged tiles, so one pass afterwards can make both checks. */
    if (job->checksums)
        record_checks(to, CHECK_PLAIN | (job->plain_crcs ? CHECK_REPORTS : 0) |
                              (decoder->mode.method == GPU_COMPUTE ? CHECK_COMPRESSED : 0));
}

bool vulkan_read_status(uint32_t status, enum tile_status *fault, struct error *error)
{
    *fault = status <= STATUS_GPU_MISMATCH ? (enum tile_status)status : TILE_DECLINED;
    switch (status) {
    case STATUS_TOO_MANY_BLOCKS:
    case STATUS_CUT_SHORT:
    case STATUS_GPU_MISMATCH:
        return true;
    case STATUS_UNALIGNED:
        return error_set_kind(error, ERROR_ARGUMENT, "the region is not at a multiple of 4 bytes");
    case STATUS_NOT_RUN:
        return error_set_kind(error, ERROR_DEVICE, "the device did not finish the tile");
    case STATUS_SPLIT_WORKGROUP:
        return error_set_kind(error, ERROR_DEVICE,
                              "the driver's subgroups are not of the size that it reports");
    default:
        return status <= STATUS_DAMAGED ||
               error_set_kind(error, ERROR_DEVICE, "the device returned a corrupt status");
    }
}
