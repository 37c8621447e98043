#include "cli/self_test/self_test.h"

struct tester {
    struct gpu_instance *instance;
    size_t index;
    const struct gpu_options *options;
    self_test_listener *listener;
    void *context;
    unsigned nruns;
};

static bool run_suite(struct gpu *gpu, unsigned seed, struct self_test_run *run)
{
    struct error *error = &run->reason;
    /* What the native commands do with a broken tile is undefined. */
    struct suite *suite = suite_new(seed, run->method == GPU_COMPUTE, error);
    struct gpu_slot *slot = suite ? gpu_slot_new(gpu, error) : NULL;
    bool ok = slot && gpu_decode_each(slot, suite_batch(suite), NULL, error);
    if (ok)
        run->score = suite_judge(suite, error);
    gpu_slot_free(slot);
    suite_free(suite);
    return ok && !run->score.nmismatches;
}

static void test_way(struct tester *tester, enum gpu_method method, uint32_t width)
{
    const struct gpu_device *device = gpu_instance_device(tester->instance, tester->index);
    struct gpu_options options = {method, .indirect = tester->options->indirect, .width = width};
    struct error why_not;
    struct gpu *gpu = gpu_open_on(tester->instance, tester->index, &options, &why_not);
    for (int is_indirect = options.indirect; is_indirect <= 1; is_indirect++) {
        struct self_test_run run = {method, width, is_indirect, .outcome = SELF_TEST_FAILED};
        if (!gpu)
            run.reason = why_not;
        if (!device->methods[method].offered ||
            (gpu && !gpu_reshape(gpu, is_indirect, 0, &run.reason)))
            run.outcome = SELF_TEST_MISSING;
        else if (gpu && run_suite(gpu, tester->nruns++, &run))
            run.outcome = SELF_TEST_PASSED;
        tester->listener(tester->context, &run);
    }
    gpu_close(gpu);
}

void self_test_device(struct gpu_instance *instance, size_t index,
                      const struct gpu_options *options, self_test_listener *listener,
                      void *context)
{
    const struct gpu_device *device = gpu_instance_device(instance, index);
    struct tester tester = {instance, index, options, listener, context, 0};
    /* The shader is first, since it is the default, and the drivers' commands can hang a device. */
    for (unsigned i = 0; i < GPU_NMETHODS; i++) {
        enum gpu_method method = (GPU_COMPUTE + i) % GPU_NMETHODS;
        if (options->method != GPU_FIRST_THAT_WORKS && options->method != method)
            continue;
        if (method != GPU_COMPUTE || !device->methods[method].offered)
            test_way(&tester, method, 0);
        else if (options->width)
            test_way(&tester, method, options->width);
        else
            for (uint32_t width = device->max_width; width >= device->min_width; width /= 2)
                test_way(&tester, method, width);
    }
}
