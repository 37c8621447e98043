/* os/file.h for POSIX. */
#include "os/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#endif

static void convert_status(const struct stat *from, struct file_status *to)
{
    *to = (struct file_status){
        .kind = S_ISREG(from->st_mode)   ? FILE_REGULAR
                : S_ISDIR(from->st_mode) ? FILE_FOLDER
                : S_ISLNK(from->st_mode) ? FILE_SYMLINK
                                         : FILE_SPECIAL,
        .id = {.device = from->st_dev, .inode = from->st_ino},
        .nbytes = (uint64_t)from->st_size,
        .accessed = from->st_atim,
        .modified = from->st_mtim,
    };
}

bool os_status(const char *path, enum os_links links, struct file_status *status)
{
    struct stat native;
    if ((links == OS_FOLLOW_LINKS ? stat(path, &native) : lstat(path, &native)) != 0)
        return false;
    convert_status(&native, status);
    return true;
}

bool os_status_of(int file, struct file_status *status)
{
    struct stat native;
    if (fstat(file, &native) != 0)
        return false;
    convert_status(&native, status);
    return true;
}

int os_open_input(const char *path, enum os_links links)
{
    return open(path, O_RDONLY | O_NOCTTY | (links == OS_FOLLOW_LINKS ? 0 : O_NOFOLLOW));
}

enum {
    NO_DESCRIPTOR = -2,
    OTHERS_DESCRIPTOR = -1, /* of another process */
    MAX_NLINKS = 40,
};

static bool is_number(const char *text)
{
    return *text && strlen(text) < 10 && !text[strspn(text, "0123456789")];
}

/* `name` is the end of `path`. */
static int descriptor_named(const char *path, const char *name)
{
    char folder[PATH_MAX], real[PATH_MAX], own[PATH_MAX];
    if (!is_number(name) ||
        snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path) >= (int)sizeof folder ||
        !realpath(folder, real))
        return NO_DESCRIPTOR;
    int number = (int)strtol(name, NULL, 10);
    if (strcmp(real, "/dev/fd") == 0)
        return number;
    if (strncmp(real, "/proc/", strlen("/proc/")) != 0 || strcmp(strrchr(real, '/'), "/fd") != 0)
        return NO_DESCRIPTOR;
    bool is_own = realpath("/proc/self", own) && strncmp(real, own, strlen(own)) == 0 &&
                  real[strlen(own)] == '/';
    return is_own ? number : OTHERS_DESCRIPTOR;
}

/* Follows links one at a time: the last one, which realpath would follow too, leads to the file
 * that the descriptor has open. */
static int find_descriptor(const char *path)
{
    char step[PATH_MAX], target[PATH_MAX];
    if (snprintf(step, sizeof step, "%s", path) >= (int)sizeof step)
        return NO_DESCRIPTOR;
    for (int nlinks = 0; nlinks < MAX_NLINKS; nlinks++) {
        char *slash = strrchr(step, '/'), *name = slash ? slash + 1 : step;
        int descriptor = descriptor_named(step, name);
        ssize_t length = descriptor == NO_DESCRIPTOR ? readlink(step, target, sizeof target) : 0;
        if (length <= 0)
            return descriptor;
        char *to = target[0] == '/' ? step : name;
        if (length >= step + sizeof step - to)
            break;
        memcpy(to, target, (size_t)length);
        to[length] = '\0';
    }
    return NO_DESCRIPTOR;
}

bool os_names_descriptor(const char *path)
{
    return find_descriptor(path) != NO_DESCRIPTOR;
}

int os_open_special(const char *path)
{
    /* On Linux, opening a descriptor's name would start again at the file's first byte. */
    int descriptor = find_descriptor(path);
    if (descriptor >= 0)
        return dup(descriptor);
    return open(path, O_WRONLY | O_NOCTTY | (descriptor == OTHERS_DESCRIPTOR ? O_APPEND : 0));
}

int os_create(const char *path, bool is_private)
{
    return open(path, O_WRONLY | O_CREAT | O_EXCL, is_private ? 0600 : 0666);
}

