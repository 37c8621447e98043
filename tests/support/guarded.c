#include "support/guarded.h"

#include "base/bytes.h"
#include "support/check.h"

/* A multiple of the page size on every system that we run on. */
enum {
    GUARD_NBYTES = 65536
};

#ifdef _WIN32
#include <windows.h>

static uint8_t *map_between_guards(size_t nbytes)
{
    uint8_t *all = VirtualAlloc(NULL, nbytes + 2 * GUARD_NBYTES, MEM_RESERVE, PAGE_NOACCESS);
    CHECK(all && VirtualAlloc(all + GUARD_NBYTES, nbytes, MEM_COMMIT, PAGE_READWRITE));
    return all + GUARD_NBYTES;
}

void guarded_free(struct guarded buffer)
{
    VirtualFree(buffer.start - GUARD_NBYTES, 0, MEM_RELEASE);
}
#else
#include <sys/mman.h>

static uint8_t *map_between_guards(size_t nbytes)
{
    uint8_t *all =
        mmap(NULL, nbytes + 2 * GUARD_NBYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(all != MAP_FAILED && mprotect(all + GUARD_NBYTES, nbytes, PROT_READ | PROT_WRITE) == 0);
    return all + GUARD_NBYTES;
}

void guarded_free(struct guarded buffer)
{
    munmap(buffer.start - GUARD_NBYTES, (size_t)(buffer.end - buffer.start) + 2 * GUARD_NBYTES);
}
#endif

struct guarded guarded_new(size_t min_nbytes)
{
    size_t nbytes = round_up(max_u64(min_nbytes, 1), GUARD_NBYTES);
    uint8_t *start = map_between_guards(nbytes);
    return (struct guarded){start, start + nbytes};
}
