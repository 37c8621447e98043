#include "layer/job.h"

#include "codec/encoder.h"
#include "support/sample.h"

enum {
    /* Addresses need be multiples of 4 and no more, so ours are just that. */
    SKEW = 4,
};

void tile_make(struct tile *tile, size_t plain_nbytes, int level, uint64_t seed)
{
    struct encoder *encoder = encoder_new(level, SIMD_AUTO);
    CHECK(encoder);
    sample_fill(tile->plain, plain_nbytes, seed);
    tile->plain_nbytes = plain_nbytes;
    tile->nbytes = encoder_encode(encoder, tile->plain, plain_nbytes, tile->bytes);
    encoder_free(encoder);
}

static struct span take_skewed(struct app *app, size_t nbytes)
{
    struct span span = app_take(app, SKEW + nbytes);
    return (struct span){span.bytes + SKEW, span.address + SKEW, span.offset + SKEW};
}

void job_place(struct job *job, struct app *app)
{
    size_t region_nbytes = job->form >= NV_DIRECT ? sizeof(VkDecompressMemoryRegionNV)
                                                  : sizeof(VkDecompressMemoryRegionEXT);
    bool is_direct = job->form == EXT_DIRECT || job->form == NV_DIRECT;
    if (!job->stride || is_direct)
        job->stride = region_nbytes;
    if (!job->max_count)
        job->max_count = job->nregions;
    job->pitch = 0;
    for (uint32_t i = 0; i < job->ntiles; i++)
        job->pitch =
            max_u64(job->pitch, round_up(job->tiles[i].plain_nbytes + job->slack_nbytes, 4));

    job->count = app_put(app, &job->nregions, sizeof job->nregions);
    job->table = (is_direct ? app_take : take_skewed)(app, (size_t)job->nregions * job->stride);
    job->output = take_skewed(app, job->nregions * job->pitch + SKEW);
    for (uint32_t first = 0; first < job->ntiles; first++) {
        const struct tile *tile = &job->tiles[first];
        struct span source = take_skewed(app, tile->nbytes);
        memcpy(source.bytes, tile->bytes, tile->nbytes);
        for (size_t i = first; i < job->nregions; i += job->ntiles) {
            VkDecompressMemoryRegionNV region = {source.address,
                                                 job->output.address + i * job->pitch, tile->nbytes,
                                                 tile->plain_nbytes + job->slack_nbytes, GDEFLATE};
            memcpy(job->table.bytes + i * job->stride, &region, region_nbytes);
        }
    }
}

#define COMMAND(name) ((PFN_##name)vkGetDeviceProcAddr(app->device, #name))

void job_record(const struct job *job, const struct app *app, VkCommandBuffer commands)
{
    VkDecompressMemoryInfoEXT info = {TYPE(DECOMPRESS_MEMORY_INFO_EXT), NULL, GDEFLATE,
                                      load_le32(job->count.bytes), (void *)job->table.bytes};
    VkDeviceAddress table = job->table.address, count = job->count.address;
    switch (job->form) {
    case EXT_DIRECT:
        COMMAND(vkCmdDecompressMemoryEXT)(commands, &info);
        break;
    case EXT_INDIRECT:
        COMMAND(vkCmdDecompressMemoryIndirectCountEXT)
        (commands, GDEFLATE, table, count, job->max_count, job->stride);
        break;
    case NV_DIRECT:
        /* These two came from vkGetInstanceProcAddr, which is the other way in. */
        vkCmdDecompressMemoryNV(commands, info.regionCount, (void *)job->table.bytes);
        break;
    default:
        vkCmdDecompressMemoryIndirectCountNV(commands, table, count, job->stride);
    }
}

static bool is_untouched(const uint8_t *bytes, size_t nbytes)
{
    return nbytes == 0 || (bytes[0] == UNTOUCHED && memcmp(bytes, bytes + 1, nbytes - 1) == 0);
}

void job_check(const struct job *job, uint32_t ndecoded)
{
    const uint8_t *at = job->output.bytes;
    for (uint32_t i = 0; i < job->nregions; i++, at += job->pitch) {
        const struct tile *tile = &job->tiles[i % job->ntiles];
        size_t nbytes = i < ndecoded ? tile->plain_nbytes : 0;
        CHECK_THAT(memcmp(at, tile->plain, nbytes) == 0, "form %d, region %u", job->form, i);
        CHECK_THAT(is_untouched(at + nbytes, job->pitch - nbytes), "form %d, region %u", job->form,
                   i);
    }
    CHECK(is_untouched(job->output.bytes - SKEW, SKEW) && is_untouched(at, SKEW));
    memset(job->output.bytes, UNTOUCHED, job->nregions * job->pitch);
}

void job_run(const struct job *job, const struct app *app, uint32_t ndecoded)
{
    VkCommandBuffer commands = app_begin(app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
    job_record(job, app, commands);
    app_finish(app, commands);
    job_check(job, ndecoded);
}
