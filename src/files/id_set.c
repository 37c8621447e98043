#include "files/id_set.h"

#include <hash.h>
#include <stdlib.h>
#include <string.h>

struct member {
    struct file_id id;
    const char *name;
};

static size_t hash_member(const void *entry, size_t nbuckets)
{
    const struct member *member = entry;
    return (size_t)((hash_string(member->name, nbuckets) + member->id.inode) % nbuckets);
}

static bool members_are_equal(const void *first, const void *second)
{
    const struct member *a = first, *b = second;
    return file_id_equal(a->id, b->id) && strcmp(a->name, b->name) == 0;
}

bool id_set_add(struct id_set *set, struct file_id id, const char *name)
{
    if (!set->table)
        set->table = hash_initialize(0, NULL, hash_member, members_are_equal, free);
    struct member *member = set->table ? malloc(sizeof *member) : NULL;
    if (!member)
        return false;
    *member = (struct member){id, name};
    const struct member *kept = hash_insert(set->table, member);
    if (kept != member)
        free(member);
    return kept;
}

bool id_set_has(const struct id_set *set, struct file_id id, const char *name)
{
    return set->table && hash_lookup(set->table, &(struct member){id, name});
}

void id_set_release(struct id_set *set)
{
    if (set->table)
        hash_free(set->table);
}
