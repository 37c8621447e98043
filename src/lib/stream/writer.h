/* Writes one output: plain bytes in, a container out. It is a job for a pool that encodes. */
#ifndef GDTOOL_STREAM_WRITER_H
#define GDTOOL_STREAM_WRITER_H

#include "container/writer.h"
#include "stream/pool.h"

struct stream_writer {
    struct job job;
    struct writer container;
    struct input input;
    bool is_final;        /* the output ends with this input */
    uint64_t nbytes_read; /* from all inputs */
    uint64_t ntiles;
};

/* Gives a pool's backend what tiles need for this container. */
void stream_writer_set_backend(const struct writer_options *options, struct backend *backend);

/* `plain_nbytes` may be SIZE_UNKNOWN. The writer must stay where it is until it is released. */
void stream_writer_init(struct stream_writer *writer, const struct writer_options *options,
                        struct output output, uint64_t plain_nbytes);

/* Leaves only the container's out_nbytes. Safe on a writer that is zeroed or released. */
void stream_writer_release(struct stream_writer *writer);

/* Returns the job of compressing an input. Only the final one should end in a short tile. */
struct job *stream_writer_feed(struct stream_writer *writer, struct input input, bool is_final);

#endif
