/* The files of a run. All are found before any is written, so a run never meets its own output. */
#ifndef GDTOOL_FILES_ITEMS_H
#define GDTOOL_FILES_ITEMS_H

#include "cli/console.h"
#include "cli/options.h"
#include "os/file.h"

enum destination {
    DESTINATION_NONE,
    DESTINATION_STDOUT,
    DESTINATION_FILE,    /* through a temporary file */
    DESTINATION_SPECIAL, /* a device or a FIFO, written in place */
};

struct item {
    char *input; /* NULL for standard input */
    enum os_links links;
    struct file_status status; /* when it was found */

    /* These are set by plan_outputs. */
    enum destination destination;
    char *output; /* for a file or a special */
};

struct items {
    struct item *at;
    size_t count, capacity;
};

/* Goes through the operands, lists and folders, and reports what it leaves out. Fails only when
 * memory runs out. Either way, items_release must follow. */
bool items_find(struct items *items, const struct options *options, struct console *console,
                struct error *error);

void item_release(struct item *item);
void items_release(struct items *items);

#endif
