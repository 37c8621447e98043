#include "cli/report.h"

#include <inttypes.h>
#include <string.h>

#include "cli/text.h"

const char *report_name(const char *input)
{
    return input ? input : STDIN_NAME;
}

/* Says what a file's JSON line says too, unless both would go to the same stream. */
static void say(struct console *console, enum message_kind kind, const char *name,
                const char *prefix, const char *text)
{
    if (!console_is_json(console))
        console_print(console, kind, name, "%s%s", prefix, text);
    else if (kind == MESSAGE_ERROR)
        console->status = STATUS_ERROR;
}

static struct json begin_file(FILE *stream, const char *input)
{
    struct json json = json_begin_line(stream);
    json_path(&json, "file", input ? input : "-");
    return json;
}

static struct json begin_outcome(struct console *console, const char *input, const char *output,
                                 const char *status, const char *cause)
{
    progress_erase(&console->progress);
    struct json json = begin_file(console->file_reports, input);
    json_string(&json, "status", status);
    json_string(&json, "message", cause);
    if (output)
        json_path(&json, "output", output);
    return json;
}

static void end_line(struct console *console, struct json json)
{
    json_end_line(&json);
    console_flush(console, json.stream);
}

static const char *as_output(const char *culprit)
{
    return culprit && strcmp(culprit, STDOUT_NAME) == 0 ? "-" : culprit;
}

void report_failure(struct console *console, const char *input, const char *culprit,
                    const char *cause)
{
    say(console, MESSAGE_ERROR, culprit ? culprit : report_name(input), "", cause);
    if (console->file_reports)
        end_line(console, begin_outcome(console, input, as_output(culprit), "error", cause));
}

void report_failure_at(struct console *console, const char *input, uint64_t offset,
                       const char *cause)
{
    say(console, MESSAGE_ERROR, report_name(input), "", cause);
    if (!console->file_reports)
        return;
    struct json json = begin_outcome(console, input, NULL, "error", cause);
    json_integer(&json, "offset", offset);
    end_line(console, json);
}

void report_entry_failure(struct console *console, const char *input, const char *name,
                          const char *culprit, const char *cause)
{
    if (culprit || console_is_json(console))
        say(console, MESSAGE_ERROR, culprit, "", cause);
    else
        console_print(console, MESSAGE_ERROR, report_name(input), "%s: %s", name, cause);
    if (!console->file_reports)
        return;
    struct json json = begin_outcome(console, input, as_output(culprit), "error", cause);
    json_string(&json, "name", name);
    end_line(console, json);
}

void report_skip(struct console *console, const char *input, const char *cause)
{
    say(console, MESSAGE_WARNING, report_name(input), "skipped: ", cause);
    if (console->file_reports)
        end_line(console, begin_outcome(console, input, NULL, "skipped", cause));
    if (console->status == STATUS_OK)
        console->status = STATUS_SKIPPED;
}

static void report_up_to_date(struct console *console, const char *input, const char *output)
{
    say(console, MESSAGE_DETAIL, output, "", "up to date");
    if (console->file_reports)
        end_line(console,
                 begin_outcome(console, input, output, "up-to-date", "the output is up to date"));
}

static void hear(void *context, struct notice notice)
{
    switch (notice.kind) {
    case NOTICE_FAILURE:
        report_failure(context, notice.input, notice.output, notice.cause);
        break;
    case NOTICE_SKIP:
        report_skip(context, notice.input, notice.cause);
        break;
    case NOTICE_UP_TO_DATE:
        report_up_to_date(context, notice.input, notice.output);
        break;
    case NOTICE_DETAIL:
        console_print(context, MESSAGE_DETAIL, notice.input, "%s", notice.cause);
        break;
    default:
        console_print(context, notice.kind == NOTICE_WARNING ? MESSAGE_WARNING : MESSAGE_ERROR,
                      report_name(notice.input), "%s", notice.cause);
    }
}

struct listener report_listener(struct console *console)
{
    return (struct listener){console, hear};
}

static struct json begin_totals(FILE *stream, const char *input, const char *format,
                                struct reader_totals totals)
{
    struct json json = begin_file(stream, input);
    json_string(&json, "format", format);
    json_integer(&json, "compressed_size", totals.compressed_nbytes);
    json_integer(&json, "decompressed_size", totals.plain_nbytes);
    json_integer(&json, "tiles", totals.ntiles);
    return json;
}

