/* Sets of names and of files. A zeroed one is empty. Adding copies the text, and fails only when
 * out of memory. */
#ifndef GDTOOL_CLI_FILES_ID_SET_H
#define GDTOOL_CLI_FILES_ID_SET_H

#include "os/file.h"

/* Names within folders. */
struct name_set {
    struct hash_table *table;
};

bool name_set_add(struct name_set *set, struct file_id folder, const char *name);
bool name_set_has(const struct name_set *set, struct file_id folder, const char *name);
void name_set_release(struct name_set *set);

/* Files, whatever they are called. */
struct file_set {
    struct hash_table *table;
};

/* `path` is NULL for a file that is open. */
bool file_set_add(struct file_set *set, struct file_id id, const char *path);

/* Whether `path`, which has just been seen to have this identity, leads to a file of the set. */
bool file_set_has(const struct file_set *set, struct file_id id, const char *path);
void file_set_release(struct file_set *set);

#endif
