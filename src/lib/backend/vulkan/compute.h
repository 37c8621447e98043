/* The `compute` method: the host's side of the decoder in shaders/. */
#ifndef GDTOOL_BACKEND_VULKAN_COMPUTE_H
#define GDTOOL_BACKEND_VULKAN_COMPUTE_H

#include "backend/vulkan/shader.h"
#include "backend/vulkan/submission.h"

/* A shader whose bindings are all storage buffers. */
struct compute {
    uint32_t nbindings;
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkPipeline pipeline;
};

/* The most invocations that the device can put on a tile. Every smaller power of two down to
 * SHADER_MIN_WIDTH is a width too. */
uint32_t compute_max_width(const struct adapter *adapter);
uint32_t compute_default_width(const struct adapter *adapter);

/* Each release is safe after a failure and on a zeroed structure. */
bool compute_init(struct compute *compute, const struct context *context, uint32_t width,
                  struct error *error);
void compute_release(struct compute *compute, const struct context *context);

/* For another shader than the decoder. This fills in the request's device, functions and layout. */
bool compute_init_shader(struct compute *compute, const struct context *context,
                         struct shader_request request, uint32_t nbindings, struct error *error);

/* What tells the shader where one slot's buffers are. */
struct compute_bindings {
    VkDescriptorPool pool;
    VkDescriptorSet set;
};

bool compute_bindings_init(struct compute_bindings *bindings, const struct compute *compute,
                           const struct context *context, struct error *error);
void compute_bindings_release(struct compute_bindings *bindings, const struct context *context);

/* Points the bindings at `ranges`, one for each, and records that the shader is to use them. */
void compute_record_bind(const struct submission *submission, const struct compute *compute,
                         const struct compute_bindings *bindings,
                         const VkDescriptorBufferInfo ranges[]);

/* Records a transfer that marks every tile as not yet run. */
void compute_record_reset(const struct submission *submission);

/* Writes the table and the indirect counts into the input's host view, and records the dispatch. */
void compute_record(const struct submission *submission, const struct compute *compute,
                    const struct compute_bindings *bindings);

/* After the read-back: one of the statuses of shaders/interface.h, and its cause in words. */
uint32_t compute_status(const struct submission *submission, size_t tile);
const char *compute_status_text(uint32_t status);

#endif
