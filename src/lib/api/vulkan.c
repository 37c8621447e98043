/* gdtool_vulkan.h: checks what the caller gives, and hands it to the core. */
#include "api/vulkan.h"

#include <inttypes.h>

#include "api/reader.h"
#include "base/bytes.h"
#include "vulkan/known_tiles.h"

enum {
    /* A field that is added later must mean "as before" when it is 0, and leave no padding. */
    FIRST_OPTIONS_NBYTES = 32 + 6 * sizeof(void *),
    FIRST_JOB_NBYTES = 104 + 4 * sizeof(void *),

    MAX_UPDATE_NBYTES = 65536, /* of one vkCmdUpdateBuffer */
};

_Static_assert(sizeof(struct gdtool_vulkan_options) == FIRST_OPTIONS_NBYTES,
               "the ABI must not change");
_Static_assert(sizeof(struct gdtool_vulkan_job) == FIRST_JOB_NBYTES, "the ABI must not change");
_Static_assert(sizeof(struct gdtool_region) == sizeof(struct region), "a region");
_Static_assert(sizeof(struct gdtool_checksums) == sizeof(struct vulkan_checksums), "its checksums");
_Static_assert(sizeof((struct gdtool_vulkan_support *)0)->room >=
                   VULKAN_NFEATURES * sizeof(struct vulkan_feature_structure),
               "the features' room");
_Static_assert(GDTOOL_VULKAN_BUFFER_DEVICE_ADDRESS == FEATURE_ADDRESS &&
                   GDTOOL_VULKAN_SUBGROUP_SIZE_CONTROL == FEATURE_SIZE_CONTROL &&
                   GDTOOL_VULKAN_COMPUTE_FULL_SUBGROUPS == FEATURE_FULL_SUBGROUPS &&
                   GDTOOL_VULKAN_MEMORY_DECOMPRESSION == FEATURE_DECOMPRESSION &&
                   GDTOOL_VULKAN_SYNCHRONIZATION_2 == FEATURE_SYNCHRONIZATION_2 &&
                   GDTOOL_VULKAN_MAINTENANCE_5 == FEATURE_MAINTENANCE_5 &&
                   GDTOOL_VULKAN_TIMELINE_SEMAPHORE == FEATURE_TIMELINE,
               "the features' bits");

static enum gdtool_result result_on_device(bool ok, const struct error *error,
                                           struct gdtool_error *to)
{
    enum gdtool_result result = result_of(ok, error, to);
    return !ok && error->kind == ERROR_UNSUPPORTED ? GDTOOL_UNFIT_DEVICE : result;
}

static bool read_options(struct gdtool_vulkan_options *options,
                         const struct gdtool_vulkan_options *given, struct vulkan_mode *mode,
                         struct error *error)
{
    static const enum gpu_method methods[] = {
        [GDTOOL_VULKAN_SHADER] = GPU_COMPUTE,
        [GDTOOL_VULKAN_EXT] = GPU_EXT,
        [GDTOOL_VULKAN_NV] = GPU_NV,
    };
    if (!sized_copy(options, sizeof *options, given, FIRST_OPTIONS_NBYTES,
                    "GDTOOL_VULKAN_DEFAULT_OPTIONS", error))
        return false;
    if (options->flags & ~GDTOOL_VULKAN_LOADER || options->method >= ARRAY_LENGTH(methods))
        return refuse(error, CAUSE_UNKNOWN_OPTION);
    if (!options->get_instance_proc_addr || !options->instance || !options->physical_device)
        return refuse(error,
                      "the options lack get_instance_proc_addr, instance or physical_device");
    *mode = (struct vulkan_mode){.method = methods[options->method],
                                 .has_timeline = options->flags & GDTOOL_VULKAN_LOADER};
    return options->api_version >= VK_API_VERSION_1_1 ||
           refuse(error, "api_version must be Vulkan 1.1 or later");
}

