#include "cli/benchmark_table.h"

#include <inttypes.h>
#include <libdeflate.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "cli/devices.h"
#include "cli/text.h"
#include "os/file.h"
#include "os/process.h"

enum {
    FIGURES_NCOLUMNS = 58,
    MAX_BAR_NCOLUMNS = 40,
};

static const char *backend_of(const struct row *row)
{
    static const char *const names[] = {"cpu", NULL, "libdeflate", "memcpy"};
    return row->kind == ROW_GPU ? gpu_method_name(row->gpu.method) : names[row->kind];
}

static double speed_of(uint64_t nbytes, double seconds)
{
    return (double)nbytes / seconds / 1e6;
}

static uint64_t encoded_nbytes(const struct results *results)
{
    return results->workload->plain_nbytes - results->workload->given_plain_nbytes;
}

static double spread_percent(const struct samples *samples)
{
    return 50 * (samples->values[samples->count - 1] - samples->values[0]) /
           samples_median(samples);
}

static void print_heading(const struct results *results)
{
    const struct workload *workload = results->workload;
    printf("gdtool  " PACKAGE_VERSION ", libdeflate " LIBDEFLATE_VERSION_STRING "\nCPU     ");
    text_print(stdout, results->cpu);
    if (results->has_device) {
        printf("\nGPU     ");
        text_print(stdout, results->device.name);
        printf(" (%s)\nDriver  ", devices_kind(&results->device));
        text_print(stdout, results->device.driver);
    }
    printf("\nData    %" PRIu64 " bytes in %zu tile%s, from %zu file%s\n", workload->plain_nbytes,
           workload->ntiles, workload->ntiles == 1 ? "" : "s", workload->nfiles,
           workload->nfiles == 1 ? "" : "s");
}

static void print_compression(const struct results *results)
{
    const struct samples *samples = &results->compression;
    if (samples->count)
        printf("\nLevel %u%s: ", results->level, results->workload->ngiven ? " and as given" : "");
    else
        printf("\nAs given: ");
    printf("%" PRIu64 " bytes, ratio %s", results->compressed_nbytes,
           text_ratio(results->workload->plain_nbytes, results->compressed_nbytes).text);
    if (samples->count)
        printf(", compressed at %.1f MB/s on %zu thread%s",
               speed_of(encoded_nbytes(results), samples_median(samples)), results->nthreads,
               results->nthreads == 1 ? "" : "s");
    printf("\n\nDecoder                       Threads  Batch     MB/s  +/-\n");
}

static double least_seconds(const struct results *results)
{
    double least = 0;
    for (size_t i = 0; i < results->nrows; i++) {
        for (int phase = PHASE_END_TO_END; phase <= PHASE_DEVICE; phase++) {
            const struct samples *samples = &results->rows[i].phases[phase];
            if (samples->count && (!least || samples_median(samples) < least))
                least = samples_median(samples);
        }
    }
    return least;
}

static void print_speed(const struct results *results, const struct samples *samples)
{
    double seconds = samples_median(samples);
    printf(" %8.0f %3.0f%%", speed_of(results->workload->plain_nbytes, seconds),
           spread_percent(samples));
    unsigned ncolumns = os_terminal_ncolumns(OS_STDOUT);
    if (ncolumns > FIGURES_NCOLUMNS + 8) {
        putchar(' ');
        text_print_bar(stdout, least_seconds(results) / seconds,
                       min_u64(ncolumns - FIGURES_NCOLUMNS - 2, MAX_BAR_NCOLUMNS), "");
    }
    putchar('\n');
}

static void print_gpu_phases(const struct results *results, const struct row *row)
{
    printf("%-44s", "  on the device");
    if (row->phases[PHASE_DEVICE].count)
        print_speed(results, &row->phases[PHASE_DEVICE]);
    else
        puts(" no timestamps");
    printf("  upload %.2f ms, read-back %.2f ms, start-up %.0f ms\n",
           1e3 * samples_median(&row->phases[PHASE_UPLOAD]),
           1e3 * samples_median(&row->phases[PHASE_READBACK]),
           1e3 * samples_median(&row->phases[PHASE_STARTUP]));
}

/* A GPU's reason begins with the device and the backend, which the table has named already. */
static const char *short_reason(const struct row *row)
{
    char label[16];
    int length = snprintf(label, sizeof label, ": %s: ", backend_of(row));
    const char *found = strstr(row->reason.text, label);
    return found ? found + length : row->reason.text;
}

static void print_row(const struct results *results, const struct row *row)
{
    bool is_gpu = row->kind == ROW_GPU, is_measured = row->state == ROW_MEASURED;
    char name[48];
    snprintf(name, sizeof name, "%s%s%s%s%s", backend_of(row),
             row->kind == ROW_CPU ? ", SIMD " : "",
             row->kind == ROW_CPU ? backend_simd_name(row->simd) : "",
             row->gpu.indirect ? " indirect" : "", is_gpu && is_measured ? ", end to end" : "");
    if (!is_measured) {
        printf("%-18s %s: ", name, row->state == ROW_MISSING ? "missing" : "FAILED");
        text_print(stdout, short_reason(row));
        putchar('\n');
        return;
    }
    printf("%-29s %7zu ", name, row->nthreads);
    if (is_gpu)
        printf("%6zu", row->gpu.batch_ntiles);
    else
        printf("%6s", "");
    print_speed(results, &row->phases[PHASE_END_TO_END]);
    if (is_gpu)
        print_gpu_phases(results, row);
}

/* A backend that is missing is so for every batch size, and one line says it. */
static bool repeats_absence(const struct row *row, const struct row *before)
{
    return row->state == ROW_MISSING && before->state == ROW_MISSING &&
           row->gpu.method == before->gpu.method && row->gpu.indirect == before->gpu.indirect &&
           strcmp(row->reason.text, before->reason.text) == 0;
}

void table_print(const struct results *results, bool has_heading)
{
    if (has_heading)
        print_heading(results);
    print_compression(results);
    bool is_underfilled = false;
    for (size_t i = 0; i < results->nrows; i++) {
        const struct row *row = &results->rows[i];
        if (!i || !repeats_absence(row, row - 1))
            print_row(results, row);
        is_underfilled |=
            row->state == ROW_MEASURED && row->gpu.batch_ntiles > results->workload->ntiles;
    }
    if (is_underfilled)
        printf("\nThe data is too small to fill a batch of more than %zu.\n",
               results->workload->ntiles);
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
        json_real(json, "mb_per_second", speed_of(nbytes, samples_median(samples)));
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
    json_string(json, "backend", backend_of(row));
    if (row->kind == ROW_CPU)
        json_string(json, "simd", backend_simd_name(row->simd));
    if (row->kind == ROW_GPU)
        json_bool(json, "indirect", row->gpu.indirect);
    if (row->gpu.batch_ntiles)
        json_integer(json, "batch", row->gpu.batch_ntiles);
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

void table_write_json(const struct results *results)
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
    if (results->compression.count)
        json_integer(&json, "level", results->level);
    else
        json_null(&json, "level");
    json_integer(&json, "threads", results->nthreads);
    write_samples(&json, "compression", &results->compression, encoded_nbytes(results));
    json_open(&json, "rows", '[');
    for (size_t i = 0; i < results->nrows; i++)
        write_row(&json, results, &results->rows[i]);
    json_close(&json, ']');
    json_end_line(&json);
}
