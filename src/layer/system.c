#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for process_vm_readv */
#endif

#include "layer/system.h"

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

enum {
    SMALLEST_PAGE_NBYTES = 4096,
};

#ifdef _WIN32
#include <windows.h>

void lock_acquire(struct lock *lock)
{
    AcquireSRWLockExclusive((SRWLOCK *)lock);
}

void lock_release(struct lock *lock)
{
    ReleaseSRWLockExclusive((SRWLOCK *)lock);
}

static bool copy_by_kernel(void *to, const void *from, size_t nbytes)
{
    return ReadProcessMemory(GetCurrentProcess(), from, to, nbytes, NULL);
}
#else
#include <errno.h>
#include <sys/uio.h>
#include <unistd.h>

void lock_acquire(struct lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
}

void lock_release(struct lock *lock)
{
    pthread_mutex_unlock(&lock->mutex);
}

static bool copy_by_pipe(void *to, const void *from, size_t nbytes)
{
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    bool ok = write(ends[1], from, nbytes) == (ssize_t)nbytes &&
              read(ends[0], to, nbytes) == (ssize_t)nbytes;
    close(ends[0]);
    close(ends[1]);
    return ok;
}

static bool copy_by_kernel(void *to, const void *from, size_t nbytes)
{
#ifdef __linux__
    ssize_t ncopied = process_vm_readv(getpid(), &(struct iovec){to, nbytes}, 1,
                                       &(struct iovec){(void *)from, nbytes}, 1, 0);
    /* Any other failure is a sandbox that forbids the call. */
    if (ncopied >= 0 || errno == EFAULT)
        return ncopied == (ssize_t)nbytes;
#endif
    return copy_by_pipe(to, from, nbytes);
}
#endif

size_t system_peek(void *to, const void *from, size_t nbytes)
{
    size_t first = min_u64(nbytes, SMALLEST_PAGE_NBYTES - (uintptr_t)from % SMALLEST_PAGE_NBYTES);
    if (!copy_by_kernel(to, from, first))
        return 0;
    if (first == nbytes ||
        !copy_by_kernel((char *)to + first, (const char *)from + first, nbytes - first))
        return first;
    return nbytes;
}
