#include "cli/console.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "cli/json.h"
#include "cli/text.h"
#include "os/process.h"

static void write_message(enum message_kind kind, const char *name, const char *text)
{
    struct json json = json_begin_line(stderr);
    json_path(&json, "file", name);
    json_string(&json, "status",
                kind == MESSAGE_ERROR     ? "error"
                : kind == MESSAGE_WARNING ? "warning"
                                          : "note");
    json_string(&json, "message", text);
    json_end_line(&json);
}

static void print_message(const char *name, const char *text)
{
    fputs("gdtool: ", stderr);
    if (name) {
        text_print(stderr, name);
        fputs(": ", stderr);
    }
    text_print(stderr, text);
    fputc('\n', stderr);
}

void console_print(struct console *console, enum message_kind kind, const char *name,
                   const char *format, ...)
{
    if (kind == MESSAGE_ERROR)
        console->status = STATUS_ERROR;
    if (console->verbosity < (int)kind)
        return;

    char text[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    progress_erase(&console->progress);
    if (console_is_json(console))
        write_message(kind, name, text);
    else
        print_message(name, text);
    fflush(stderr);
}

void console_flush(struct console *console, FILE *stream)
{
    if ((fflush(stream) != 0 || ferror(stream)) && stream == stdout && !console->stdout_errno)
        console->stdout_errno = errno;
}

bool console_flush_stdout(struct console *console)
{
    console_flush(console, stdout);
    if (!console->stdout_errno)
        return true;
    if (console->stdout_errno == EPIPE)
        os_die_of_closed_pipe();
    if (!console->has_blamed_stdout)
        console_print(console, MESSAGE_ERROR, STDOUT_NAME, "cannot write: %s",
                      strerror(console->stdout_errno));
    console->has_blamed_stdout = true;
    return false;
}
