/* Why something failed: codes to act on, and the cause in the words that gdtool_error holds. The
 * text names no option or file, and no code reads it. The command line adds both. */
#ifndef GDTOOL_BASE_ERROR_H
#define GDTOOL_BASE_ERROR_H

#include <stdbool.h>

#include "base/compiler.h"

/* For callers that act on a failure, and do not only show it. */
enum error_kind {
    ERROR_DATA, /* also whatever names no other kind */
    ERROR_CUT_SHORT,
    ERROR_MEMORY,
    ERROR_IO,
    ERROR_NO_ROOM,
    ERROR_LIMIT,
    ERROR_ARGUMENT,
    ERROR_UNSUPPORTED,
    ERROR_DEVICE, /* a GPU failed, hung or gave wrong bytes */
    ERROR_DEVICE_LOST,
    ERROR_DEVICE_MEMORY,
};

/* What may get past a failure. The command line words it, since it takes one of its options. */
enum advice {
    ADVICE_NONE,
    ADVICE_SCAN,
    ADVICE_RAW_OR_SCAN,
    ADVICE_SKIP_OR_SCAN,
    ADVICE_SKIP_OR_SALVAGE,
    ADVICE_CHUNKS_OR_GDT,
    ADVICE_GDT,
    ADVICE_CPU,
    ADVICE_NO_CHECK,
};

struct error {
    char text[512]; /* one line, with no full stop */
    enum error_kind kind;
    enum advice advice;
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

/* Adds advice to an error that has been set, and yields false. */
#define error_advise(error, what) ((error)->advice = (what), false)

#define error_no_memory(error) error_set_kind(error, ERROR_MEMORY, "out of memory")

#define CAUSE_DAMAGED "damaged (checksum mismatch)"

#endif
