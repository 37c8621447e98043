#include "cli/console.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "cli/text.h"
#include "os/process.h"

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
    fputs("gdtool: ", stderr);
    if (name) {
        text_print(stderr, name);
        fputs(": ", stderr);
    }
    text_print(stderr, text);
    fputc('\n', stderr);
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