struct json report_begin_totals(FILE *stream, const char *input, struct reader_totals totals)
{
    return begin_totals(stream, input, format_name(totals.format), totals);
}

void report_success(struct console *console, const struct success *success)
{
    struct reader_totals totals = success->totals;
    char text[256];
    if (success->is_copy)
        snprintf(text, sizeof text, "not GDeflate; copied as it is");
    else if (success->output)
        snprintf(text, sizeof text, "%s -> %s, ratio %s", text_size(success->in_nbytes).text,
                 text_size(success->out_nbytes).text,
                 text_ratio(totals.plain_nbytes, totals.compressed_nbytes).text);
    else
        snprintf(text, sizeof text, "OK%s%s", success->unchecked ? ", but " : "",
                 success->unchecked ? success->unchecked : "");
    say(console, MESSAGE_DETAIL, report_name(success->input), "", text);
    if (!console->file_reports)
        return;

    progress_erase(&console->progress);
    const char *format = success->is_copy   ? "none"
                         : success->is_pack ? "pack"
                                            : format_name(totals.format);
    struct json json = begin_totals(console->file_reports, success->input, format, totals);
    if (success->is_pack)
        json_integer(&json, "entries", success->nentries);
    json_string(&json, "status", "ok");
    json_path(&json, "output", success->output);
    json_integer(&json, "output_size", success->out_nbytes);
    json_string(&json, "backend", success->backend);
    if (success->backend)
        json_bool(&json, "checksums_verified", !success->unchecked && !success->is_copy);
    end_line(console, json);
}

static void say_loss(struct console *console, const char *name, const struct salvage_loss *loss)
{
    char range[128] = "";
    uint64_t end = loss->plain_offset + loss->plain_nbytes;
    if (loss->plain_nbytes)
        snprintf(range, sizeof range, " (plain bytes %" PRIu64 " to %" PRIu64 "%s)",
                 loss->plain_offset, end - 1, loss->may_be_more ? ", and any after" : "");
    else if (loss->may_be_more)
        snprintf(range, sizeof range, " (any plain bytes from %" PRIu64 " on)", end);
    say(console, MESSAGE_ERROR, name, text_error(&loss->cause).text, range);
}

static void say_sum(struct console *console, const struct success *success,
                    const struct losses *losses)
{
    const char *name = report_name(success->input);
    char text[256];
    if (losses->count > MAX_NLOSSES_LISTED) {
        snprintf(text, sizeof text, "and %" PRIu64 " more faults",
                 losses->count - MAX_NLOSSES_LISTED);
        say(console, MESSAGE_ERROR, name, "", text);
    }
    if (!success->is_salvage)
        say(console, MESSAGE_ERROR, name, "", "--salvage writes all that is still good");
    if (!success->output)
        return;
    if (losses->plain_nbytes)
        snprintf(text, sizeof text, "salvaged, with zeros in place of %" PRIu64 " lost bytes%s",
                 losses->plain_nbytes, losses->may_be_more ? "; more may be missing" : "");
    else
        snprintf(text, sizeof text, "salvaged, %s",
                 losses->may_be_more ? "but an unknown amount may be missing" : "with no gaps");
    say(console, MESSAGE_ERROR, name, "", text);
}

void report_losses(struct console *console, const struct success *success,
                   const struct losses *losses)
{
    const struct salvage_loss *first = (const struct salvage_loss *)losses->first.bytes;
    size_t nlisted = losses->first.nbytes / sizeof *first;
    for (size_t i = 0; i < nlisted; i++)
        say_loss(console, report_name(success->input), &first[i]);
    say_sum(console, success, losses);
    if (!console->file_reports)
        return;

    struct json json = begin_outcome(console, success->input, success->output, "error",
                                     text_error(&first->cause).text);
    json_integer(&json, "fault_count", losses->count);
    json_integer(&json, "lost_size", losses->plain_nbytes);
    json_open(&json, "faults", '[');
    for (size_t i = 0; i < nlisted; i++) {
        json_open(&json, NULL, '{');
        json_string(&json, "message", text_error(&first[i].cause).text);
        json_integer(&json, "dst_offset", first[i].plain_offset);
        json_integer(&json, "decompressed_size", first[i].plain_nbytes);
        json_bool(&json, "open_ended", first[i].may_be_more);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    end_line(console, json);
}
