/* The loader of gdtool_vulkan.h: checks requests, and keeps them until their results are taken. */
#include <inttypes.h>
#include <stdio.h>

#include "api/loading.h"
#include "api/reader.h"
#include "base/bytes.h"

enum {
    FIRST_OPTIONS_NBYTES = 24 + 4 * sizeof(void *),
    FIRST_REQUEST_NBYTES = 96,

    MIN_BUDGET_NBYTES = 1 << 20,
};

_Static_assert(sizeof(struct gdtool_vulkan_loader_options) == FIRST_OPTIONS_NBYTES,
               "the ABI must not change");
_Static_assert(sizeof(struct gdtool_vulkan_request) == FIRST_REQUEST_NBYTES,
               "the ABI must not change");

struct gdtool_vulkan_loader {
    struct gdtool_vulkan_loader_options options;
    struct loading loading;
    struct request *first, *last; /* whose results have not been taken */
    bool has_failed;
    struct error failure;
};

static VkResult submit(void *context, uint32_t family, const VkSubmitInfo *info, VkFence fence)
{
    const struct gdtool_vulkan_loader *loader = context;
    const struct gdtool_vulkan_loader_options *options = &loader->options;
    if (options->submit)
        return options->submit(options->submit_context, family, info, fence);
    VkQueue queue = family == options->queue_family ? options->queue : options->transfer_queue;
    return loader->loading.device->vk.QueueSubmit(queue, 1, info, fence);
}

static bool check_options(const struct gdtool_vulkan_decoder *decoder,
                          const struct gdtool_vulkan_loader_options *options, struct error *error)
{
    const struct vulkan_physical *physical = &decoder->physical;
    uint32_t transfer = options->transfer_family;
    bool has_transfer = transfer != VK_QUEUE_FAMILY_IGNORED;
    if (!decoder->core.mode.has_timeline)
        return refuse(error, "the decoder was made without GDTOOL_VULKAN_LOADER");
    if (!has_family(physical->compute_families, options->queue_family))
        return refuse(error, "queue family %" PRIu32 " cannot decode", options->queue_family);
    if (has_transfer &&
        (transfer == options->queue_family ||
         !has_family(physical->transfer_families | physical->compute_families, transfer)))
        return refuse(error, "transfer_family must be another family that can copy");
    return options->submit || (options->queue && !options->transfer_queue == !has_transfer) ||
           refuse(error, "the options need a queue for each family, or a function that submits");
}

enum gdtool_result gdtool_vulkan_loader_new(struct gdtool_vulkan_loader **loader,
                                            const struct gdtool_vulkan_decoder *decoder,
                                            const struct gdtool_vulkan_loader_options *options,
                                            struct gdtool_error *error)
{
    struct gdtool_vulkan_loader_options known;
    struct error cause;
    *loader = NULL;
    if (!sized_copy(&known, sizeof known, options, FIRST_OPTIONS_NBYTES,
                    "GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS", &cause) ||
        !check_options(decoder, &known, &cause))
        return result_of(false, &cause, error);
    struct gdtool_vulkan_loader *made = vulkan_allocate(&decoder->device.host, sizeof *made);
    if (!made)
        return result_plain(GDTOOL_NO_MEMORY, error);
    made->options = known;
    made->loading.route =
        (struct vulkan_route){&decoder->core, known.queue_family, known.transfer_family,
                              GPU_VERIFIES, .may_map_device = true};
    made->loading.submitter = (struct vulkan_submitter){submit, made};
    bool ok =
        loading_start(&made->loading, max_u64(known.budget_nbytes, MIN_BUDGET_NBYTES), &cause);
    if (ok)
        *loader = made;
    else
        gdtool_vulkan_loader_free(made);
    return result_of(ok, &cause, error);
}

static void forget_first(struct gdtool_vulkan_loader *loader)
{
    const struct vulkan_host *host = &loader->loading.device->host;
    struct request *request = loader->first;
    loader->first = request->next;
    if (loader->loading.unread == request)
        loader->loading.unread = request->next;
    vulkan_free(host, request->cause);
    vulkan_free(host, request);
}

void gdtool_vulkan_loader_free(struct gdtool_vulkan_loader *loader)
{
    if (!loader)
        return;
    loading_release(&loader->loading);
    while (loader->first)
        forget_first(loader);
    vulkan_free(&loader->loading.device->host, loader);
}

/* ---- Requests ---- */

static bool check_image(const struct vulkan_target *target, uint64_t nbytes, struct error *error)
{
    struct texel_block block = target->block;
    VkOffset3D origin = target->origin;
    if (!block.nbytes)
        return refuse(error, "the image's format is not a colour format that libgdtool knows");
    if (target->layout != VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL &&
        target->layout != VK_IMAGE_LAYOUT_GENERAL)
        return refuse(error, "the image's layout must be TRANSFER_DST_OPTIMAL or GENERAL");
    if (origin.x < 0 || origin.y < 0 || origin.z < 0 || origin.x % block.width ||
        origin.y % block.height)
        return refuse(error, "image_offset is not at the start of a block");
    return nbytes == vulkan_image_nbytes(target) ||
           refuse(error, "the image's extent takes %" PRIu64 " bytes, but nbytes is %" PRIu64,
                  vulkan_image_nbytes(target), nbytes);
}

