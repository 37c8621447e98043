/* The files of a run. All are found before any is written, so a run never meets its own output. */
#ifndef GDTOOL_CLI_FILES_ITEMS_H
#define GDTOOL_CLI_FILES_ITEMS_H

#include "base/error.h"
#include "cli/files/file_options.h"
#include "os/file.h"

/* How the finding and planning of files tell of those that they leave out. */
enum notice_kind {
    NOTICE_FAILURE,
    NOTICE_SKIP,
    NOTICE_UP_TO_DATE,
    NOTICE_DETAIL,
    NOTICE_WARNING,  /* about a folder */
    NOTICE_BAD_LIST, /* about a list of names */
};

struct notice {
    enum notice_kind kind;
    const char *input;  /* NULL for standard input */
    const char *output; /* if the notice is about that, or else NULL */
    const char *cause;
};

struct listener {
    void *context;
    void (*hear)(void *context, struct notice notice);
};

static inline void listener_tell(const struct listener *listener, enum notice_kind kind,
                                 const char *input, const char *output, const char *cause)
{
    listener->hear(listener->context, (struct notice){kind, input, output, cause});
}

enum destination {
    DESTINATION_NONE,
    DESTINATION_STDOUT,
    DESTINATION_FILE,    /* through a temporary file */
    DESTINATION_SPECIAL, /* a device, a FIFO or a descriptor, written in place */
};

struct item {
    char *input;        /* NULL for standard input */
    size_t base_length; /* the start of `input` that came from -C, and that -O leaves out */
    enum os_links links;
    struct file_status status; /* when it was found */
    bool is_from_folder;
    bool is_pack;
    bool is_descriptor; /* standard input, or a name such as /dev/fd/63 */

    /* These are set by plan_outputs. */
    enum destination destination;
    char *output;          /* for a file or a special */
    bool may_be_current;   /* the output exists, and its content must tell */
    bool is_output_spared; /* it is not replaced even if it differs */
};

struct items {
    struct item *at;
    size_t count, capacity;
    size_t npacks;
};

/* Goes through the operands, lists and folders, and tells of what it leaves out. Fails only when
 * memory runs out. Either way, items_release must follow. */
bool items_find(struct items *items, const struct file_options *options,
                const struct listener *listener, struct error *error);

/* Drops the items whose destination is DESTINATION_NONE. */
void items_drop_undestined(struct items *items);
void items_drop_packs(struct items *items);

void items_release(struct items *items);

#endif
