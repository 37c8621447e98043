#include "cli/files/id_set.h"

#include <hash.h>
#include <stdlib.h>
#include <string.h>

struct member {
    struct file_id id;
    const char *text; /* in a table, the copy that follows */
};

static size_t hash_id(const void *entry, size_t nbuckets)
{
    const struct member *member = entry;
    return (size_t)((member->id.inode ^ member->id.inode_high) % nbuckets);
}

static size_t hash_name(const void *entry, size_t nbuckets)
{
    const struct member *member = entry;
    return (hash_string(member->text, nbuckets) + hash_id(entry, nbuckets)) % nbuckets;
}

static bool ids_are_equal(const void *first, const void *second)
{
    return file_id_equal(((const struct member *)first)->id, ((const struct member *)second)->id);
}

static bool names_are_equal(const void *first, const void *second)
{
    const struct member *a = first, *b = second;
    return ids_are_equal(a, b) && strcmp(a->text, b->text) == 0;
}

/* In place of any that is equal. */
static bool insert(struct hash_table *table, struct file_id id, const char *text)
{
    size_t nbytes = strlen(text) + 1;
    struct member *member = table ? malloc(sizeof *member + nbytes) : NULL;
    if (!member)
        return false;
    *member = (struct member){id, memcpy(member + 1, text, nbytes)};
    free(hash_remove(table, member));
    if (hash_insert(table, member))
        return true;
    free(member);
    return false;
}

static const struct member *look_up(const struct hash_table *table, struct file_id id,
                                    const char *text)
{
    return table ? hash_lookup(table, &(struct member){id, text}) : NULL;
}

bool name_set_add(struct name_set *set, struct file_id folder, const char *name)
{
    if (!set->table)
        set->table = hash_initialize(0, NULL, hash_name, names_are_equal, free);
    return insert(set->table, folder, name);
}

bool name_set_has(const struct name_set *set, struct file_id folder, const char *name)
{
    return look_up(set->table, folder, name);
}

void name_set_release(struct name_set *set)
{
    if (set->table)
        hash_free(set->table);
}

bool file_set_add(struct file_set *set, struct file_id id, const char *path)
{
    if (!set->table)
        set->table = hash_initialize(0, NULL, hash_id, ids_are_equal, free);
    return insert(set->table, id, path ? path : "");
}

static bool leads_to(const char *path, struct file_id id)
{
    struct file_status status;
    return os_status(path, OS_FOLLOW_LINKS, &status) && file_id_equal(status.id, id);
}

/* Once another process has replaced a file, its number may pass to any new one. So the file must
 * still be at its old path, and after that still at the new one. */
bool file_set_has(const struct file_set *set, struct file_id id, const char *path)
{
    const struct member *member = look_up(set->table, id, "");
    return member && (!*member->text || (leads_to(member->text, id) && leads_to(path, id)));
}

void file_set_release(struct file_set *set)
{
    if (set->table)
        hash_free(set->table);
}
