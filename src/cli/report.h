/* Tells what became of each file, in a message and with --json. A NULL `input` is standard input.
 */
#ifndef GDTOOL_CLI_REPORT_H
#define GDTOOL_CLI_REPORT_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/json.h"
#include "stream/reader.h"

const char *report_name(const char *input);

/* `culprit` is the file that the cause is about, if that is not the input. */
void report_failure(struct console *console, const char *input, const char *culprit,
                    const char *cause);
void report_failure_at(struct console *console, const char *input, uint64_t offset,
                       const char *cause); /* of one stream */
void report_entry_failure(struct console *console, const char *input, const char *name,
                          const char *culprit, const char *cause); /* of a pack */
void report_skip(struct console *console, const char *input, const char *cause);

/* Reports the notices of src/cli/files. */
struct listener report_listener(struct console *console);

#define CAUSE_NO_CHECK "--no-check skipped the checksums"

struct success {
    const char *input;
    const char *output;  /* "-" for standard output; NULL for a test */
    const char *backend; /* NULL if nothing was decoded */
    struct reader_totals totals;
    uint64_t in_nbytes, out_nbytes;
    const char *unchecked; /* why it was not verified, or NULL */
    bool is_copy;          /* from --pass-through */
    bool is_salvage;       /* and no mere test */
    bool is_pack;
    size_t nentries; /* of that, which were written or tested */
};

void report_success(struct console *console, const struct success *success);

/* For a file that was read to its end past damage. */
void report_losses(struct console *console, const struct success *success,
                   const struct losses *losses);

/* Starts a line with the fields that a listing and a success share. */
struct json report_begin_totals(FILE *stream, const char *input, struct reader_totals totals);

#endif
