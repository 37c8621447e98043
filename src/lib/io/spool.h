/* Holds bytes for later: a few MiB in memory, the rest in a nameless file. */
#ifndef GDTOOL_IO_SPOOL_H
#define GDTOOL_IO_SPOOL_H

#include "base/buffer.h"
#include "io/io.h"

/* A zeroed spool is empty. */
struct spool {
    struct buffer newest;
    bool has_file;
    int file; /* the bytes before `newest` */
    uint64_t file_nbytes;
};

bool spool_append(struct spool *spool, const uint8_t *from, size_t nbytes, struct error *error);

static inline uint64_t spool_nbytes(const struct spool *spool)
{
    return spool->file_nbytes + spool->newest.nbytes;
}

/* Reads from 1 to *nbytes bytes, all of which it must hold, and sets how many. */
bool spool_read(struct spool *spool, uint64_t offset, uint8_t *to, size_t *nbytes,
                struct error *error);

/* Writes everything out, and leaves the spool empty. */
bool spool_drain(struct spool *spool, const struct output *output, struct error *error);

void spool_clear(struct spool *spool);
void spool_release(struct spool *spool);

#endif
