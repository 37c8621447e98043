#include "cli/commands/self_test.h"

#include <inttypes.h>

#include "base/clock.h"
#include "cli/commands/devices.h"
#include "cli/self_test/self_test.h"
#include "cli/text.h"
#include "os/cpu.h"

struct report {
    const struct options *options;
    struct console *console;
    const struct gpu_device *device;
    struct json json;
    size_t counts[SELF_TEST_FAILED + 1];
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

static void report_run(void *context, const struct self_test_run *run)
{
    struct report *report = context;
    report->counts[run->outcome]++;
    report->last = *run;
    if (report->options->json)
        write_run(&report->json, report->device, run);
    else
        print_run(run);
    /* If the next run hangs or crashes the driver, the report says how far it came. */
    console_flush(report->console, stdout);
}

static bool test_device(struct gpu_instance *instance, size_t index, struct report *report,
                        struct error *error)
{
    const struct options *options = report->options;
    char cpu[64];
    os_cpu_name(cpu, sizeof cpu);
    report->device = gpu_instance_device(instance, index);
    if (options->json) {
        report->json = json_begin_line(stdout);
        write_heading(&report->json, report->device, cpu);
    } else {
        print_heading(report->device, cpu);
    }
    console_flush(report->console, stdout);

    double started = clock_seconds();
    struct gpu_options wanted = {options->method, .indirect = options->indirect,
                                 .width = options->width};
    self_test_device(instance, index, &wanted, report_run, report);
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
              test_device(instance, index, &(struct report){options, .console = console}, error);
    gpu_instance_free(instance);
    return ok;
}
