/* The words that every report shares, and the report as JSON. */
#include "cli/benchmark/report.h"

#include <libdeflate.h>
#include <stdarg.h>
#include <stdio.h>

#include "backend/backend.h"
#include "cli/commands/devices.h"
#include "cli/text.h"

PRINTF_LIKE(1, 2) static struct sentence compose(const char *format, ...)
{
    struct sentence sentence;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence.text, sizeof sentence.text, format, arguments);
    va_end(arguments);
    return sentence;
}

const char *words_backend(const struct row *row)
{
    static const char *const names[] = {"cpu", NULL, "libdeflate", "memcpy"};
    return row->kind == ROW_GPU ? gpu_method_name(row->method) : names[row->kind];
}

const char *words_use(enum use use)
{
    return use == USE_STAYS_ON_GPU ? "data that stays on the GPU" : "data that comes back";
}

struct sentence words_level(const struct results *results)
{
    if (!results->compression.count)
        return compose("As given");
    return compose("Level %u%s", results->level, results->workload->ngiven ? " and as given" : "");
}

struct sentence words_ratio(const struct results *results)
{
    struct sentence filters =
        compose("%zu tile%s filtered", results->nfiltered, words_plural(results->nfiltered));
    return compose("ratio %s, %s",
                   text_ratio(results->workload->plain_nbytes, results->compressed_nbytes).text,
                   results->nfiltered || results->was_filtering ? filters.text : "no filters");
}

static struct sentence words_times(double factor)
{
    return compose("%.*f times", factor < 2 ? 2 : factor < 10, factor);
}

struct sentence words_factor(const struct verdict *verdict)
{
    return words_times(verdict->factor);
}

struct sentence words_loads(const struct results *results)
{
    const struct load *gpu = &results->loads[WAY_GPU], *cpu = &results->loads[WAY_CPU];
    double ratio = samples_median(&cpu->seconds) / samples_median(&gpu->seconds);
    double gigabytes = (double)results->workload->plain_nbytes / 1e9;
    return compose(
        "From a file to the device's memory, decoding on the %s is %s as fast. A GB takes "
        "%.3g s of the host's CPU time by the GPU, and %.3g s by the CPU.",
        ratio > 1 ? "GPU" : "CPU", words_times(ratio > 1 ? ratio : 1 / ratio).text,
        samples_median(&gpu->host_seconds) / gigabytes,
        samples_median(&cpu->host_seconds) / gigabytes);
}

struct sentence words_verdict(const struct results *results, enum use use)
{
    const struct verdict *verdict = &results->verdicts[use];
    const struct row *row = verdict->row;
    if (!row)
        return compose("For %s, there is no telling: the device has no timestamps.",
                       words_use(use));

    struct sentence times = words_factor(verdict);
    struct sentence best = compose(
        "%s%s%s, batch %zu", words_backend(row), row->is_indirect ? " indirect" : "",
        results->device.methods[row->method].layer[0] ? " from a layer" : "", row->batch_ntiles);
    if (verdict->is_gpu_faster)
        return compose("For %s, the GPU is faster: %s the CPU's speed at its best (%s), and ahead "
                       "from a batch of %zu tile%s.",
                       words_use(use), times.text, best.text, verdict->from_ntiles,
                       words_plural(verdict->from_ntiles));
    return compose("For %s, the CPU is faster: %s the GPU's speed at its best (%s), and ahead at "
                   "every batch size tried.",
                   words_use(use), times.text, best.text);
}

size_t words_warnings(const struct results *results, struct sentence warnings[WORDS_MAX_NWARNINGS])
{
    size_t count = 0;
    for (enum use use = 0; use < NUSES; use++)
        if (results->verdicts[use].is_too_noisy)
            warnings[count++] = compose(
                "The samples are too noisy to tell for %s: the CPU's and the GPU's overlap.",
                words_use(use));
    if (results->is_data_too_small)
        warnings[count++] =
            compose("The data was repeated %zu times to fill the device, so caches may flatter "
                    "both sides. For a surer answer give it %s or more.",
                    results->nrepeats,
                    text_size((uint64_t)results->default_batch_ntiles * TILE_NBYTES).text);
    if (results->device.is_software)
        warnings[count++] =
            compose("This is a software device: its speed says nothing of a GPU's.");
    return count;
}

/* `nbytes` is 0 for a time that is no speed. */
static void write_samples(struct json *json, const char *key, const struct samples *samples,
                          uint64_t nbytes)
{
    if (!samples->count) {
        json_null(json, key);
        return;
    }
    json_open(json, key, '{');
    if (nbytes)
        json_real(json, "mb_per_second", samples_speed(samples, nbytes));
    json_real(json, "median_seconds", samples_median(samples));
    json_real(json, "min_seconds", samples->values[0]);
    json_real(json, "max_seconds", samples->values[samples->count - 1]);
    json_integer(json, "samples", samples->count);
    json_close(json, '}');
}

