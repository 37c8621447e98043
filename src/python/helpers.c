/* What the wheel's copy of libgdtool has besides gdtool.h, for gdtool/_library.py alone. */
#include <stdbool.h>
#include <stdint.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "gdtool.h"

/* A read or a write, as the one argument that a Python generator can be sent. ctypes cannot say
 * that a callback has raised, so a request has failed until Python says otherwise. */
struct request {
    uint64_t offset;
    void *bytes;
    size_t nbytes; /* after a read, how many there were */
    bool is_done;
};

typedef void serve_function(struct request *request);

gdtool_read_function gdtool_python_read;
gdtool_write_function gdtool_python_write;
enum gdtool_result gdtool_python_write_once(struct gdtool_writer *writer, const void *in,
                                            size_t *nbytes, struct gdtool_error *error);
void gdtool_python_expect_writes(void *bytes, size_t nbytes);

int gdtool_python_read(void *context, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    struct request request = {.offset = offset, .bytes = to, .nbytes = nbytes};
    ((serve_function *)context)(&request);
    *nread = request.nbytes;
    return !request.is_done;
}

int gdtool_python_write(void *context, const void *from, size_t nbytes)
{
    struct request request = {.bytes = (void *)from, .nbytes = nbytes};
    ((serve_function *)context)(&request);
    return !request.is_done;
}

/* Python may raise a signal's exception just before a call or just after, and cannot tell which.
 * This one is safe to repeat. */
enum gdtool_result gdtool_python_write_once(struct gdtool_writer *writer, const void *in,
                                            size_t *nbytes, struct gdtool_error *error)
{
    enum gdtool_result result = gdtool_writer_write(writer, in, *nbytes, error);
    *nbytes = 0;
    return result;
}

/* Faulting in a new result by small pages takes half as long as decoding it does. */
void gdtool_python_expect_writes(void *bytes, size_t nbytes)
{
#ifdef MADV_HUGEPAGE
    const size_t huge_nbytes = 2 << 20;
    size_t nbefore = -(uintptr_t)bytes % huge_nbytes;
    if (nbytes >= nbefore + huge_nbytes)
        madvise((char *)bytes + nbefore, (nbytes - nbefore) / huge_nbytes * huge_nbytes,
                MADV_HUGEPAGE);
#else
    (void)bytes, (void)nbytes;
#endif
}
