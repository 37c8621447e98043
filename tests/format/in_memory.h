/* A stream reader or writer on a pool, from memory to memory. */
#ifndef GDTOOL_TESTS_IN_MEMORY_H
#define GDTOOL_TESTS_IN_MEMORY_H

#include "base/buffer.h"
#include "container/gdt.h"
#include "io/source.h"
#include "stream/reader.h"
#include "stream/writer.h"

enum medium {
    MEDIUM_FILE,
    MEDIUM_PIPE, /* cannot seek or go back, and reads come in pieces */
    MEDIUM_MEMORY,
};

struct input input_of(struct memory_cursor *cursor, enum medium medium);

struct outcome {
    bool ok;
    struct error error;
    struct buffer out; /* the caller releases it */
    struct reader_totals totals;
    uint32_t max_spare_nbytes;
};

enum transfer_mode {
    TRANSFER_COMPRESS,
    TRANSFER_DECOMPRESS,
    TRANSFER_TEST,
    TRANSFER_CONVERT,
};

struct transfer_options {
    enum transfer_mode mode;
    size_t nthreads, batch_ntiles;
    struct backend backend;
    struct reader_options reader;
    struct writer_options writer;
};

struct transfer_options default_options(enum transfer_mode mode);
struct outcome transfer_in_memory(const struct transfer_options *options, struct view in,
                                  enum medium medium, bool is_raw);

/* What -l does. */
struct outcome skim_in_memory(struct view in, enum medium medium);

static inline struct view view_of(struct buffer buffer)
{
    return (struct view){buffer.bytes, buffer.nbytes};
}

static inline bool views_are_equal(struct view a, struct view b)
{
    return a.nbytes == b.nbytes && (!a.nbytes || memcmp(a.bytes, b.bytes, a.nbytes) == 0);
}

#endif
