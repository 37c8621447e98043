/* libgdtool: GDeflate on your Vulkan device. This header is the manual. It compiles as C99 and as
 * C++.
 *
 *   1. gdtool_vulkan_query          will this physical device do, and what must it enable?
 *   2. gdtool_vulkan_decoder_new    once, after you have made the device
 *
 * Then there are two depths, each with a whole program in examples/:
 *   a loader    from readers to your buffers and images. It stages, batches, submits and verifies
 *               (vulkan_stream.c)
 *   recording   into your command buffer, with your memory and your submissions (vulkan_load.c)
 *
 * The rules at the top of gdtool.h hold here too, except that:
 * - `options` may not be NULL.
 * - A decoder serves any number of threads at once, and any number of loaders.
 * - Only the shader is safe on any input. The drivers' commands are not.
 *
 * libgdtool links no Vulkan loader: it calls only what your vkGetInstanceProcAddr gives it. One
 * that was built without Vulkan has these functions all the same, and they give
 * GDTOOL_UNFIT_DEVICE.
 */
#ifndef GDTOOL_VULKAN_H
#define GDTOOL_VULKAN_H

#include <vulkan/vulkan_core.h>

#include "gdtool.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Options ---- */

enum gdtool_vulkan_method {
    /* Our compute shader. It checks each tile, stays within its region, and ends on any input. It
     * needs Vulkan 1.1, bufferDeviceAddress, and subgroups with ballot, shuffle and arithmetic. */
    GDTOOL_VULKAN_SHADER = 0,

    /* The driver's commands, only for tiles that you trust. A bad tile can hang the device or write
     * anywhere, and its status says nothing of that. A checksum does not stop a crafted tile. */
    GDTOOL_VULKAN_EXT = 1, /* VK_EXT_memory_decompression, with Vulkan 1.3 */
    GDTOOL_VULKAN_NV = 2   /* VK_NV_memory_decompression, with Vulkan 1.2 */
};

/* A flag: the decoder will serve a loader, so the device needs timeline semaphores too. */
#define GDTOOL_VULKAN_LOADER 0x1u

/* Always start from the defaults, since later releases add fields at the end:
 *
 *     struct gdtool_vulkan_options options = GDTOOL_VULKAN_DEFAULT_OPTIONS;
 *
 * A flag or a field that the library is too old to know gives GDTOOL_BAD_ARGUMENT, if it is set. */
struct gdtool_vulkan_options {
    uint64_t struct_nbytes; /* leave it as it is */
    uint32_t method;        /* an enum gdtool_vulkan_method */
    uint32_t flags;

    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    const VkAllocationCallbacks *allocator; /* or NULL; for our memory and our Vulkan objects */
    uint32_t api_version;                   /* the apiVersion that the instance was made with */

    /* The rest is only for gdtool_vulkan_decoder_new. */
    uint32_t queue_family;
    VkDevice device;
    VkQueue queue;                  /* of that family */
    VkPipelineCache pipeline_cache; /* or VK_NULL_HANDLE */
};

#define GDTOOL_VULKAN_DEFAULT_OPTIONS                                                              \
    {                                                                                              \
        sizeof(struct gdtool_vulkan_options), GDTOOL_VULKAN_SHADER, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0   \
    }

/* ---- Before the device is made ---- */

/* Features, as bits. */
#define GDTOOL_VULKAN_BUFFER_DEVICE_ADDRESS 0x1u
#define GDTOOL_VULKAN_SUBGROUP_SIZE_CONTROL 0x2u
#define GDTOOL_VULKAN_COMPUTE_FULL_SUBGROUPS 0x4u
#define GDTOOL_VULKAN_MEMORY_DECOMPRESSION 0x8u
#define GDTOOL_VULKAN_SYNCHRONIZATION_2 0x10u
#define GDTOOL_VULKAN_MAINTENANCE_5 0x20u
#define GDTOOL_VULKAN_TIMELINE_SEMAPHORE 0x40u

