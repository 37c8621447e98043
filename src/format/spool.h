/* Holds bytes that cannot be written yet: a few MiB in memory, the rest in a nameless file. */
#ifndef GDTOOL_FORMAT_SPOOL_H
#define GDTOOL_FORMAT_SPOOL_H

#include "base/buffer.h"
#include "format/io.h"

/* A zeroed spool is empty. */
struct spool {
    struct buffer newest;
    bool has_file;
    int file; /* the bytes before `newest` */
};

bool spool_append(struct spool *spool, const uint8_t *from, size_t nbytes, struct error *error);

/* Writes everything out, and leaves the spool empty. */
bool spool_drain(struct spool *spool, const struct output *output, struct error *error);

void spool_release(struct spool *spool);

#endif
