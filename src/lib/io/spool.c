#include "io/spool.h"

#include <errno.h>
#include <string.h>

#include "base/bytes.h"
#include "os/file.h"

enum {
    MEMORY_NBYTES = 8 << 20
};

static bool blame_file(struct error *error)
{
    return error_set_kind(error, ERROR_IO,
                          "cannot hold the stream in a temporary file (TMPDIR says where): %s",
                          strerror(errno));
}

static bool spill(struct spool *spool, struct error *error)
{
    if (!spool->has_file) {
        spool->file = os_open_scratch();
        spool->has_file = spool->file >= 0;
    }
    if (!spool->has_file || !os_seek(spool->file, spool->file_nbytes) ||
        !os_write(spool->file, spool->newest.bytes, spool->newest.nbytes))
        return blame_file(error);
    spool->file_nbytes += spool->newest.nbytes;
    spool->newest.nbytes = 0;
    return true;
}

void spool_clear(struct spool *spool)
{
    if (spool->has_file)
        os_close(spool->file);
    spool->has_file = false;
    spool->file_nbytes = spool->newest.nbytes = 0;
}

bool spool_append(struct spool *spool, const uint8_t *from, size_t nbytes, struct error *error)
{
    if (spool->newest.nbytes + nbytes > MEMORY_NBYTES && !spill(spool, error))
        return false;
    return buffer_append(&spool->newest, from, nbytes, error);
}

bool spool_read(struct spool *spool, uint64_t offset, uint8_t *to, size_t *nbytes,
                struct error *error)
{
    if (offset >= spool->file_nbytes) {
        memcpy(to, spool->newest.bytes + (offset - spool->file_nbytes), *nbytes);
        return true;
    }
    return (os_seek(spool->file, offset) &&
            os_read(spool->file, to, min_u64(*nbytes, spool->file_nbytes - offset), nbytes)) ||
           blame_file(error);
}

static bool drain_file(struct spool *spool, const struct output *output, struct error *error)
{
    if (!spill(spool, error))
        return false;
    if (!os_seek(spool->file, 0))
        return blame_file(error);
    size_t nread;
    do {
        if (!os_read(spool->file, spool->newest.bytes, spool->newest.capacity, &nread))
            return blame_file(error);
        if (!output_write(output, spool->newest.bytes, nread, error))
            return false;
    } while (nread);
    spool_clear(spool);
    return true;
}

bool spool_drain(struct spool *spool, const struct output *output, struct error *error)
{
    if (spool->has_file)
        return drain_file(spool, output, error);
    size_t nbytes = spool->newest.nbytes;
    spool->newest.nbytes = 0;
    return output_write(output, spool->newest.bytes, nbytes, error);
}

void spool_release(struct spool *spool)
{
    spool_clear(spool);
    buffer_release(&spool->newest);
}