/* A later release asks for other features only if you set one of its new options. The structure
 * points into itself, so do not move it until the device is made. */
struct gdtool_vulkan_support {
    uint64_t queue_families;    /* bit i is set if family i can decode */
    uint64_t transfer_families; /* likewise if it only copies, which suits a loader's uploads */

    /* The usage that every buffer of a job must have, as VkBufferUsageFlags2. It fits
     * VkBufferUsageFlags unless the method is GDTOOL_VULKAN_EXT. */
    uint64_t buffer_usage;

    /* Enable these device extensions. */
    const char *extensions[16];
    uint32_t nextensions;

    /* Enable these features. Either put `feature_chain` at the end of VkDeviceCreateInfo's pNext
     * chain, or, if you have structures of your own for them, set those that the bits name. Vulkan
     * allows no feature in two structures, as in VkPhysicalDeviceVulkan12Features and in ours. */
    uint32_t features;
    void *feature_chain;

    uint64_t room[64]; /* ours */
};

/* Gives GDTOOL_UNFIT_DEVICE if the physical device will not do for the method, and the error names
 * what it lacks. */
enum gdtool_result gdtool_vulkan_query(const struct gdtool_vulkan_options *options,
                                       struct gdtool_vulkan_support *support,
                                       struct gdtool_error *error);

/* ---- A decoder ---- */

struct gdtool_vulkan_decoder;

/* The device must have enabled all that gdtool_vulkan_query asked for, and must outlive the
 * decoder.
 *
 * Drivers have miscompiled such work, so this compiles the shaders and then proves the decoder on
 * known tiles. It submits them to `queue`, which no other thread may use during the call, and
 * waits. Only a loader submits after that, and the decoder keeps neither the queue nor any device
 * memory.
 *
 * Wrong bytes give GDTOOL_DEVICE_FAILED. So does a device that has not answered in 20 seconds, or
 * 2 minutes for a software one. What it may still be using is then never destroyed. */
enum gdtool_result gdtool_vulkan_decoder_new(struct gdtool_vulkan_decoder **decoder,
                                             const struct gdtool_vulkan_options *options,
                                             struct gdtool_error *error);

/* Or NULL. Free its loaders first. Whatever it recorded must have finished, or its device must be
 * lost. */
void gdtool_vulkan_decoder_free(struct gdtool_vulkan_decoder *decoder);

/* ---- A loader ----
 *
 * Add requests, and then either call gdtool_vulkan_loader_wait until it gives 0, or in each frame:
 *
 *     gdtool_vulkan_loader_submit(loader, &error);
 *     while (gdtool_vulkan_loader_poll(loader, &outcome, &error))
 *         ... the frame waits for outcome.semaphore to reach outcome.value ...
 *
 * A loader has no thread, and serves one at a time. It calls readers, and your function that
 * submits, only during a call on it and on the calling thread. Use one for each priority. */

struct gdtool_vulkan_loader;

/* Does what vkQueueSubmit does, before it returns, under whatever lock you have for the queue. It
 * must always take the same queue for a family. */
typedef VkResult gdtool_vulkan_submit_function(void *context, uint32_t queue_family,
                                               const VkSubmitInfo *submit, VkFence fence);

/* Always start from GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS. */
struct gdtool_vulkan_loader_options {
    uint64_t struct_nbytes; /* leave it as it is */

    /* For staging and working memory, the host's and the device's together. Less than 1 MiB counts
     * as that. A submission holds a sixth of it in plain bytes, and a large GPU needs 64 MiB of
     * those or more to be busy. Beyond it, a loader takes about 1 MiB, and 200 bytes for each
     * request. */
    uint64_t budget_nbytes;

    uint32_t queue_family;    /* that can decode */
    uint32_t transfer_family; /* another, for uploads, or VK_QUEUE_FAMILY_IGNORED */

