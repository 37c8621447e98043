/* A benchmark's results at one level, as a verdict and a table. */
#include <inttypes.h>
#include <libdeflate.h>
#include <stdarg.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "cli/benchmark/report.h"
#include "cli/commands/devices.h"
#include "cli/text.h"
#include "os/file.h"
#include "os/process.h"

enum {
    FIGURES_NCOLUMNS = 40,
    MIN_BAR_NCOLUMNS = 6,
    MAX_BAR_NCOLUMNS = 40,
    HEADING_INDENT = 8,
};

/* Of the text as text_print shows it. */
static size_t count_columns(const char *text)
{
    size_t ncolumns = 0;
    while (*text) {
        struct character character = text_first_character(text);
        bool is_escaped = !character.is_valid || character.is_control;
        ncolumns += is_escaped ? 4 * character.nbytes : 1;
        text += character.nbytes;
    }
    return ncolumns;
}

/* Prints a line. On a terminal it breaks between words, and goes on after `indent` spaces. */
PRINTF_LIKE(2, 3) static void print_line(int indent, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    size_t max_ncolumns = os_terminal_ncolumns(OS_STDOUT), column = 0;
    for (char *rest = line; *rest;) {
        size_t nspaces = strspn(rest, " ");
        char *word = rest + nspaces;
        rest = word + strcspn(word, " ");
        char after = *rest;
        *rest = '\0';
        if (max_ncolumns && column > (size_t)indent &&
            column + nspaces + count_columns(word) > max_ncolumns) {
            putchar('\n');
            column = 0;
            nspaces = indent;
        }
        printf("%*s", (int)nspaces, "");
        text_print(stdout, word);
        column += nspaces + count_columns(word);
        *rest = after;
    }
    putchar('\n');
}

static void print_heading(const struct results *results)
{
    const struct workload *workload = results->workload;
    print_line(HEADING_INDENT,
               "gdtool  " PACKAGE_VERSION ", libdeflate " LIBDEFLATE_VERSION_STRING);
    print_line(HEADING_INDENT, "CPU     %s", results->cpu);
    if (results->has_device) {
        print_line(HEADING_INDENT, "GPU     %s (%s)", results->device.name,
                   devices_kind(&results->device));
        print_line(HEADING_INDENT, "Driver  %s", results->device.driver);
    }
    print_line(HEADING_INDENT, "Data    %" PRIu64 " bytes in %zu tile%s, from %zu file%s",
               workload->plain_nbytes, workload->ntiles, words_plural(workload->ntiles),
               workload->nfiles, words_plural(workload->nfiles));
}

static void print_compression(const struct results *results)
{
    char speed[80] = "";
    if (results->compression.count)
        snprintf(speed, sizeof speed, ", compressed at %.1f MB/s on %zu thread%s",
                 samples_speed(&results->compression, workload_encoded_nbytes(results->workload)),
                 results->nthreads, words_plural(results->nthreads));
    print_line(2, "%s: %" PRIu64 " bytes, %s%s", words_level(results).text,
               results->compressed_nbytes, words_ratio(results).text, speed);
}

/* Of any decoder, which memcpy is not. */
static double least_seconds(const struct results *results)
{
    double least = 0;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++) {
        for (int phase = PHASE_END_TO_END; row->kind != ROW_MEMCPY && phase <= PHASE_DEVICE;
             phase++) {
            const struct samples *samples = &row->phases[phase];
            if (samples->count && (!least || samples_median(samples) < least))
                least = samples_median(samples);
        }
    }
    return least;
}

static void print_figures(const struct results *results, const char *name, const struct row *row,
                          enum phase phase)
{
    const struct samples *samples = &row->phases[phase];
    double seconds = samples_median(samples);
    double speed = samples_speed(samples, results->workload->plain_nbytes);
    double spread = 50 * (samples->values[samples->count - 1] - samples->values[0]) / seconds;
    printf("%-16s %4zu ", name, phase == PHASE_DEVICE ? 1 : row->nthreads);
    if (row->kind == ROW_GPU)
        printf("%5zu", row->batch_ntiles);
    else
        printf("%5s", "");
    printf(" %7.*f %3.0f%%", row->kind == ROW_GPU && speed < 100, speed,
           spread < 999 ? spread : 999);

    unsigned ncolumns = os_terminal_ncolumns(OS_STDOUT);
    if (row->kind != ROW_MEMCPY && ncolumns >= FIGURES_NCOLUMNS + 2 + MIN_BAR_NCOLUMNS) {
        putchar(' ');
        text_print_bar(stdout, least_seconds(results) / seconds,
                       min_u64(ncolumns - FIGURES_NCOLUMNS - 2, MAX_BAR_NCOLUMNS), "");
    }
    putchar('\n');
}

