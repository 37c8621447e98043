/* --self-test: a report that can go to a bug tracker as it is. */
#include "cli/commands/commands.h"

#include <inttypes.h>

#include "base/clock.h"
#include "cli/commands/devices.h"
#include "cli/self_test/suite.h"
#include "cli/text.h"
#include "os/cpu.h"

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

struct report {
    const struct options *options;
    struct console *console;
    struct gpu_instance *instance;
    size_t index;
    const struct gpu_device *device;
    struct json json;
    size_t counts[SELF_TEST_FAILED + 1];
    unsigned nsuites;
    struct self_test_run last;
};

static void print_heading(const struct gpu_device *device, const char *cpu)
{
    printf("gdtool    " PACKAGE_VERSION "\nCPU       ");
    text_print(stdout, cpu);
    printf("\nGPU       ");
    text_print(stdout, device->name);
    printf(" (%s)\nDriver    ", devices_kind(device));
    text_print(stdout, device->driver);
    printf("\nSubgroup  %s\n", devices_subgroup_sizes(device).text);
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        if (device->methods[method].layer[0]) {
            printf("Layer     %s is from ", gpu_method_name(method));
            text_print(stdout, device->methods[method].layer);
            putchar('\n');
        }
    }
    putchar('\n');
}

static void print_run(const struct self_test_run *run)
{
    char width[24] = "", name[48];
    if (run->width)
        snprintf(width, sizeof width, ", width %" PRIu32, run->width);
    snprintf(name, sizeof name, "%s%s%s", gpu_method_name(run->method),
             run->is_indirect ? " indirect" : "", width);
    printf("%-27s ", name);

    const struct suite_score *score = &run->score;
    if (run->outcome == SELF_TEST_PASSED) {
        printf("ok: %zu tiles", score->ntiles);
        if (score->nbroken)
            printf(", %zu broken", score->nbroken);
        if (score->ndeclined)
            printf(", %zu left to the CPU", score->ndeclined);
    } else {
        printf("%s: ", run->outcome == SELF_TEST_MISSING ? "missing" : "FAILED");
        if (score->nmismatches)
            printf("%zu of %zu tiles, first ", score->nmismatches, score->ntiles);
        text_print(stdout, run->reason.text);
    }
    putchar('\n');
}

static void write_heading(struct json *json, const struct gpu_device *device, const char *cpu)
{
    json_string(json, "version", PACKAGE_VERSION);
    json_string(json, "cpu", cpu);
    json_open(json, "device", '{');
    devices_write_identity(json, device);
    devices_write_subgroup_sizes(json, device);
    json_close(json, '}');
    json_open(json, "runs", '[');
}

static void write_run(struct json *json, const struct gpu_device *device,
                      const struct self_test_run *run)
{
    static const char *const outcomes[] = {"ok", "missing", "failed"};
    json_open(json, NULL, '{');
    json_string(json, "backend", gpu_method_name(run->method));
    json_bool(json, "indirect", run->is_indirect);
    if (run->width)
        json_integer(json, "width", run->width);
    else
        json_null(json, "width");
    devices_write_layer(json, device, run->method);
    json_string(json, "status", outcomes[run->outcome]);
    json_string(json, "reason", run->outcome == SELF_TEST_PASSED ? NULL : run->reason.text);
    json_integer(json, "tiles", run->score.ntiles);
    json_integer(json, "broken", run->score.nbroken);
    json_integer(json, "left_to_cpu", run->score.ndeclined);
    json_integer(json, "mismatches", run->score.nmismatches);
    json_close(json, '}');
}

static void report_run(struct report *report, const struct self_test_run *run)
{
    report->counts[run->outcome]++;
    report->last = *run;
    if (report->options->json)
        write_run(&report->json, report->device, run);
    else
        print_run(run);
    /* If the next run hangs or crashes the driver, the report says how far it came. */
    console_flush(report->console, stdout);
}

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

static void test_method(struct report *report, enum gpu_method method, uint32_t width)
{
    const struct gpu_device *device = report->device;
    struct gpu_options options = {method, .indirect = report->options->indirect, .width = width,
                                  .output = GPU_VERIFIES};
    struct error why_not;
    struct gpu *gpu = gpu_open_on(report->instance, report->index, &options, &why_not);
    /* Opening has proved the checksum shader. The suite must see the bytes themselves. */
    if (gpu)
        gpu_reroute(gpu, GPU_RETURNS, false);
    for (int is_indirect = options.indirect; is_indirect <= 1; is_indirect++) {
        struct self_test_run run = {method, width, is_indirect, .outcome = SELF_TEST_FAILED};
        if (!gpu)
            run.reason = why_not;
        if (!device->methods[method].offered ||
            (gpu && !gpu_reshape(gpu, is_indirect, 0, &run.reason)))
            run.outcome = SELF_TEST_MISSING;
        else if (gpu && run_suite(gpu, report->nsuites++, &run))
            run.outcome = SELF_TEST_PASSED;
        report_run(report, &run);
    }
    gpu_close(gpu);
}

/* A backend, a width and --indirect each narrow the test to just that. */
static void test_methods(struct report *report)
{
    const struct options *options = report->options;
    const struct gpu_device *device = report->device;
    /* The shader is first, since it is the default, and the drivers' commands can hang a device. */
    for (unsigned i = 0; i < GPU_NMETHODS; i++) {
        enum gpu_method method = (GPU_COMPUTE + i) % GPU_NMETHODS;
        if (options->method != GPU_FIRST_THAT_WORKS && options->method != method)
            continue;
        if (method != GPU_COMPUTE || !device->methods[method].offered)
            test_method(report, method, 0);
        else if (options->width)
            test_method(report, method, options->width);
        else
            for (uint32_t width = device->max_width; width >= device->min_width; width /= 2)
                test_method(report, method, width);
    }
}

static bool test_device(struct report *report, struct error *error)
{
    const struct options *options = report->options;
    char cpu[64];
    os_cpu_name(cpu, sizeof cpu);
    report->device = gpu_instance_device(report->instance, report->index);
    if (options->json) {
        report->json = json_begin_line(stdout);
        write_heading(&report->json, report->device, cpu);
    } else {
        print_heading(report->device, cpu);
    }
    console_flush(report->console, stdout);

    double started = clock_seconds();
    test_methods(report);
    double seconds = clock_seconds() - started;

    size_t npassed = report->counts[SELF_TEST_PASSED], nfailed = report->counts[SELF_TEST_FAILED];
    if (options->json) {
        json_close(&report->json, ']');
        json_bool(&report->json, "passed", npassed && !nfailed);
        json_real(&report->json, "seconds", seconds);
        json_end_line(&report->json);
    } else {
        printf("\n%zu passed and %zu failed, in %.1f s.\n", npassed, nfailed, seconds);
    }
    console_flush(report->console, stdout);
    if (nfailed)
        return error_set(error, "the self-test failed");
    return npassed || error_set(error, "nothing could be tested: %s", report->last.reason.text);
}

bool self_test_command(const struct options *options, struct console *console, struct error *error)
{
    struct gpu_instance *instance = gpu_instance_new(options->method != GPU_COMPUTE, error);
    size_t index;
    bool ok = instance && gpu_instance_find(instance, options->device, &index, error) &&
              test_device(&(struct report){options, console, instance, .index = index}, error);
    gpu_instance_free(instance);
    return ok;
}