    /* Either a queue for each of those, which no other thread may use during a call, */
    VkQueue queue, transfer_queue;
    /* or a function. */
    gdtool_vulkan_submit_function *submit;
    void *submit_context;
};

#define GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS                                                       \
    {                                                                                              \
        sizeof(struct gdtool_vulkan_loader_options), 128u << 20, 0, VK_QUEUE_FAMILY_IGNORED, 0, 0, \
            0, 0                                                                                   \
    }

/* The decoder's options must have had GDTOOL_VULKAN_LOADER. */
enum gdtool_result gdtool_vulkan_loader_new(struct gdtool_vulkan_loader **loader,
                                            const struct gdtool_vulkan_decoder *decoder,
                                            const struct gdtool_vulkan_loader_options *options,
                                            struct gdtool_error *error);

/* Or NULL. It drops the requests that are left, and waits for what it has submitted. Its semaphore
 * goes too, so your submissions that wait on that must have finished. */
void gdtool_vulkan_loader_free(struct gdtool_vulkan_loader *loader);

/* Plain bytes, and their target. Always start from GDTOOL_VULKAN_EMPTY_REQUEST.
 *
 * Offsets and sizes may be any, and no byte around the target changes. The target needs only
 * TRANSFER_DST usage, and must be open to the loader's queue_family. Nothing else may use it from
 * the request until the semaphore has reached the outcome's value. */
struct gdtool_vulkan_request {
    uint64_t struct_nbytes; /* leave it as it is */
    uint64_t tag;           /* yours */
    uint64_t plain_offset, nbytes;

    /* Either a buffer, */
    VkBuffer buffer;
    VkDeviceSize buffer_offset;

    /* or a box in one mip level and layer of an image. The bytes are its texels, or its blocks, row
     * by row with no padding. The format is a colour one of Vulkan 1.3 with one plane, other than
     * those for video: BC, ETC2 and ASTC will do. */
    VkImage image;
    VkFormat format;
    VkImageLayout image_layout; /* that it is in: TRANSFER_DST_OPTIMAL, or GENERAL */
    uint32_t mip_level, layer;
    VkOffset3D image_offset; /* both in texels, as for vkCmdCopyBufferToImage */
    VkExtent3D image_extent;
};

#define GDTOOL_VULKAN_EMPTY_REQUEST                                                                \
    {                                                                                              \
        sizeof(struct gdtool_vulkan_request), 0, 0, 0, 0, 0, 0, VK_FORMAT_UNDEFINED,               \
            VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 0, 0, {0, 0, 0},                                 \
        {                                                                                          \
            0, 0, 1                                                                                \
        }                                                                                          \
    }

/* Only queues the request. The reader may have any container, but not GDTOOL_UNKNOWN_NBYTES. It
 * must last until the request has its outcome or is cancelled, and you may use it between calls. */
enum gdtool_result gdtool_vulkan_loader_add(struct gdtool_vulkan_loader *loader,
                                            struct gdtool_reader *reader,
                                            const struct gdtool_vulkan_request *request,
                                            struct gdtool_error *error);

/* Each request with this tag that has not ended gets GDTOOL_CANCELLED as its result. Its reader is
 * free at once, but its target only by the outcome, like any other. */
void gdtool_vulkan_loader_cancel(struct gdtool_vulkan_loader *loader, uint64_t tag);

/* Reads and submits as much as the budget has room for. It takes as long as the readers do, but
 * never waits for the device.
 *
 * It fails only if the device or its memory has. That is then the result of every request whose
 * outcome you have not taken, and of every later call to add one. */
enum gdtool_result gdtool_vulkan_loader_submit(struct gdtool_vulkan_loader *loader,
                                               struct gdtool_error *error);