static bool survey(struct vulkan_physical *physical, const struct gdtool_vulkan_options *options,
                   struct vulkan_mode mode, struct error *error)
{
    struct vulkan_instance instance =
        vulkan_instance_of(options->instance, options->api_version, options->get_instance_proc_addr,
                           vulkan_host_of(options->allocator));
    if (!instance.vk.GetPhysicalDeviceFeatures2)
        return refuse(error, "the instance is older than api_version says");
    return vulkan_survey(physical, &instance, options->physical_device, error) &&
           vulkan_is_fit(physical, mode, error);
}

enum gdtool_result gdtool_vulkan_query(const struct gdtool_vulkan_options *options,
                                       struct gdtool_vulkan_support *support,
                                       struct gdtool_error *error)
{
    struct gdtool_vulkan_options known;
    struct vulkan_mode mode;
    struct vulkan_physical physical;
    struct error cause;
    *support = (struct gdtool_vulkan_support){0};
    if (!read_options(&known, options, &mode, &cause) || !survey(&physical, &known, mode, &cause))
        return result_on_device(false, &cause, error);
    struct vulkan_needs needs = vulkan_needs(&physical, mode);
    support->queue_families = physical.compute_families;
    support->transfer_families = physical.transfer_families;
    support->buffer_usage = needs.usage;
    support->nextensions = vulkan_extension_names(needs.extensions, support->extensions);
    support->features = needs.features;
    support->feature_chain = vulkan_chain_features(needs.features, VK_TRUE, (void *)support->room);
    return GDTOOL_OK;
}

static bool start(struct gdtool_vulkan_decoder *decoder,
                  const struct gdtool_vulkan_options *options, struct vulkan_mode mode,
                  struct error *error)
{
    if (!options->device || !options->queue)
        return refuse(error, "the options lack device or queue");
    if (!survey(&decoder->physical, options, mode, error))
        return false;
    uint32_t family = options->queue_family;
    if (!has_family(decoder->physical.compute_families, family))
        return refuse(error, "queue family %" PRIu32 " cannot decode", family);
    PFN_vkGetDeviceProcAddr find = (PFN_vkGetDeviceProcAddr)options->get_instance_proc_addr(
        options->instance, "vkGetDeviceProcAddr");
    vulkan_device_init(&decoder->device, &decoder->physical, options->device, find,
                       decoder->device.host);
    if (!decoder->device.vk.GetBufferDeviceAddress)
        return refuse(error,
                      "the device has not enabled " VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME);
    decoder->core = (struct vulkan_decoder){&decoder->device, mode, options->pipeline_cache,
                                            .has_filters = true, .has_checksums = true};
    return vulkan_decoder_start(&decoder->core,
                                (struct vulkan_queue){options->queue, .family = family}, error);
}

enum gdtool_result gdtool_vulkan_decoder_new(struct gdtool_vulkan_decoder **decoder,
                                             const struct gdtool_vulkan_options *options,
                                             struct gdtool_error *error)
{
    struct gdtool_vulkan_options known;
    struct vulkan_mode mode;
    struct error cause;
    *decoder = NULL;
    if (!read_options(&known, options, &mode, &cause))
        return result_on_device(false, &cause, error);
    struct vulkan_host host = vulkan_host_of(known.allocator);
    struct gdtool_vulkan_decoder *made = vulkan_allocate(&host, sizeof *made);
    if (!made)
        return result_on_device(error_no_memory(&cause), &cause, error);
    made->device.host = host;
    bool ok = start(made, &known, mode, &cause);
    if (ok)
        *decoder = made;
    else
        gdtool_vulkan_decoder_free(made);
    return result_on_device(ok, &cause, error);
}

void gdtool_vulkan_decoder_free(struct gdtool_vulkan_decoder *decoder)
{
    if (!decoder)
        return;
    struct vulkan_host host = decoder->device.host;
    vulkan_decoder_release(&decoder->core);
    vulkan_free(&host, decoder);
}

/* A job's scratch memory: the host's tables, if it has them, with regions at the largest stride;
 * the regions that pass their checksums; and the room to undo filters. */
struct scratch {
    uint64_t filters, checksums, tables_nbytes, unfiltering, nbytes;
};