int os_open_scratch(void)
{
    const char *folder = getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
#ifdef O_TMPFILE
    /* This one never has a name, so not even a signal can leave it behind. */
    int nameless = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (nameless >= 0)
        return nameless;
#endif
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/gdtool-XXXXXX", folder) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

bool os_close(int file)
{
    return close(file) == 0;
}

/* Another process may have made a pipe or a terminal that we share non-blocking. */
static bool can_retry(int file, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    struct pollfd ready = {.fd = file, .events = event};
    return poll(&ready, 1, -1) >= 0 || errno == EINTR;
}

bool os_read(int file, void *to, size_t nbytes, size_t *nread)
{
    ssize_t result;
    while ((result = read(file, to, nbytes)) < 0)
        if (!can_retry(file, POLLIN))
            return false;
    *nread = (size_t)result;
    return true;
}

bool os_write(int file, const void *from, size_t nbytes)
{
    for (size_t nwritten = 0; nwritten < nbytes;) {
        ssize_t result = write(file, (const char *)from + nwritten, nbytes - nwritten);
        if (result >= 0)
            nwritten += (size_t)result;
        else if (!can_retry(file, POLLOUT))
            return false;
    }
    return true;
}

bool os_read_at(int file, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    for (*nread = 0; *nread < nbytes;) {
        ssize_t result =
            pread(file, (char *)to + *nread, nbytes - *nread, (off_t)(offset + *nread));
        if (result == 0)
            break;
        if (result > 0)
            *nread += (size_t)result;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool os_write_at(int file, uint64_t offset, const void *from, size_t nbytes)
{
    for (size_t nwritten = 0; nwritten < nbytes;) {
        ssize_t result = pwrite(file, (const char *)from + nwritten, nbytes - nwritten,
                                (off_t)(offset + nwritten));
        if (result >= 0)
            nwritten += (size_t)result;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

void os_allow_holes(int file)
{
    (void)file;
}

bool os_set_size(int file, uint64_t nbytes)
{
    return ftruncate(file, (off_t)nbytes) == 0;
}

bool os_seek(int file, uint64_t offset)
{
    return lseek(file, (off_t)offset, SEEK_SET) >= 0;
}

bool os_tell(int file, uint64_t *offset)
{
    off_t result = lseek(file, 0, SEEK_CUR);
    *offset = (uint64_t)result;
    return result >= 0;
}

void os_copy_times(int file, const struct file_status *model)
{
    futimens(file, (struct timespec[]){model->accessed, model->modified});
}

bool os_touch(const char *path)
{
    return utimensat(AT_FDCWD, path, NULL, 0) == 0;
}

bool os_sync(int file)
{
#ifdef F_FULLFSYNC
    /* On macOS, fsync stops at the drive's cache. Not every file system there can go further. */
    if (fcntl(file, F_FULLFSYNC) == 0)
        return true;
#endif
    /* EINVAL means that this file system has nothing to sync. */
    return fsync(file) == 0 || errno == EINVAL;
}

bool os_sync_folder(const char *path)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY);
    /* A folder that we may only write to cannot be opened, so everything is synced. */
    if (folder < 0 && errno == EACCES) {
        sync();
        return true;
    }
    if (folder < 0)
        return false;
    bool ok = os_sync(folder);
    int cause = errno;
    close(folder);
    errno = cause;
    return ok;
}

bool os_rename(const char *from, const char *to, bool may_replace)
{
    if (may_replace)
        return rename(from, to) == 0;
#if defined(SYS_renameat2) && defined(RENAME_NOREPLACE)
    /* glibc has a function for this only from 2.28, and the wheel serves older ones. */
    if (syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS)
        return false;
#elif defined RENAME_EXCL
    if (renamex_np(from, to, RENAME_EXCL) == 0)
        return true;
    if (errno != ENOTSUP)
        return false;
#endif
    /* A link is as atomic. FAT has neither, which leaves a look just before the leap. */
    if (link(from, to) == 0)
        return unlink(from) == 0;
    struct stat existing;
    if (lstat(to, &existing) != 0)
        return rename(from, to) == 0;
    errno = EEXIST;
    return false;
}

bool os_remove(const char *path)
{
    return unlink(path) == 0;
}

bool os_make_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

bool os_list_folder(const char *path, bool (*visit)(void *context, const char *name), void *context)
{
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (!entry)
            break;
        bool is_dots = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
        if (!is_dots && !visit(context, entry->d_name))
            break;
    }
    int cause = errno;
    closedir(folder);
    errno = cause;
    return cause == 0;
}

char *os_real_path(const char *path)
{
    return realpath(path, NULL);
}
