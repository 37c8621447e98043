/* What a transfer does, and one file that it does it to. */
#ifndef GDTOOL_STREAM_TASK_H
#define GDTOOL_STREAM_TASK_H

#include <stdatomic.h>

#include "backend/backend.h"
#include "container/reader.h"
#include "container/writer.h"
#include "recover/salvage.h"

enum transfer_mode {
    TRANSFER_COMPRESS,
    TRANSFER_DECOMPRESS,
    TRANSFER_TEST,
    TRANSFER_CONVERT,
};

struct transfer_options {
    enum transfer_mode mode;
    size_t nthreads;     /* that work; with 0, all is done on the caller's thread */
    size_t batch_ntiles; /* 0 for the default. A GPU's own limits are not exceeded */
    bool passes_through; /* when decompressing, copy an input that is not ours */
    enum salvage_mode salvage;

    /* Threads and batches are cut down to fit these. 0 is no limit. */
    uint64_t max_nbytes, max_nfiles;

    struct backend backend; /* its device, kernel, level and `check`; the transfer sets the rest */
    struct reader_options reader;
    struct writer_options writer;
};

static inline bool transfer_writes_tiles(const struct transfer_options *options)
{
    return options->mode == TRANSFER_COMPRESS || options->mode == TRANSFER_CONVERT;
}

enum {
    TASK_MAX_NLOSSES = 100
};

/* The damage that a task has gone past, if the options say to salvage. Zeros have been
 * written in place of what was lost. */
struct losses {
    uint64_t count, plain_nbytes;
    bool may_be_more;
    struct buffer first; /* up to TASK_MAX_NLOSSES of struct salvage_loss */
};

/* One file. The client fills in the first group, and reads the second when it is reported. */
struct task {
    struct input input;   /* with read_at, the workers read it */
    struct output output; /* with write_at, they write its plain bytes */
    bool is_raw;
    bool is_named; /* as of a format with no magic number, so it is not passed through for that */
    bool is_appended;      /* its output follows another's */
    bool is_shared_output; /* with other tasks, so it must be written in their order */
    /* Optional, to go on with a file across runs. The transfer neither starts nor ends these. */
    struct reader *open_reader; /* which does not defer tiles */
    struct writer *open_writer;
    uint32_t running_crc; /* of the stream that the reader is in */

    bool has_failed;
    struct error error;
    struct reader_totals totals;
    uint64_t out_nbytes;
    struct losses losses;
    bool is_copy; /* it was passed through */

    /* The transfer's own. */
    atomic_bool is_abandoned;
    bool is_deferred;   /* the workers load its tiles */
    bool has_bad_input; /* as it was closed */
    struct error input_error;
    bool is_stream_spoilt; /* so its checksum has nothing to add */
    struct writer writer;
};

#endif
