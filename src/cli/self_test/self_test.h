/* Holds every way of decoding on a device to the CPU's answers. */
#ifndef GDTOOL_CLI_SELF_TEST_SELF_TEST_H
#define GDTOOL_CLI_SELF_TEST_SELF_TEST_H

#include "backend/gpu.h"
#include "cli/self_test/suite.h"

enum self_test_outcome {
    SELF_TEST_PASSED,
    SELF_TEST_MISSING, /* the device does not claim to have it */
    SELF_TEST_FAILED,
};

struct self_test_run {
    enum gpu_method method;
    uint32_t width; /* for GPU_COMPUTE, unless it is missing */
    bool is_indirect;
    enum self_test_outcome outcome;
    struct error reason; /* unless it passed */
    struct suite_score score;
};

typedef void self_test_listener(void *context, const struct self_test_run *run);

/* Of the options, a method, a width and `indirect` each narrow the test to just that. The listener
 * hears of each run as it ends. */
void self_test_device(struct gpu_instance *instance, size_t index,
                      const struct gpu_options *options, self_test_listener *listener,
                      void *context);

#endif
