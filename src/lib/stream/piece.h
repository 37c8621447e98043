/* The part of one task that lies in one batch, and the stages that it goes through. */
#ifndef GDTOOL_STREAM_PIECE_H
#define GDTOOL_STREAM_PIECE_H

#include "stream/task.h"

struct piece {
    struct task *task;
    size_t task_index;
    bool is_first, is_last; /* of its task */

    size_t first_tile, ntiles;   /* in the batch */
    size_t ncopied;              /* bytes in batch->plain that are passed through */
    uint64_t plain_offset;       /* of its first tile */
    struct reader_totals totals; /* of its task, up to its end */
    bool is_stored;              /* a worker has written its plain bytes */
    bool is_finished;            /* nothing is left but to report it */

    /* After a fault, the tiles before it are still worked on and written. */
    bool has_failed;
    struct error error;
    bool has_loss; /* after its tiles */
    struct salvage_loss loss;
};

/* What the reading thread keeps. A zeroed one is ready. */
struct piece_source {
    struct reader *reader;
    struct salvage *salvage; /* above that reader, or NULL */
    struct reader_totals plain_totals;
};

void piece_source_release(struct piece_source *source);

/* Adds the next part of a task to the batch. The caller sets the first group, and zeroes the rest.
 */
void piece_read(struct piece *piece, struct batch *batch, const struct transfer_options *options,
                struct piece_source *source);

/* A worker calls these before and after it has the batch encoded or decoded. */
void piece_load(struct piece *piece, struct batch *batch);
void piece_settle(struct piece *piece, struct batch *batch, const struct transfer_options *options);

/* Writes the plain bytes out of order, where the output has write_at. */
void piece_store(struct piece *piece, const struct batch *batch, struct range range);

/* In its task's order. Sets the task's error if the piece has failed, or fails now. */
bool piece_write(const struct piece *piece, const struct batch *batch,
                 const struct transfer_options *options);

#endif