static struct scratch lay_out(const struct gdtool_vulkan_job *job)
{
    uint64_t nown = job->regions ? job->nregions : 0;
    struct scratch scratch = {.filters = nown * sizeof(VkDecompressMemoryRegionNV)};
    bool has_checksums = job->checksums || job->checksums_address;
    scratch.checksums = scratch.filters + nown * sizeof(uint32_t);
    scratch.tables_nbytes =
        scratch.checksums + (has_checksums ? nown * sizeof(struct vulkan_checksums) : 0);
    scratch.unfiltering =
        scratch.tables_nbytes + (has_checksums ? vulkan_admitted_nbytes(job->nregions) : 0);
    scratch.nbytes =
        scratch.unfiltering +
        (job->filters || job->filters_address ? vulkan_scratch_nbytes(job->nregions) : 0);
    return scratch;
}

VkDeviceSize gdtool_vulkan_scratch_nbytes(const struct gdtool_vulkan_job *job)
{
    return lay_out(job).nbytes;
}

static bool check_host_regions(const struct gdtool_vulkan_job *job, struct error *error)
{
    if (job->regions_address || job->count_address || job->filters_address ||
        job->checksums_address)
        return refuse(error, "the job has regions both in host memory and on the device");
    for (uint32_t i = 0; i < job->nregions; i++) {
        const struct gdtool_region *region = &job->regions[i];
        if ((region->src_offset | region->dst_offset | job->src_address | job->dst_address) % 4)
            return refuse(error, "region %" PRIu32 " is not at a multiple of 4 bytes", i);
        if (!region->compressed_nbytes || !region->plain_nbytes ||
            region->plain_nbytes > TILE_NBYTES)
            return refuse(error, "region %" PRIu32 " has a size that no tile has", i);
    }
    return true;
}

static bool check_count(const struct gdtool_vulkan_decoder *decoder,
                        const struct gdtool_vulkan_job *job, struct error *error)
{
    return job->nregions <= vulkan_max_count(&decoder->core) ||
           refuse(error, "nregions is past the device's maxDecompressionIndirectCount");
}

static bool check_device_regions(const struct gdtool_vulkan_decoder *decoder,
                                 const struct gdtool_vulkan_job *job, struct error *error)
{
    enum gpu_method method = decoder->core.mode.method;
    if (!job->regions_address || !job->count_address)
        return refuse(error, "the job needs regions, or regions_address and count_address");
    if (job->filters || job->checksums || job->src_address || job->dst_address)
        return refuse(error, "filters, checksums, src_address and dst_address go only with "
                             "regions in host memory");
    if ((job->regions_address | job->count_address | job->filters_address | job->checksums_address |
         job->stride) %
        4)
        return refuse(error, "an address of the job, or its stride, is not a multiple of 4");
    if (job->stride < vulkan_region_nbytes(method))
        return refuse(error, "the stride must be at least %" PRIu32, vulkan_region_nbytes(method));
    return check_count(decoder, job, error);
}

static bool check_job(const struct gdtool_vulkan_decoder *decoder,
                      const struct gdtool_vulkan_job *job, struct error *error)
{
    if (job->reserved)
        return refuse(error, CAUSE_UNKNOWN_OPTION);
    if (!job->statuses || (!job->scratch && gdtool_vulkan_scratch_nbytes(job)))
        return refuse(error, "the job lacks a buffer for statuses or scratch");
    if ((job->statuses_offset | job->scratch_offset | job->plain_crcs_address) % 4)
        return refuse(error, "an offset or an address of the job is not a multiple of 4");
    if (job->plain_crcs_address && !job->checksums && !job->checksums_address)
        return refuse(error, "plain_crcs_address goes only with checksums");
    return job->regions ? check_host_regions(job, error) &&
                              (!job->checksums || check_count(decoder, job, error))
                        : check_device_regions(decoder, job, error);
}

