/* Undoes the filters of a submission's tiles on the device, after any method has decoded them. */
#ifndef GDTOOL_BACKEND_VULKAN_UNFILTER_H
#define GDTOOL_BACKEND_VULKAN_UNFILTER_H

#include "backend/vulkan/compute.h"

/* For one submission at a time. A zeroed one is ready, and takes nothing until it meets a filter.
 */
struct unfilter {
    struct compute compute;
    struct compute_bindings bindings;
    struct allocation scratch;
    uint32_t ntiles; /* of the submission, that have a filter */
};

void unfilter_release(struct unfilter *unfilter, const struct context *context);

/* Before recording: lists the filtered tiles in the input's host view, and gets what they need.
 * A filter that is not valid is an error. */
bool unfilter_prepare(struct unfilter *unfilter, const struct submission *submission,
                      struct error *error);

/* `writers` are the upload and the decoder. Returns what the read-back must wait for. */
struct context_scope unfilter_record(const struct unfilter *unfilter,
                                     const struct submission *submission,
                                     struct context_scope writers);

#endif
