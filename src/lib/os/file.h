/* Files and folders, the same on POSIX and on Windows. Paths are bytes, and UTF-8 on Windows.
 * A failure returns false, NULL or -1, and sets errno. */
#ifndef GDTOOL_OS_FILE_H
#define GDTOOL_OS_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#ifdef _WIN32
#define OS_SEPARATORS "/\\"
#define OS_HAS_DRIVES true
/* There, calls on one handle take turns and move its position, and a write past the end first fills
 * the gap. */
#define OS_HAS_SHARED_FILES false
#else
#define OS_SEPARATORS "/"
#define OS_HAS_DRIVES false
#define OS_HAS_SHARED_FILES true /* threads gain by reading and writing one file at once */
#endif

enum {
    OS_STDIN,
    OS_STDOUT,
    OS_STDERR,
};

enum file_kind {
    FILE_REGULAR,
    FILE_FOLDER,
    FILE_SYMLINK,
    FILE_SPECIAL, /* a device, a FIFO or a socket */
    FILE_NONE,    /* for callers, where a name is free */
};

struct file_id {
    uint64_t device, inode;
    uint64_t inode_high; /* ReFS numbers its files with 128 bits */
};

struct file_status {
    enum file_kind kind;
    struct file_id id;
    uint64_t nbytes;
    struct timespec accessed, modified;
};

static inline bool file_id_equal(struct file_id a, struct file_id b)
{
    return a.device == b.device && a.inode == b.inode && a.inode_high == b.inode_high;
}

/* Not so for two things that have no identity, such as pipes on Windows. */
static inline bool file_is_same(const struct file_status *a, const struct file_status *b)
{
    return file_id_equal(a->id, b->id) && (a->id.inode || a->id.inode_high);
}

static inline int timespec_compare(struct timespec a, struct timespec b)
{
    if (a.tv_sec != b.tv_sec)
        return a.tv_sec < b.tv_sec ? -1 : 1;
    return (a.tv_nsec > b.tv_nsec) - (a.tv_nsec < b.tv_nsec);
}

enum os_links {
    OS_KEEP_LINKS,
    OS_FOLLOW_LINKS,
};

bool os_status(const char *path, enum os_links links, struct file_status *status);
bool os_status_of(int file, struct file_status *status);

int os_open_input(const char *path, enum os_links links);

/* Whether a path, such as /dev/fd/3 or a link to it, stands for a process's descriptor. */
bool os_names_descriptor(const char *path);

/* Opens a device, a FIFO or a descriptor for writing. It creates and truncates nothing. */
int os_open_special(const char *path);

/* Creates a file that must not exist. It follows the umask, or is open to no one else. */
int os_create(const char *path, bool is_private);

/* A file for reading and writing that vanishes when it is closed. */
int os_open_scratch(void);

bool os_close(int file);

/* Reads at least one byte, or none at the end. */
bool os_read(int file, void *to, size_t nbytes, size_t *nread);
bool os_write(int file, const void *from, size_t nbytes);

/* Comes up short only at the end. */
bool os_read_at(int file, uint64_t offset, void *to, size_t nbytes, size_t *nread);
bool os_write_at(int file, uint64_t offset, const void *from, size_t nbytes);

/* Lets what is never written take no room, where the file system can. */
void os_allow_holes(int file);
bool os_set_size(int file, uint64_t nbytes);

bool os_seek(int file, uint64_t offset);
bool os_tell(int file, uint64_t *offset);

/* Where the file system allows. */
void os_copy_times(int file, const struct file_status *model);

/* Gives a file the current time. */
bool os_touch(const char *path);

bool os_sync(int file);
bool os_sync_folder(const char *path);

/* Atomic. Unless it may replace, fails with EEXIST if `to` exists. */
bool os_rename(const char *from, const char *to, bool may_replace);
bool os_remove(const char *path);
bool os_make_folder(const char *path);

/* Calls `visit` with each name but "." and "..". Fails if that does, with the errno that it set. */
bool os_list_folder(const char *path, bool (*visit)(void *context, const char *name),
                    void *context);

/* The absolute path of an existing file, with no links in it. The caller frees it. */
char *os_real_path(const char *path);

#endif
