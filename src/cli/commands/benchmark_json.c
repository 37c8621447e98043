#include "cli/commands/benchmark_json.h"

#include <libdeflate.h>

#include "backend/backend.h"
#include "cli/commands/benchmark_words.h"
#include "cli/commands/devices.h"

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
    json_integer(&json, "decompressed_size", results->workload->plain_nbytes);
    json_integer(&json, "compressed_size", results->compressed_nbytes);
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
    write_verdict(&json, results);
    json_end_line(&json);
}
