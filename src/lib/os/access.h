/* Who may read a file. On Windows a new file inherits that from its folder, as a copy does, and
 * only the read-only attribute is carried over. A failure returns false and sets errno. */
#ifndef GDTOOL_OS_ACCESS_H
#define GDTOOL_OS_ACCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ACCESS_MAX_ACL_NBYTES = 516 /* 64 entries; a longer list counts as the owner's alone */
};

struct access {
    /* As in chmod, without set-ID and sticky bits. Under an ACL the group's bits are a mask, so
     * these are then what everyone in each class is sure to have. */
    unsigned permissions;
    unsigned long owner, group;
    bool is_folder;
    size_t acl_nbytes;
    uint8_t acl[ACCESS_MAX_ACL_NBYTES];
};

#define ACCESS_PUBLIC ((struct access){.permissions = 0777})

bool os_get_access(const char *path, struct access *access); /* follows links */
bool os_get_access_of(int file, struct access *access);

/* What the umask would have given a file that we have just created. */
bool os_get_default_access(int file, struct access *access);

/* Takes away all that would let in someone whom `limit` keeps out. Returns whether it took any. */
bool access_narrow(struct access *access, const struct access *limit);

/* Whether it keeps no reader out. */
static inline bool access_is_public(const struct access *access)
{
    unsigned needed = access->is_folder ? 055 : 044;
    return (access->permissions & needed) == needed;
}

/* Goes as far as the file system allows, and never opens the file to more people than asked. */
void os_set_access(int file, const struct access *access);

/* access_narrow, on a file or folder. Fails if it needs narrowing and is someone else's. */
bool os_narrow_access(const char *path, const struct access *limit);

#endif
