/* os/access.h for POSIX, with the access control lists of Linux and macOS. */
#include "os/access.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/bytes.h"
#include "os/process.h"

#ifdef __linux__
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/xattr.h>

#define ACL_NAME "system.posix_acl_access"

/* A named user or group may be in either class, and may have less than the rest of it. */
static unsigned sure_permissions(const struct access *access)
{
    unsigned mask = access->permissions >> 3 & 7, group = mask, other = access->permissions & 7;
    struct posix_acl_xattr_entry entry;
    for (size_t at = sizeof(struct posix_acl_xattr_header); at + sizeof entry <= access->acl_nbytes;
         at += sizeof entry) {
        memcpy(&entry, access->acl + at, sizeof entry);
        if (entry.e_tag == ACL_GROUP_OBJ || entry.e_tag == ACL_USER)
            group &= entry.e_perm;
        if (entry.e_tag == ACL_GROUP || entry.e_tag == ACL_USER)
            other &= entry.e_perm & mask;
    }
    return (access->permissions & 0700) | group << 3 | other;
}

/* These three take a path, or else an open file. */
static void read_acl(const char *path, int file, struct access *access)
{
    ssize_t nbytes = path ? getxattr(path, ACL_NAME, access->acl, sizeof access->acl)
                          : fgetxattr(file, ACL_NAME, access->acl, sizeof access->acl);
    if (nbytes > 0) {
        access->acl_nbytes = (size_t)nbytes;
        access->permissions = sure_permissions(access);
    } else if (nbytes < 0 && errno != ENODATA && errno != ENOTSUP) {
        access->permissions &= 0700;
    }
}

static void remove_acl(const char *path, int file)
{
    (void)(path ? removexattr(path, ACL_NAME) : fremovexattr(file, ACL_NAME));
}

static bool write_acl(int file, const struct access *access)
{
    return fsetxattr(file, ACL_NAME, access->acl, access->acl_nbytes, 0) == 0;
}
#elif defined __APPLE__
#include <sys/acl.h>

static bool denies_reading(acl_entry_t entry)
{
    acl_tag_t tag;
    acl_permset_t rights;
    return acl_get_tag_type(entry, &tag) != 0 || acl_get_permset(entry, &rights) != 0 ||
           (tag == ACL_EXTENDED_DENY &&
            (acl_get_perm_np(rights, ACL_READ_DATA) || acl_get_perm_np(rights, ACL_SEARCH)));
}

/* These lists stand beside the mode, and are not copied. If one keeps a reader out, the file counts
 * as the owner's alone. */
static void read_acl(const char *path, int file, struct access *access)
{
    acl_t acl =
        path ? acl_get_file(path, ACL_TYPE_EXTENDED) : acl_get_fd_np(file, ACL_TYPE_EXTENDED);
    if (!acl)
        return;
    acl_entry_t entry;
    for (int which = ACL_FIRST_ENTRY; acl_get_entry(acl, which, &entry) == 0;
         which = ACL_NEXT_ENTRY)
        if (denies_reading(entry))
            access->permissions &= 0700;
    acl_free(acl);
}

static void remove_acl(const char *path, int file)
{
    acl_t empty = acl_init(0);
    if (!empty)
        return;
    (void)(path ? acl_set_file(path, ACL_TYPE_EXTENDED, empty)
                : acl_set_fd_np(file, empty, ACL_TYPE_EXTENDED));
    acl_free(empty);
}

#define write_acl(file, access) false
#else
#define read_acl(path, file, access) ((void)0)
#define remove_acl(path, file) ((void)0)
#define write_acl(file, access) false
#endif

static bool get_access(const char *path, int file, struct access *access, struct stat *status)
{
    if ((path ? stat(path, status) : fstat(file, status)) != 0)
        return false;
    *access = (struct access){status->st_mode & 0777, status->st_uid, status->st_gid,
                              .is_folder = S_ISDIR(status->st_mode)};
    if (access->permissions & 077)
        read_acl(path, file, access);
    return true;
}

bool os_get_access(const char *path, struct access *access)
{
    return get_access(path, -1, access, &(struct stat){0});
}

bool os_get_access_of(int file, struct access *access)
{
    return get_access(NULL, file, access, &(struct stat){0});
}

bool os_get_default_access(int file, struct access *access)
{
    if (!os_get_access_of(file, access))
        return false;
    access->permissions = 0666 & ~os_umask();
    return true;
}

/* Under another group, the two classes hold other people: each gets only what both had. */
static unsigned for_other_group(unsigned permissions)
{
    unsigned shared = permissions >> 3 & permissions & 7;
    return (permissions & 0700) | shared << 3 | shared;
}

/* What a class may keep, if it has these three bits in the limit. Only reading is at stake. */
static unsigned allowed_by(unsigned bits, bool is_folder)
{
    if (is_folder && !(bits & S_IXOTH))
        return 0;
    return bits & S_IROTH ? 7 : bits;
}

bool access_narrow(struct access *access, const struct access *limit)
{
    bool has_same_group = access->group == limit->group;
    bool has_same_acl = has_same_group && access->acl_nbytes &&
                        access->acl_nbytes == limit->acl_nbytes &&
                        memcmp(access->acl, limit->acl, access->acl_nbytes) == 0;
    if (access_is_public(limit) || has_same_acl)
        return false;
    unsigned bits = has_same_group ? limit->permissions : for_other_group(limit->permissions);
    unsigned allowed = 0700 | allowed_by(bits >> 3 & 7, limit->is_folder) << 3 |
                       allowed_by(bits & 7, limit->is_folder);
    bool takes_any = access->acl_nbytes || access->permissions & ~allowed;
    access->permissions &= allowed;
    access->acl_nbytes = 0;
    return takes_any;
}

/* The calls fail on file systems that have no such attributes, which is no reason to stop. */
void os_set_access(int file, const struct access *access)
{
    bool has_group = fchown(file, access->owner, access->group) == 0 ||
                     fchown(file, (uid_t)-1, access->group) == 0;
    if (has_group && access->acl_nbytes && write_acl(file, access))
        return;
    /* The mode would bring to life an ACL that the file has inherited from its folder. */
    if (!access_is_public(access))
        remove_acl(NULL, file);
    fchmod(file, has_group ? access->permissions : for_other_group(access->permissions));
}

bool os_narrow_access(const char *path, const struct access *limit)
{
    struct access access;
    struct stat status;
    if (access_is_public(limit))
        return true;
    if (!get_access(path, -1, &access, &status))
        return false;
    if (!access_narrow(&access, limit))
        return true;
    /* If even the owner cannot, the file system has no modes. */
    bool ok = chmod(path, (status.st_mode & 07000) | access.permissions) == 0;
    if (ok)
        remove_acl(path, -1);
    return ok || access.owner == geteuid();
}
