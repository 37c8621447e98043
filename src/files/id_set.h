/* A set of files, by identity, or of names within folders. A zeroed one is empty. */
#ifndef GDTOOL_FILES_ID_SET_H
#define GDTOOL_FILES_ID_SET_H

#include "os/file.h"

struct id_set {
    struct hash_table *table;
};

/* `name` is "" for the file itself, and must outlive the set. Fails when out of memory. */
bool id_set_add(struct id_set *set, struct file_id id, const char *name);
bool id_set_has(const struct id_set *set, struct file_id id, const char *name);
void id_set_release(struct id_set *set);

#endif
