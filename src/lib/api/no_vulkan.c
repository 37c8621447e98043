/* gdtool_vulkan.h for a build with --disable-vulkan, so that every libgdtool has the same symbols.
 * Such a build has no Vulkan headers, so the types here are only as wide as the real ones. */
#include "api/result.h"

#pragma GCC visibility push(default)
enum gdtool_result gdtool_vulkan_query(const void *options, void *support,
                                       struct gdtool_error *error);
enum gdtool_result gdtool_vulkan_decoder_new(void **decoder, const void *options,
                                             struct gdtool_error *error);
void gdtool_vulkan_decoder_free(void *decoder);
uint64_t gdtool_vulkan_scratch_nbytes(const void *job);
enum gdtool_result gdtool_vulkan_record(const void *decoder, void *commands, const void *job,
                                        struct gdtool_error *error);
enum gdtool_result gdtool_vulkan_status(uint32_t status, struct gdtool_error *error);
enum gdtool_result gdtool_vulkan_verify_streams(void *reader, uint64_t plain_offset,
                                                const uint32_t *plain_crcs, size_t nregions,
                                                struct gdtool_error *error);
enum gdtool_result gdtool_vulkan_loader_new(void **loader, const void *decoder, const void *options,
                                            struct gdtool_error *error);
void gdtool_vulkan_loader_free(void *loader);
enum gdtool_result gdtool_vulkan_loader_add(void *loader, void *reader, const void *request,
                                            struct gdtool_error *error);
void gdtool_vulkan_loader_cancel(void *loader, uint64_t tag);
enum gdtool_result gdtool_vulkan_loader_submit(void *loader, struct gdtool_error *error);
int gdtool_vulkan_loader_poll(void *loader, void *outcome, struct gdtool_error *error);
int gdtool_vulkan_loader_wait(void *loader, void *outcome, struct gdtool_error *error);
#pragma GCC visibility pop

static enum gdtool_result refuse(struct gdtool_error *error)
{
    if (error)
        *error = (struct gdtool_error){"this libgdtool was built without Vulkan"};
    return GDTOOL_UNFIT_DEVICE;
}

enum gdtool_result gdtool_vulkan_query(const void *options, void *support,
                                       struct gdtool_error *error)
{
    (void)options, (void)support;
    return refuse(error);
}

enum gdtool_result gdtool_vulkan_decoder_new(void **decoder, const void *options,
                                             struct gdtool_error *error)
{
    (void)options;
    *decoder = NULL;
    return refuse(error);
}

void gdtool_vulkan_decoder_free(void *decoder)
{
    (void)decoder;
}

uint64_t gdtool_vulkan_scratch_nbytes(const void *job)
{
    (void)job;
    return 0;
}

enum gdtool_result gdtool_vulkan_record(const void *decoder, void *commands, const void *job,
                                        struct gdtool_error *error)
{
    (void)decoder, (void)commands, (void)job;
    return refuse(error);
}

enum gdtool_result gdtool_vulkan_status(uint32_t status, struct gdtool_error *error)
{
    (void)status;
    return refuse(error);
}

enum gdtool_result gdtool_vulkan_verify_streams(void *reader, uint64_t plain_offset,
                                                const uint32_t *plain_crcs, size_t nregions,
                                                struct gdtool_error *error)
{
    (void)reader, (void)plain_offset, (void)plain_crcs, (void)nregions;
    return refuse(error);
}

enum gdtool_result gdtool_vulkan_loader_new(void **loader, const void *decoder, const void *options,
                                            struct gdtool_error *error)
{
    (void)decoder, (void)options;
    *loader = NULL;
    return refuse(error);
}

void gdtool_vulkan_loader_free(void *loader)
{
    (void)loader;
}

enum gdtool_result gdtool_vulkan_loader_add(void *loader, void *reader, const void *request,
                                            struct gdtool_error *error)
{
    (void)loader, (void)reader, (void)request;
    return refuse(error);
}

void gdtool_vulkan_loader_cancel(void *loader, uint64_t tag)
{
    (void)loader, (void)tag;
}

enum gdtool_result gdtool_vulkan_loader_submit(void *loader, struct gdtool_error *error)
{
    (void)loader;
    return refuse(error);
}

int gdtool_vulkan_loader_poll(void *loader, void *outcome, struct gdtool_error *error)
{
    (void)loader, (void)outcome, (void)error;
    return 0;
}

int gdtool_vulkan_loader_wait(void *loader, void *outcome, struct gdtool_error *error)
{
    (void)loader, (void)outcome, (void)error;
    return 0;
}
