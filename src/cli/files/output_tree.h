/* The tree under --output-dir, which mirrors the inputs' paths and is never left. */
#ifndef GDTOOL_CLI_FILES_OUTPUT_TREE_H
#define GDTOOL_CLI_FILES_OUTPUT_TREE_H

#include <pthread.h>

#include "cli/files/id_set.h"
#include "cli/files/items.h"
#include "os/access.h"

/* `path` under `root`, less any leading slashes and all up to its last "..". The caller frees it.
 * NULL when out of memory. */
char *output_tree_path(const char *root, const char *path);

struct output_tree {
    const char *root; /* NULL if there is no tree */
    pthread_mutex_t mutex;
    struct name_set made; /* the folders that need no second look */
    bool is_new;          /* this run has made the root */
    char *top;            /* the folder that the root mirrored last */
    struct access top_limit;
};

void output_tree_init(struct output_tree *tree, const char *root);
void output_tree_release(struct output_tree *tree);

/* Makes the folders for an item's output, on any thread, or narrows those that exist: each is as
 * private as the one that it mirrors. A root that existed is not ours to change, so the limit falls
 * on what is put in it. `limit` is set if that is the output itself. With no tree, does nothing. */
bool output_tree_make_folders(struct output_tree *tree, const struct item *item, bool sync,
                              struct access *limit, struct error *error);

#endif
