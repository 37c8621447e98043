/* --scan: lists the streams inside any files or, with -d, takes them out. */
#include "cli/commands/commands.h"

#include <inttypes.h>

#include "cli/commands/scan_output.h"
#include "cli/files/input_file.h"
#include "cli/report.h"
#include "cli/text.h"
#include "recover/scanner.h"

#define CAUSE_NOTHING "no GDeflate stream was found"

struct scan {
    const struct options *options;
    struct console *console;
    struct scanner *scanner;
    bool extracts;
    struct scan_output output; /* if it does, or if the CPU's threads check the streams */
    const struct item *item;
    uint64_t stream_offset; /* of the latest in that item */
    uint64_t nfound;        /* in all files, and those that are in error too */
    struct tally done;
    bool is_stopped;
};

static void print_row(const struct scan *scan, const struct stream_info *stream)
{
    if (!scan->nfound)
        puts("       Offset  Format      Compressed  Decompressed    Ratio    Tiles  File");
    printf("%13" PRIu64 "  %-8s %13" PRIu64 " %13" PRIu64 " %8s %8" PRIu64 "  ", stream->offset,
           format_name(stream->format), stream->compressed_nbytes, stream->plain_nbytes,
           text_ratio(stream->plain_nbytes, stream->compressed_nbytes).text, stream->ntiles);
    text_print(stdout, report_name(scan->item->input));
    putchar('\n');
}

static const char *output_name(const struct scan *scan)
{
    return scan->output.item.output ? scan->output.item.output : "-";
}

static void write_json(const struct scan *scan, const struct stream_info *stream, FILE *to)
{
    struct reader_totals totals = {.format = stream->format,
                                   .compressed_nbytes = stream->compressed_nbytes,
                                   .plain_nbytes = stream->plain_nbytes,
                                   .ntiles = stream->ntiles};
    struct json json = report_begin_totals(to, scan->item->input, totals);
    json_integer(&json, "offset", stream->offset);
    if (scan->extracts) {
        json_string(&json, "status", "ok");
        json_path(&json, "output", output_name(scan));
        json_string(&json, "backend", scan->output.backend);
    }
    json_end_line(&json);
    console_flush(scan->console, to);
}

/* After a failure to write: whether the search goes on. */
static bool pass_refused(struct scan *scan, const struct error *error)
{
    if (!scan->output.is_refused)
        return false;
    report_failure(scan->console, scan->item->input, scan_output_culprit(&scan->output),
                   error->text);
    scan->output.file.is_to_blame = false;
    scan->nfound++;
    return true;
}

static bool take_stream(void *context, const struct stream_info *stream, struct input bytes,
                        struct error *error)
{
    struct scan *scan = context;
    struct console *console = scan->console;
    scan->stream_offset = stream->offset;
    if (scan->extracts && !scan_output_write(&scan->output, stream, bytes, error))
        return pass_refused(scan, error);
    if (scan->extracts)
        console_print(console, MESSAGE_DETAIL, report_name(scan->item->input),
                      "%s at byte %" PRIu64 ": %s -> %s", format_name(stream->format),
                      stream->offset, text_size(stream->compressed_nbytes).text,
                      text_size(stream->plain_nbytes).text);

    if (scan->options->json || !scan->extracts)
        progress_erase(&console->progress);
    if (scan->options->json)
        write_json(scan, stream, console->file_reports ? console->file_reports : stdout);
    else if (!scan->extracts)
        print_row(scan, stream);
    scan->nfound++;
    scan->is_stopped = !console_flush_stdout(console);
    return !scan->is_stopped;
}

static bool check_stream(void *context, const struct stream_info *stream, struct input bytes,
                         struct scanner_verdict *verdict, struct error *error)
{
    struct scan *scan = context;
    scan->stream_offset = stream->offset;
    return scan_output_check(&scan->output, stream, bytes, verdict, error);
}

static void name_failure(void *context, uint64_t offset, const struct error *cause, bool is_proven)
{
    struct scan *scan = context;
    struct console *console = scan->console;
    char text[sizeof(struct error_text) + 160];
    if (cause->kind == ERROR_UNSUPPORTED)
        snprintf(text, sizeof text, "%s", text_error(cause).text);
    else
        snprintf(text, sizeof text,
                 "stream at byte %" PRIu64 ": %s; --skip=%" PRIu64
                 " --salvage writes all that is still good",
                 offset, cause->text, offset);
    if (!is_proven) {
        console_print(console, MESSAGE_WARNING, report_name(scan->item->input), "%s", text);
        return;
    }
    report_failure_at(console, scan->item->input, offset, text);
    scan->nfound++;
}

