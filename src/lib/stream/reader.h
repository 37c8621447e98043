/* Reads one input: a container in, checked plain bytes out. It is a job for a pool that decodes. */
#ifndef GDTOOL_STREAM_READER_H
#define GDTOOL_STREAM_READER_H

#include "container/writer.h"
#include "stream/pool.h"

enum {
    MAX_NLOSSES_LISTED = 100
};

/* The damage that salvage has gone past. Zeros have been written in place of what was lost. */
struct losses {
    uint64_t count, plain_nbytes;
    bool may_be_more;
    struct buffer first; /* up to MAX_NLOSSES_LISTED of struct salvage_loss */
};

/* Set the first group, and zero the rest. */
struct stream_reader {
    struct job job;
    struct reader *container; /* not owned, and free for another input once this one is read */
    struct salvage *salvage;  /* above that, or NULL */
    bool passes_through;      /* an input that is not ours is copied */
    struct writer *converter; /* optional: takes the tiles, once they have decoded */
    bool is_timed;
    /* Optional, for a pool on the CPU and in place of an output: tiles are decoded straight to
     * here. The range must start with a tile, and there must be room for all of its last. */
    uint8_t *plain;

    struct input input;
    struct output output;
    struct range range;
    bool is_copy;
    uint64_t ncopied;
    uint32_t running_crc;  /* of the stream that it is in */
    bool is_stream_spoilt; /* so that checksum has nothing to add */

    uint64_t out_nbytes;       /* of the latest job */
    uint32_t max_spare_nbytes; /* of any tile's origin */
    struct losses losses;
    _Atomic uint64_t storing_nanoseconds; /* of the workers' CPU time, if it is timed */
};

/* Checks how the input starts. If the container's options defer tiles, the pool's workers may
 * read them. Those who start the container themselves do not call this. */
bool stream_reader_start(struct stream_reader *reader, const struct pool *pool, struct input input,
                         enum reader_hint hint, struct error *error);

/* Returns the job of decoding the container's range, of which `range` is written. An output that
 * has write_at is written by the workers, and a zeroed one is not written. */
struct job *stream_reader_decode(struct stream_reader *reader, struct range range,
                                 struct output output);

void stream_reader_release(struct stream_reader *reader);

#endif