/* The command buffer keeps the bytes, so that the decoder has nothing to keep or to free. */
static void record_upload(const struct vulkan_device *device, VkCommandBuffer commands,
                          const struct gdtool_vulkan_job *job, const uint8_t *tables)
{
    uint64_t nbytes = lay_out(job).tables_nbytes;
    for (uint64_t at = 0; at < nbytes; at += MAX_UPDATE_NBYTES)
        device->vk.CmdUpdateBuffer(commands, job->scratch, job->scratch_offset + at,
                                   min_u64(nbytes - at, MAX_UPDATE_NBYTES), tables + at);
}

static bool record(const struct gdtool_vulkan_decoder *decoder, VkCommandBuffer commands,
                   const struct gdtool_vulkan_job *given, struct error *error)
{
    const struct vulkan_device *device = &decoder->device;
    VkDeviceAddress scratch =
        given->scratch ? vulkan_address_of(device, given->scratch) + given->scratch_offset : 0;
    struct scratch layout = lay_out(given);
    struct vulkan_job job = {
        .nregions = given->nregions,
        .stride = given->stride,
        .regions = given->regions_address,
        .count = given->count_address,
        .statuses = {given->statuses, given->statuses_offset,
                     vulkan_address_of(device, given->statuses) + given->statuses_offset},
        .filters = given->filters_address,
        .scratch = scratch + layout.unfiltering,
        .checksums = given->checksums ? scratch + layout.checksums : given->checksums_address,
        .plain_crcs = given->plain_crcs_address,
    };
    if (job.checksums && decoder->core.mode.method != GPU_COMPUTE)
        job.admitted =
            (struct vulkan_place){given->scratch, given->scratch_offset + layout.tables_nbytes,
                                  scratch + layout.tables_nbytes};
    uint8_t *tables = NULL;
    if (given->regions) {
        enum gpu_method method = decoder->core.mode.method;
        uint64_t nbytes = layout.tables_nbytes;
        if (nbytes != (size_t)nbytes || !(tables = vulkan_allocate(&device->host, nbytes)))
            return error_no_memory(error);
        vulkan_write_regions(method, tables, given->regions, job.nregions, given->src_address,
                             given->dst_address);
        job.stride = vulkan_region_nbytes(method);
        job.regions = scratch;
        job.host_regions = tables;
        if (given->filters) {
            job.host_filters =
                memcpy(tables + layout.filters, given->filters, job.nregions * sizeof(uint32_t));
            job.filters = scratch + layout.filters;
        }
        if (given->checksums)
            memcpy(tables + layout.checksums, given->checksums,
                   job.nregions * sizeof *given->checksums);
        record_upload(device, commands, given, tables);
    }
    vulkan_record(&decoder->core, commands, &job);
    vulkan_free(&device->host, tables);
    return true;
}

enum gdtool_result gdtool_vulkan_record(const struct gdtool_vulkan_decoder *decoder,
                                        VkCommandBuffer commands,
                                        const struct gdtool_vulkan_job *job,
                                        struct gdtool_error *error)
{
    struct gdtool_vulkan_job known;
    struct error cause;
    bool ok = sized_copy(&known, sizeof known, job, FIRST_JOB_NBYTES, "GDTOOL_VULKAN_EMPTY_JOB",
                         &cause) &&
              (!known.nregions ||
               (check_job(decoder, &known, &cause) && record(decoder, commands, &known, &cause)));
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_vulkan_status(uint32_t status, struct gdtool_error *error)
{
    enum tile_status fault;
    struct error cause;
    bool ok = vulkan_read_status(status, &fault, &cause);
    if (ok && fault == TILE_DECLINED)
        return result_plain(GDTOOL_DECLINED, error);
    return result_of(ok && (!fault || error_set(&cause, "%s", tile_status_text(fault))), &cause,
                     error);
}

enum gdtool_result gdtool_vulkan_verify_streams(struct gdtool_reader *reader, uint64_t plain_offset,
                                                const uint32_t *plain_crcs, size_t nregions,
                                                struct gdtool_error *error)
{
    struct error cause;
    return result_of(api_reader_add_to_streams(reader, plain_offset, plain_crcs, nregions, &cause),
                     &cause, error);
}
