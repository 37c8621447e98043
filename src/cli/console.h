/* Messages on standard error, and the exit status that they add up to. For one thread at a time. */
#ifndef GDTOOL_CLI_CONSOLE_H
#define GDTOOL_CLI_CONSOLE_H

#include <stdio.h>

#include "base/error.h"
#include "cli/files/output_file.h"
#include "cli/progress.h"

#define STDIN_NAME "(stdin)"

enum exit_status {
    STATUS_OK,
    STATUS_ERROR,
    STATUS_SKIPPED,
};

/* The value is the least verbosity that shows the message. */
enum message_kind {
    MESSAGE_ERROR = -1,
    MESSAGE_WARNING,
    MESSAGE_DETAIL,
    MESSAGE_DEBUG,
};

struct console {
    int verbosity;
    enum exit_status status;
    FILE *file_reports; /* where each file's fate goes as JSON, or NULL */
    int stdout_errno;   /* of the first text that could not be written there */
    bool has_blamed_stdout;
    struct progress progress;
};

/* Whether standard error carries JSON, and so must carry nothing else. */
static inline bool console_is_json(const struct console *console)
{
    return console->file_reports == stderr;
}

/* Prints "gdtool: NAME: text", or no name if it is NULL. An error sets the exit status. */
PRINTF_LIKE(4, 5)
void console_print(struct console *console, enum message_kind kind, const char *name,
                   const char *format, ...);

/* Sends a stream's text on its way. A failure is only noted, for console_flush_stdout. */
void console_flush(struct console *console, FILE *stream);

/* Whether all text has reached standard output. A closed pipe ends the process. */
bool console_flush_stdout(struct console *console);

#endif