static void write_row(struct json *json, const struct results *results, const struct row *row)
{
    static const char *const states[] = {"ok", "missing", "failed"};
    static const char *const phases[] = {"end_to_end", "on_device", "upload", "readback",
                                         "startup"};
    json_open(json, NULL, '{');
    json_string(json, "backend", words_backend(row));
    if (row->kind == ROW_CPU)
        json_string(json, "simd", backend_simd_name(row->simd));
    if (row->kind == ROW_GPU) {
        json_bool(json, "indirect", row->is_indirect);
        devices_write_layer(json, &results->device, row->method);
    }
    if (row->width)
        json_integer(json, "width", row->width);
    if (row->asked_ntiles)
        json_integer(json, "batch", row->asked_ntiles);
    if (row->batch_ntiles)
        json_integer(json, "filled_batch", row->batch_ntiles);
    json_string(json, "status", states[row->state]);
    if (row->state == ROW_MEASURED) {
        json_integer(json, "threads", row->nthreads);
        for (int phase = 0; phase < (row->kind == ROW_GPU ? NPHASES : 1); phase++)
            write_samples(json, phases[phase], &row->phases[phase],
                          phase <= PHASE_DEVICE ? results->workload->plain_nbytes : 0);
    } else {
        json_string(json, "reason", row->reason.text);
    }
    json_close(json, '}');
}

static void write_use(struct json *json, const struct results *results, enum use use)
{
    static const char *const keys[] = {"stays_on_gpu", "comes_back"};
    const struct verdict *verdict = &results->verdicts[use];
    if (!verdict->row) {
        json_null(json, keys[use]);
        return;
    }
    uint64_t nbytes = results->workload->plain_nbytes;
    json_open(json, keys[use], '{');
    json_string(json, "faster", verdict->is_gpu_faster ? "gpu" : "cpu");
    json_real(json, "factor", verdict->factor);
    if (verdict->from_ntiles)
        json_integer(json, "from_batch", verdict->from_ntiles);
    else
        json_null(json, "from_batch");
    json_bool(json, "too_noisy", verdict->is_too_noisy);
    json_string(json, "backend", words_backend(verdict->row));
    json_bool(json, "indirect", verdict->row->is_indirect);
    json_integer(json, "batch", verdict->row->batch_ntiles);
    json_real(json, "gpu_mb_per_second",
              samples_speed(&verdict->row->phases[phase_of_use(use)], nbytes));
    json_real(json, "cpu_mb_per_second",
              samples_speed(&results->baseline->phases[PHASE_END_TO_END], nbytes));
    json_string(json, "text", words_verdict(results, use).text);
    json_close(json, '}');
}

static void write_loads(struct json *json, const struct results *results)
{
    static const char *const keys[] = {"gpu", "cpu"};
    if (!results_have_loads(results)) {
        json_null(json, "file_to_device");
        return;
    }
    json_open(json, "file_to_device", '{');
    json_string(json, "backend", words_backend(&results->loads[WAY_GPU].row));
    for (enum way way = 0; way < NWAYS; way++) {
        const struct load *load = &results->loads[way];
        json_open(json, keys[way], '{');
        json_integer(json, "threads", load->row.nthreads);
        json_integer(json, "batch", load->row.batch_ntiles);
        write_samples(json, "elapsed", &load->seconds, results->workload->plain_nbytes);
        write_samples(json, "host_cpu", &load->host_seconds, 0);
        json_close(json, '}');
    }
    json_string(json, "text", words_loads(results).text);
    json_close(json, '}');
}

static void write_verdict(struct json *json, const struct results *results)
{
    if (!results_have_verdict(results)) {
        json_null(json, "verdict");
        return;
    }
    json_open(json, "verdict", '{');
    for (enum use use = 0; use < NUSES; use++)
        write_use(json, results, use);
    json_bool(json, "too_small", results->is_data_too_small);
    json_open(json, "warnings", '[');
    struct sentence warnings[WORDS_MAX_NWARNINGS];
    for (size_t i = 0, count = words_warnings(results, warnings); i < count; i++)
        json_string(json, NULL, warnings[i].text);
    json_close(json, ']');
    json_close(json, '}');
}

void benchmark_write_json(const struct results *results)
{
    struct json json = json_begin_line(stdout);
    json_string(&json, "version", PACKAGE_VERSION);
    json_string(&json, "libdeflate", LIBDEFLATE_VERSION_STRING);
    json_string(&json, "cpu", results->cpu);
    if (results->has_device) {
        json_open(&json, "device", '{');
        devices_write_identity(&json, &results->device);
        json_close(&json, '}');
    } else {
        json_null(&json, "device");
    }
    json_integer(&json, "files", results->workload->nfiles);
    json_integer(&json, "tiles", results->workload->ntiles);
    json_integer(&json, "repeats", results->nrepeats);
    json_integer(&json, "decompressed_size", results->workload->plain_nbytes);
    json_integer(&json, "compressed_size", results->compressed_nbytes);
    json_bool(&json, "filter", results->was_filtering);
    json_integer(&json, "filtered_tiles", results->nfiltered);
    if (results->compression.count)
        json_integer(&json, "level", results->level);
    else
        json_null(&json, "level");
    json_integer(&json, "threads", results->nthreads);
    write_samples(&json, "compression", &results->compression,
                  workload_encoded_nbytes(results->workload));
    json_open(&json, "rows", '[');
    for (size_t i = 0; i < results->nrows; i++)
        write_row(&json, results, &results->rows[i]);
    json_close(&json, ']');
    write_loads(&json, results);
    write_verdict(&json, results);
    json_end_line(&json);
}