/* Outcomes come in the order of their requests.
 *
 * GDTOOL_OK says that each tile was valid and passed its checksums, on the device or, if that
 * declined it, on the CPU. GDEF's one checksum covers a whole stream, so it fails the request that
 * has the last tile, if requests have taken the stream in order from its first. After any other
 * result the target's bytes are unspecified, and other requests are unharmed. A range that goes
 * past the data gives GDTOOL_BAD_ARGUMENT.
 *
 * Before the driver's commands see a tile, the CPU verifies its checksum or, if it has none,
 * decodes it. A reader with GDTOOL_NO_CHECK skips that, and all checksums. */
struct gdtool_vulkan_outcome {
    uint64_t tag;

    /* The loader's one timeline semaphore. The work that takes it to this value has been submitted,
     * so any queue may wait for it. Later commands on the loader's own queue need not. */
    VkSemaphore semaphore;
    uint64_t value;

    enum gdtool_result result;
};

/* Gives 1 and the next outcome, with the cause of a failure in `error`, or 0 if that is not known
 * yet. It never reads, and never waits. It may submit, and decode a declined tile. */
int gdtool_vulkan_loader_poll(struct gdtool_vulkan_loader *loader,
                              struct gdtool_vulkan_outcome *outcome, struct gdtool_error *error);

/* The same, but it reads, submits and waits until the semaphore has reached the next outcome's
 * value. It gives 0 only if no request is left. A device that does not answer fails, as for a
 * decoder. */
int gdtool_vulkan_loader_wait(struct gdtool_vulkan_loader *loader,
                              struct gdtool_vulkan_outcome *outcome, struct gdtool_error *error);

/* ---- Recording ---- */

/* Tiles to decode. Always start from GDTOOL_VULKAN_EMPTY_JOB, as with the options, and fill in one
 * of the two sources of regions.
 *
 * Every address and offset is a multiple of 4. A region holds one tile, and its plain size is the
 * exact one: 1 to GDTOOL_TILE_NBYTES. Regions must lie within their buffers, and nothing that a job
 * writes may overlap anything else of it. A tile changes no byte outside its region. */
struct gdtool_vulkan_job {
    uint64_t struct_nbytes; /* leave it as it is */

    /* Regions in host memory, as gdtool_reader_regions_and_checksums gives them. The arrays are
     * copied into the command buffer, so they need not outlast the call. */
    const struct gdtool_region *regions;
    const uint32_t *filters;                  /* one for each region, or NULL if there are none */
    const struct gdtool_checksums *checksums; /* likewise */
    void *reserved;                           /* NULL */
    VkDeviceAddress src_address;              /* is added to each src_offset */
    VkDeviceAddress dst_address;              /* is added to each dst_offset */

    /* Or regions on the device, which are read when the commands run. Each starts as
     * VkDecompressMemoryRegionEXT does, with whole addresses. For GDTOOL_VULKAN_NV each must be a
     * VkDecompressMemoryRegionNV. */
    VkDeviceAddress regions_address;
    VkDeviceAddress count_address;     /* a uint32_t: how many there are, at most `nregions` */
    VkDeviceAddress filters_address;   /* a uint32_t for each region, or 0 if there are none */
    VkDeviceAddress checksums_address; /* likewise, a struct gdtool_checksums */
    uint32_t stride;                   /* from one region to the next */

    /* How many regions there are. On the device, the most that there can be, which costs a little
     * time for each that is not there. 0 records nothing. */
    uint32_t nregions;

    /* Gets a uint32_t for each of `nregions`. Those past the count mean nothing. */
    VkBuffer statuses;
    VkDeviceSize statuses_offset;

    /* Or 0. With checksums, known or not, this gets the CRC of each good region's plain bytes as a
     * uint32_t, for gdtool_vulkan_verify_streams. */
    VkDeviceAddress plain_crcs_address;

    /* gdtool_vulkan_scratch_nbytes of memory, best device-local, that is ours while the job runs.
     */
    VkBuffer scratch;
    VkDeviceSize scratch_offset;
};

#define GDTOOL_VULKAN_EMPTY_JOB                                                                    \
    {                                                                                              \
        sizeof(struct gdtool_vulkan_job), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0        \
    }

