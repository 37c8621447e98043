/* The decoder on a device: its pipelines, and the commands that decode regions, undo their
 * filters, verify their checksums and leave a status for each. */
#ifndef GDTOOL_VULKAN_DECODER_H
#define GDTOOL_VULKAN_DECODER_H

#include "base/batch.h"
#include "shaders/interface.h"
#include "vulkan/device.h"

enum {
    VULKAN_MAX_NWORKGROUPS = 65535, /* in one dispatch, on any device */
};

enum vulkan_shader {
    SHADER_DECODE,
    SHADER_UNFILTER,
    SHADER_CHECKSUM,
    SHADER_COUNT,
    NSHADERS,
};

/* Recording changes nothing here, so any number of threads may record at once. */
struct vulkan_decoder {
    /* The owner sets these in a zeroed structure, and then calls vulkan_decoder_start. */
    struct vulkan_device *device;
    struct vulkan_mode mode;
    VkPipelineCache cache;
    uint32_t width;            /* 0 for the best that works, which it then becomes */
    bool has_filters;          /* compile and prove SHADER_UNFILTER too */
    bool has_checksums;        /* and SHADER_CHECKSUM */
    bool is_proved_indirectly; /* for an owner whose commands will be indirect */

    VkDescriptorSetLayout set_layout; /* if the mode is bound */
    VkPipelineLayout layout;
    VkPipeline pipelines[NSHADERS];
    VkPipeline heap_pipelines[NSHADERS]; /* with push data: push constants would unbind the heaps */
};

/* The first step of vulkan_decoder_start. The release is safe at any point after it. */
bool vulkan_decoder_lay_out(struct vulkan_decoder *decoder, struct error *error);
void vulkan_decoder_release(struct vulkan_decoder *decoder);

/* Makes a pipeline, in place of any that was there. */
bool vulkan_decoder_compile(struct vulkan_decoder *decoder, enum vulkan_shader shader,
                            bool for_heaps, struct error *error);

/* What tells a decoder whose mode is bound where one job's buffers are. A zeroed one is ready. */
struct vulkan_bindings {
    VkDescriptorPool pool;
    VkDescriptorSet set;
};

/* Does nothing in another mode. A range with no buffer is passed over. */
bool vulkan_bindings_set(struct vulkan_bindings *bindings, const struct vulkan_decoder *decoder,
                         const VkDescriptorBufferInfo ranges[NBINDINGS], struct error *error);
void vulkan_bindings_release(struct vulkan_bindings *bindings, const struct vulkan_device *device);

/* The size of an entry in a table of regions that suits the method. */
uint32_t vulkan_region_nbytes(enum gpu_method method);

/* Writes such a table from that many of struct region, and adds the two addresses to their offsets.
 */
void vulkan_write_regions(enum gpu_method method, void *table, const void *regions, size_t nregions,
                          VkDeviceAddress src, VkDeviceAddress dst);

/* What a job needs to undo filters. */
uint64_t vulkan_scratch_nbytes(uint64_t nregions);

/* As struct gdtool_checksums. */
struct vulkan_checksums {
    uint32_t are_known, compressed_crc, plain_crc;
};

/* What a job needs to keep damaged tiles from the driver's commands. */
static inline uint64_t vulkan_admitted_nbytes(uint64_t nregions)
{
    return ADMITTED_OFFSET + nregions * ADMITTED_STRIDE;
}

/* Whatever is not wanted is zero. shaders/regions.glsl says what the addresses hold. */
struct vulkan_job {
    uint32_t nregions; /* the most, if there is a count */
    uint32_t stride;
    VkDeviceAddress regions, count;
    const void *host_regions; /* the same table, by which the driver's commands are direct */

    /* Without statuses there are no barriers before the decoding, and no filters. */
    struct vulkan_place statuses;
    VkDeviceAddress filters, scratch;
    const uint32_t *host_filters; /* the same words, to save work where they are all 0 */
    uint64_t scratch_nbytes;      /* if less than vulkan_scratch_nbytes: a tile's worth or more */

    /* A struct vulkan_checksums for each region. The driver's commands are given only the tiles
     * that pass, by way of `admitted`. Without that, the host must have verified them. */
    VkDeviceAddress checksums;
    VkDeviceAddress plain_crcs; /* gets a uint32_t for each region that decodes */
    struct vulkan_place admitted;

    /* A VkDispatchIndirectCommand for the shader. With a count, SHADER_COUNT fills in its x. */
    struct vulkan_place workgroups;

    VkDescriptorSet set;
    bool uses_heaps;
    bool has_no_block_limit; /* since no host is there to take over a tile */
};

/* The most regions that a job with a count may have. */
uint64_t vulkan_max_count(const struct vulkan_decoder *decoder);

/* For a host that knows the count, yet wants a method's indirect command. The first writes a
 * VkDispatchIndirectCommand, whose first word also serves the driver's commands. */
void vulkan_write_count(void *to, uint32_t nregions);
void vulkan_job_make_indirect(struct vulkan_job *job, const struct vulkan_decoder *decoder,
                              struct vulkan_place count);

/* The stages and the writes of a job that has statuses, for any method. It also waits for earlier
 * transfers by itself. */
#define VULKAN_JOB_WRITES                                                                          \
    ((struct vulkan_scope){VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,  \
                           VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_SHADER_WRITE_BIT})

void vulkan_record(const struct vulkan_decoder *decoder, VkCommandBuffer commands,
                   const struct vulkan_job *job);

/* What a status says of its tile. Fails if it blames the device or the region instead. */
bool vulkan_read_status(uint32_t status, enum tile_status *fault, struct error *error);

/* ---- For tests and tools that run a shader by themselves ---- */

/* The push constants of shaders/regions.glsl. */
struct vulkan_arguments {
    VkDeviceAddress regions, count, statuses, filters, scratch;
    uint32_t first, end, stride, max_nblocks;
};

struct vulkan_code {
    const uint32_t *spirv;
    size_t nbytes;
    uint32_t width;
    bool needs_one_subgroup;
};

/* With no layout, it is for descriptor heaps. Leaves a null handle if it fails. */
bool vulkan_create_pipeline(const struct vulkan_device *device, VkPipelineCache cache,
                            VkPipelineLayout layout, struct vulkan_code code, VkPipeline *pipeline,
                            struct error *error);

#endif