static struct sentence name_of(const struct row *row)
{
    struct sentence name;
    snprintf(name.text, sizeof name.text, "%s%s%s%s", words_backend(row),
             row->kind == ROW_CPU ? ", SIMD " : "",
             row->kind == ROW_CPU ? backend_simd_name(row->simd) : "",
             row->is_indirect ? " indirect" : "");
    return name;
}

/* A reason that holds for several batch sizes is given once. */
static void print_absences(const struct row *first, const struct row *end)
{
    for (const struct row *row = first; row < end; row++)
        if (row->state != ROW_MEASURED && (row == first || row[-1].state != row->state ||
                                           strcmp(row[-1].reason.text, row->reason.text) != 0))
            print_line(2, "%-16s %s: %s", name_of(row).text,
                       row->state == ROW_MISSING ? "missing" : "FAILED", row->reason.text);
}

static void print_gpu_title(const struct results *results, const struct row *row)
{
    const char *layer = results->device.methods[row->method].layer;
    char width[24] = "";
    if (row->width)
        snprintf(width, sizeof width, ", width %" PRIu32, row->width);
    print_line(2, "%s%s%s%s", name_of(row).text, width, layer[0] ? ", from the layer " : "", layer);
}

/* The rows of one command, which differ in their batch size. */
static void print_gpu_rows(const struct results *results, const struct row *first,
                           const struct row *end)
{
    const struct row *last = NULL;
    for (const struct row *row = first; row < end; row++)
        last = row->state == ROW_MEASURED ? row : last;
    if (!last)
        return;

    static const char *const names[NUSES] = {"  on the device", "  end to end"};
    print_gpu_title(results, last);
    for (enum use use = 0; use < NUSES; use++) {
        const char *name = names[use];
        for (const struct row *row = first; row < end; row++) {
            if (row->phases[phase_of_use(use)].count) {
                print_figures(results, name, row, phase_of_use(use));
                name = "";
            }
        }
        if (name[0])
            printf("%-16s no timestamps\n", name);
    }
    print_line(2, "  upload %.2f ms, read-back %.2f ms, start-up %.0f ms",
               1e3 * samples_median(&last->phases[PHASE_UPLOAD]),
               1e3 * samples_median(&last->phases[PHASE_READBACK]),
               1e3 * samples_median(&last->phases[PHASE_STARTUP]));
}

static void print_rows(const struct results *results)
{
    puts("Decoder       Threads Batch    MB/s  +/-");
    const struct row *all_end = results->rows + results->nrows;
    for (const struct row *row = results->rows, *end; row < all_end; row = end) {
        end = row + 1;
        if (row->kind == ROW_GPU) {
            while (end < all_end && end->kind == ROW_GPU && end->method == row->method &&
                   end->is_indirect == row->is_indirect)
                end++;
            print_gpu_rows(results, row, end);
        } else if (row->state == ROW_MEASURED) {
            print_figures(results, name_of(row).text, row, PHASE_END_TO_END);
        }
        print_absences(row, end);
    }
}

static void print_loads(const struct results *results)
{
    static const char *const names[NWAYS] = {"  GPU decodes", "  CPU decodes"};
    uint64_t nbytes = results->workload->plain_nbytes;
    puts("File to device Threads   MB/s CPU s/GB");
    for (enum way way = 0; way < NWAYS; way++) {
        const struct load *load = &results->loads[way];
        double speed = samples_speed(&load->seconds, nbytes);
        printf("%-16s %5zu %6.*f %8.3g\n", names[way], load->row.nthreads, speed < 100, speed,
               1e9 * samples_median(&load->host_seconds) / (double)nbytes);
    }
}

static void print_verdict(const struct results *results)
{
    for (enum use use = 0; use < NUSES; use++)
        print_line(2, "%s", words_verdict(results, use).text);
    if (results_have_loads(results))
        print_line(2, "%s", words_loads(results).text);

    struct sentence warnings[WORDS_MAX_NWARNINGS];
    for (size_t i = 0, count = words_warnings(results, warnings); i < count; i++)
        print_line(2, "%s", warnings[i].text);
    bool is_underfilled = false;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        is_underfilled |= row->state == ROW_MEASURED && row->asked_ntiles > row->batch_ntiles;
    if (is_underfilled)
        print_line(2, "The data is too small to fill a batch of more than %zu.",
                   results_ntiles(results));
}

void benchmark_print_table(const struct results *results, bool has_heading)
{
    if (results_have_verdict(results)) {
        if (!has_heading)
            putchar('\n');
        print_verdict(results);
        if (has_heading)
            putchar('\n');
    }
    if (has_heading)
        print_heading(results);
    putchar('\n');
    print_compression(results);
    putchar('\n');
    print_rows(results);
    if (results_have_loads(results)) {
        putchar('\n');
        print_loads(results);
    }
}