static bool read_request(struct request *request, const struct gdtool_vulkan_request *from,
                         struct error *error)
{
    struct gdtool_vulkan_request given;
    if (!sized_copy(&given, sizeof given, from, FIRST_REQUEST_NBYTES, "GDTOOL_VULKAN_EMPTY_REQUEST",
                    error))
        return false;
    *request = (struct request){
        .tag = given.tag,
        .plain_offset = given.plain_offset,
        .nbytes = given.nbytes,
        .target = {given.buffer, given.buffer_offset, given.image, given.image_layout,
                   texel_block_of(given.format), given.mip_level, given.layer, given.image_offset,
                   given.image_extent},
    };
    if (!given.buffer == !given.image)
        return refuse(error, "the request needs a buffer or an image, and not both");
    if (given.nbytes > UINT64_MAX - max_u64(given.plain_offset, given.buffer_offset))
        return refuse(error, "the request's range does not fit 64 bits");
    return !given.image || check_image(&request->target, given.nbytes, error);
}

enum gdtool_result gdtool_vulkan_loader_add(struct gdtool_vulkan_loader *loader,
                                            struct gdtool_reader *reader,
                                            const struct gdtool_vulkan_request *request,
                                            struct gdtool_error *error)
{
    struct loading *loading = &loader->loading;
    struct request known;
    struct error cause;
    if (loader->has_failed)
        return result_of(false, &loader->failure, error);
    if (!read_request(&known, request, &cause) ||
        !(api_reader_can_seek(reader) || refuse(&cause, "the reader's input has no known size")) ||
        (known.target.image && !loading_prepare_for_images(loading, &cause)))
        return result_of(false, &cause, error);
    struct request *added = vulkan_allocate(&loading->device->host, sizeof *added);
    if (!added)
        return result_plain(GDTOOL_NO_MEMORY, error);
    *added = known;
    added->reader = reader;
    if (!api_reader_locate(reader, &added->plain_offset, added->nbytes))
        loading_fail_request(loading, added, GDTOOL_BAD_ARGUMENT, CAUSE_PAST_END);
    *(loader->first ? &loader->last->next : &loader->first) = added;
    loader->last = added;
    if (!loading->unread)
        loading->unread = added;
    return GDTOOL_OK;
}

static bool has_ended(const struct request *request)
{
    return !request->npieces && request_is_read(request);
}

void gdtool_vulkan_loader_cancel(struct gdtool_vulkan_loader *loader, uint64_t tag)
{
    for (struct request *request = loader->first; request; request = request->next)
        if (request->tag == tag && !has_ended(request))
            loading_fail_request(&loader->loading, request, GDTOOL_CANCELLED,
                                 gdtool_result_text(GDTOOL_CANCELLED));
}

/* ---- Progress ---- */

/* Takes the outcome of a step. The device's failure is that of each request not known to be there.
 */
static void settle(struct gdtool_vulkan_loader *loader, bool ok)
{
    if (ok)
        return;
    enum gdtool_result result = result_of(false, &loader->failure, NULL);
    loader->has_failed = true;
    for (struct request *request = loader->first; request; request = request->next) {
        loading_fail_request(&loader->loading, request, result, loader->failure.text);
        request->npieces = 0;
    }
}

static void drain(struct gdtool_vulkan_loader *loader, bool waits)
{
    if (!loader->has_failed)
        settle(loader, loading_drain(&loader->loading, waits, &loader->failure));
}

enum gdtool_result gdtool_vulkan_loader_submit(struct gdtool_vulkan_loader *loader,
                                               struct gdtool_error *error)
{
    drain(loader, false);
    if (!loader->has_failed)
        settle(loader, loading_fill(&loader->loading, &loader->failure));
    return result_of(!loader->has_failed, &loader->failure, error);
}

static int take_outcome(struct gdtool_vulkan_loader *loader, struct gdtool_vulkan_outcome *outcome,
                        struct gdtool_error *error)
{
    const struct request *request = loader->first;
    *outcome = (struct gdtool_vulkan_outcome){request->tag, loader->loading.timeline,
                                              request->value, request->result};
    if (error && request->result != GDTOOL_OK)
        snprintf(error->text, sizeof error->text, "%s",
                 request->cause ? request->cause : gdtool_result_text(request->result));
    forget_first(loader);
    return 1;
}

int gdtool_vulkan_loader_poll(struct gdtool_vulkan_loader *loader,
                              struct gdtool_vulkan_outcome *outcome, struct gdtool_error *error)
{
    if (loader->first && !has_ended(loader->first))
        drain(loader, false);
    return loader->first && has_ended(loader->first) && take_outcome(loader, outcome, error);
}

int gdtool_vulkan_loader_wait(struct gdtool_vulkan_loader *loader,
                              struct gdtool_vulkan_outcome *outcome, struct gdtool_error *error)
{
    if (!loader->first)
        return 0;
    while (gdtool_vulkan_loader_submit(loader, NULL) == GDTOOL_OK && !has_ended(loader->first))
        drain(loader, true);

    /* Even after a failure, since the caller may go on to destroy the target. */
    struct error later;
    bool ok = loader->loading.device->is_stuck ||
              loading_await(&loader->loading, loader->first->value,
                            loader->has_failed ? &later : &loader->failure);
    settle(loader, ok);
    return take_outcome(loader, outcome, error);
}