/* The bar's size and speed are of the bytes searched. */
static void show_progress(void *context, uint64_t offset)
{
    struct scan *scan = context;
    struct tally tally = scan->done;
    tally.plain_nbytes = tally.in_nbytes += offset;
    progress_update(&scan->console->progress, tally);
}

static bool uses_stdout(const struct scan *scan, const struct items *items)
{
    bool reads_stdin = false;
    for (size_t i = 0; i < items->count; i++)
        reads_stdin |= !items->at[i].input;
    return scan->extracts && (scan->options->files.to_stdout || reads_stdin);
}

static bool read_item(struct scan *scan, uint64_t *nabandoned, struct error *error)
{
    const struct item *item = scan->item;
    struct input_file file;
    if (!input_file_open(&file, item->input, item->links, error))
        return false;
    /* A GPU is given only streams that the scanner has decoded. */
    struct scanner_client client = {scan, take_stream, name_failure, show_progress,
                                    scan->options->use_gpu ? NULL : check_stream};
    bool ok = (scan->options->files.force || input_file_may_hold_tiles(&file, error)) &&
              (!scan->extracts || scan_output_begin(&scan->output, item, &file, error)) &&
              scanner_run(scan->scanner, file.input, &client, nabandoned, error);
    return input_file_close(&file, error) && ok;
}

static void scan_item(struct scan *scan, const struct item *item)
{
    struct console *console = scan->console;
    const char *name = report_name(item->input);
    uint64_t nearlier = scan->nfound, nabandoned = 0;
    struct error cause;
    scan->item = item;
    scan->output.file.is_to_blame = false;
    if (!read_item(scan, &nabandoned, &cause)) {
        const char *culprit = scan_output_culprit(&scan->output);
        if (!scan->is_stopped)
            report_failure(console, item->input, culprit, text_error(&cause).text);
        if (culprit && scan->output.item.destination == DESTINATION_FILE)
            console_print(console, MESSAGE_ERROR, name,
                          "the search ended at byte %" PRIu64 "; any later streams were left",
                          scan->stream_offset);
        scan->is_stopped |= culprit && scan->output.item.destination == DESTINATION_STDOUT;
    } else if (scan->nfound == nearlier && !item->is_from_folder) {
        report_skip(console, item->input, CAUSE_NOTHING);
    } else if (scan->nfound == nearlier) {
        /* Most files of a game's folder have none. */
        console_print(console, MESSAGE_DETAIL, name, CAUSE_NOTHING);
    }
    if (nabandoned)
        console_print(console, MESSAGE_ERROR, name,
                      "%" PRIu64 " headers were not followed up: too many lead to the same tiles",
                      nabandoned);
    scan->done.nfiles++;
    scan->done.in_nbytes += item->status.nbytes;
    show_progress(scan, 0);
}

bool scan_items(struct items *items, const struct options *options, struct console *console,
                struct error *error)
{
    if (options->files.remove)
        console_print(console, MESSAGE_WARNING, NULL, "--rm is ignored with --scan");
    struct scan scan = {options, console,
                        .scanner = scanner_new(options->reader.check, options->reader.simd, error),
                        .extracts = options->action == ACTION_DECOMPRESS};
    bool ok =
        scan.scanner &&
        (!scan.extracts || scan_output_drop_earlier(items, &options->files, error)) &&
        ((!scan.extracts && options->use_gpu) ||
         scan_output_open(&scan.output, items, options, scan.extracts ? console : NULL, error));
    if (ok) {
        run_start_progress(items, options, console, uses_stdout(&scan, items));
        for (size_t i = 0; i < items->count && !scan.is_stopped; i++)
            scan_item(&scan, &items->at[i]);
        progress_erase(&console->progress);
    }
    if (ok && !scan.nfound && console->status == STATUS_OK) {
        console_print(console, MESSAGE_WARNING, NULL, CAUSE_NOTHING);
        console->status = STATUS_SKIPPED;
    }
    scan_output_close(&scan.output);
    scanner_free(scan.scanner);
    return ok;
}
