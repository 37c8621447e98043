#include "cli/report.h"

#include "cli/text.h"

const char *report_name(const char *input)
{
    return input ? input : STDIN_NAME;
}

static struct json begin_file(FILE *stream, const char *input)
{
    struct json json = json_begin_line(stream);
    json_path(&json, "file", input ? input : "-");
    return json;
}

static void write_outcome(struct console *console, const char *input, const char *status,
                          const char *cause)
{
    if (!console->file_reports)
        return;
    progress_erase(&console->progress);
    struct json json = begin_file(console->file_reports, input);
    json_string(&json, "status", status);
    json_string(&json, "message", cause);
    json_end_line(&json);
    console_flush(console, json.stream);
}

void report_failure(struct console *console, const char *input, const char *culprit,
                    const char *cause)
{
    console_print(console, MESSAGE_ERROR, culprit ? culprit : report_name(input), "%s", cause);
    write_outcome(console, input, "error", cause);
}

void report_skip(struct console *console, const char *input, const char *cause)
{
    console_print(console, MESSAGE_WARNING, report_name(input), "skipped: %s", cause);
    write_outcome(console, input, "skipped", cause);
    if (console->status == STATUS_OK)
        console->status = STATUS_SKIPPED;
}

void report_up_to_date(struct console *console, const char *input, const char *output)
{
    console_print(console, MESSAGE_DETAIL, output, "up to date");
    write_outcome(console, input, "up-to-date", "the output is up to date");
}

struct json report_begin_totals(FILE *stream, const char *input, struct reader_totals totals)
{
    struct json json = begin_file(stream, input);
    json_string(&json, "format", format_name(totals.format));
    json_integer(&json, "compressed_size", totals.compressed_nbytes);
    json_integer(&json, "decompressed_size", totals.plain_nbytes);
    json_integer(&json, "tiles", totals.ntiles);
    return json;
}

void report_success(struct console *console, const struct success *success)
{
    const char *name = report_name(success->input);
    struct reader_totals totals = success->totals;
    if (success->output)
        console_print(console, MESSAGE_DETAIL, name, "%s -> %s, ratio %s",
                      text_size(success->in_nbytes).text, text_size(success->out_nbytes).text,
                      text_ratio(totals.plain_nbytes, totals.compressed_nbytes).text);
    else
        console_print(console, MESSAGE_DETAIL, name, "OK");
    if (!console->file_reports)
        return;

    progress_erase(&console->progress);
    struct json json = report_begin_totals(console->file_reports, success->input, totals);
    json_string(&json, "status", "ok");
    json_path(&json, "output", success->output);
    json_integer(&json, "output_size", success->out_nbytes);
    json_string(&json, "backend", success->backend);
    json_end_line(&json);
    console_flush(console, json.stream);
}