/* The scratch memory that a job needs. It depends only on `nregions`, which source they come from
 * and whether there are filters and checksums, and it never falls as `nregions` rises. Today it is
 * about 100 bytes for each region at most, and with filters 64 KiB more for each, up to 32 MiB. If
 * it is 0, there need be no buffer. */
VkDeviceSize gdtool_vulkan_scratch_nbytes(const struct gdtool_vulkan_job *job);

/* For the barriers that you owe. They are the same for every method. */
#define GDTOOL_VULKAN_STAGES                                                                       \
    (VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT |                  \
     VK_PIPELINE_STAGE_TRANSFER_BIT)
#define GDTOOL_VULKAN_READS (VK_ACCESS_INDIRECT_COMMAND_READ_BIT | VK_ACCESS_SHADER_READ_BIT)
#define GDTOOL_VULKAN_WRITES (VK_ACCESS_SHADER_WRITE_BIT | VK_ACCESS_TRANSFER_WRITE_BIT)

/* Records commands that decode the regions, undo their filters, verify their checksums before and
 * after, and write their statuses. After a failure it has recorded nothing.
 *
 * With checksums, the driver's commands never see a damaged tile. That takes their indirect form,
 * so `nregions` may be at most maxDecompressionIndirectCount.
 *
 * The command buffer is for a family that can decode. It is outside any render pass and any
 * conditional rendering, and is not protected. Its compute pipeline and its push constants are
 * changed, so set yours again. Descriptor sets stay bound, but descriptor heaps do not.
 *
 * You owe two barriers, or semaphores to the same effect:
 *
 *   before  from whatever wrote the job's input, or used the memory that it writes,
 *           to GDTOOL_VULKAN_STAGES, with GDTOOL_VULKAN_READS | GDTOOL_VULKAN_WRITES.
 *           What the host has written and flushed before the submission needs none.
 *   after   from GDTOOL_VULKAN_STAGES, with GDTOOL_VULKAN_WRITES,
 *           to whatever reads the plain bytes or the statuses, the host too.
 *
 * Windows resets a GPU that is busy for 2 seconds. The shader bounds the work of a tile, but their
 * number is yours to bound: gdtool's own submissions have from 256 to 4,096. */
enum gdtool_result gdtool_vulkan_record(const struct gdtool_vulkan_decoder *decoder,
                                        VkCommandBuffer commands,
                                        const struct gdtool_vulkan_job *job,
                                        struct gdtool_error *error);

/* What a region's status means. A status of 0 is GDTOOL_OK, so there is no need to call for those.
 * After any other, the region's bytes are unspecified and the other regions are unharmed.
 *
 *   GDTOOL_BAD_DATA       the tile fails a checksum, is not valid, has another size, or has an
 *                         unknown filter
 *   GDTOOL_DECLINED       it may be valid, but has thousands of blocks, or met a driver's limit on
 *                         loops. Decode it on the CPU
 *   GDTOOL_BAD_ARGUMENT   a region on the device has an address that is not a multiple of 4
 *   GDTOOL_DEVICE_FAILED  the device did not run the shader as it should
 *
 * Many a damaged tile is still valid, so give the job its checksums. */
enum gdtool_result gdtool_vulkan_status(uint32_t status, struct gdtool_error *error);

/* GDEF has no checksum for a tile, but one for all of a stream. This verifies those from a job's
 * plain CRCs, which are of the reader's regions from the one that holds `plain_offset`. Give the
 * CRC of a declined tile yourself. A stream may take several calls, in order from its first tile,
 * and is verified at its last. Other containers always pass. */
enum gdtool_result gdtool_vulkan_verify_streams(struct gdtool_reader *reader, uint64_t plain_offset,
                                                const uint32_t *plain_crcs, size_t nregions,
                                                struct gdtool_error *error);

#ifdef __cplusplus
}
#endif

#endif
