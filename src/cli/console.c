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

bool console_flush_stdout(struct console *console)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    if (errno == EPIPE)
        os_die_of_closed_pipe();
    console_print(console, MESSAGE_ERROR, STDOUT_NAME, "cannot write: %s", strerror(errno));
    clearerr(stdout);
    return false;
}
