/* Linked into a copy of gdtool, to make one of its calls fail.
 *
 * FAULT=CALL:N fails the Nth such call. FAULT=CALL:N:COMMAND runs a shell command just before it
 * instead. The file named by FAULT_LOG gets a line for each call on a file, and "fault" at the
 * Nth. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/file.h"
#include "support/check.h"

static const char *fault = "";
static int log_file = -1;
static atomic_long ncalls;

__attribute__((constructor)) static void read_environment(void)
{
    const char *wanted = getenv("FAULT"), *log_path = getenv("FAULT_LOG");
    CHECK(wanted && log_path);
    fault = wanted;
    log_file = open(log_path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0600);
}

/* Not system, which has the whole process ignore SIGINT meanwhile. */
static void run_shell(char *command)
{
    pid_t child;
    char *arguments[] = {"sh", "-c", command, NULL};
    CHECK(posix_spawnp(&child, "sh", NULL, NULL, arguments, environ) == 0);
    CHECK(waitpid(child, NULL, 0) == child);
}

static bool fails(const char *call, int cause)
{
    /* Not dprintf, which allocates: a signal's handler removes files. */
    char line[32];
    if (cause != ENOMEM)
        CHECK(write(log_file, line, (size_t)snprintf(line, sizeof line, "%s\n", call)) > 0);
    size_t length = strlen(call);
    char *rest;
    if (strncmp(fault, call, length) != 0 || fault[length] != ':' ||
        ++ncalls != strtol(fault + length + 1, &rest, 10))
        return false;
    dprintf(log_file, "fault\n");
    if (*rest) {
        run_shell(rest + 1);
        return false;
    }
    errno = cause;
    return true;
}

/* The linker's --wrap sends calls of NAME to __wrap_NAME. */
/* NOLINTBEGIN(bugprone-macro-parentheses, bugprone-reserved-identifier) */
#define WRAP(call, cause, failure, type, name, parameters, arguments)                              \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return fails(call, cause) ? failure : __real_##name arguments;                             \
    }

/* clang-format off */
WRAP("allocate", ENOMEM, NULL, void *, malloc, (size_t nbytes), (nbytes))
WRAP("allocate", ENOMEM, NULL, void *, calloc, (size_t count, size_t nbytes), (count, nbytes))
WRAP("allocate", ENOMEM, NULL, void *, realloc, (void *old, size_t nbytes), (old, nbytes))
WRAP("allocate", ENOMEM, NULL, void *, aligned_alloc, (size_t unit, size_t nbytes), (unit, nbytes))
WRAP("thread", EAGAIN, EAGAIN, int, pthread_create,
     (pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument),
     (thread, attributes, run, argument))
WRAP("open", EMFILE, -1, int, os_open_input, (const char *path, enum os_links links), (path, links))
WRAP("create", ENOSPC, -1, int, os_create, (const char *path, bool is_private), (path, is_private))
WRAP("create", ENOSPC, -1, int, os_open_scratch, (void), ())
WRAP("read", EIO, false, bool, os_read, (int file, void *to, size_t nbytes, size_t *nread),
     (file, to, nbytes, nread))
WRAP("write", ENOSPC, false, bool, os_write, (int file, const void *from, size_t nbytes),
     (file, from, nbytes))
WRAP("read", EIO, false, bool, os_read_at,
     (int file, uint64_t offset, void *to, size_t nbytes, size_t *nread),
     (file, offset, to, nbytes, nread))
WRAP("write", ENOSPC, false, bool, os_write_at,
     (int file, uint64_t offset, const void *from, size_t nbytes), (file, offset, from, nbytes))
WRAP("write", ENOSPC, false, bool, os_set_size, (int file, uint64_t nbytes), (file, nbytes))
WRAP("status", EIO, false, bool, os_status,
     (const char *path, enum os_links links, struct file_status *status), (path, links, status))
WRAP("seek", EIO, false, bool, os_seek, (int file, uint64_t offset), (file, offset))
WRAP("close", EIO, false, bool, os_close, (int file), (file))
WRAP("sync", EIO, false, bool, os_sync, (int file), (file))
WRAP("sync-folder", EIO, false, bool, os_sync_folder, (const char *path), (path))
WRAP("rename", EIO, false, bool, os_rename, (const char *from, const char *to, bool may_replace),
     (from, to, may_replace))
WRAP("remove", EPERM, false, bool, os_remove, (const char *path), (path))
/* clang-format on */

/* This one comes after its call. */
bool __real_os_list_folder(const char *path, bool (*visit)(void *, const char *), void *context);
bool __wrap_os_list_folder(const char *path, bool (*visit)(void *, const char *), void *context);
bool __wrap_os_list_folder(const char *path, bool (*visit)(void *, const char *), void *context)
{
    return __real_os_list_folder(path, visit, context) && !fails("listed", EIO);
}
/* NOLINTEND(bugprone-macro-parentheses, bugprone-reserved-identifier) */
