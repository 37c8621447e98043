/* Why something failed, in words for the user. The command line adds the file's name. */
#ifndef GDTOOL_BASE_ERROR_H
#define GDTOOL_BASE_ERROR_H

#include <stdbool.h>

#if defined __MINGW32__ && !defined __clang__
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(gnu_printf, format_at, first_at)))
#else
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#endif

/* For callers that act on a failure, and do not only show it. */
enum error_kind {
    ERROR_DATA, /* also whatever names no other kind */
    ERROR_MEMORY,
    ERROR_IO,
    ERROR_NO_ROOM,
    ERROR_LIMIT,
    ERROR_ARGUMENT,
    ERROR_UNSUPPORTED,
};

struct error {
    char text[512]; /* one line, with no full stop */
    enum error_kind kind;
};

PRINTF_LIKE(3, 4)
void error_format_kind(struct error *error, enum error_kind kind, const char *format, ...);
#define error_format(error, ...) error_format_kind(error, ERROR_DATA, __VA_ARGS__)

/* Puts a place or a context in front of the text, joined with ": ". */
PRINTF_LIKE(2, 3) void error_prefix(struct error *error, const char *format, ...);

/* Sets the text and yields false, so that a function can `return error_set(...)`. A macro lets
 * static analysers see the result. */
#define error_set(error, ...) (error_format(error, __VA_ARGS__), false)
#define error_set_kind(error, ...) (error_format_kind(error, __VA_ARGS__), false)

#define error_no_memory(error) error_set_kind(error, ERROR_MEMORY, "out of memory")

#define CAUSE_DAMAGED "damaged (checksum mismatch)"

#endif
