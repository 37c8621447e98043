/* Reads or scans a file in memory on one thread, with no pipeline, and quickly enough to fuzz. */
#ifndef GDTOOL_TESTS_READING_H
#define GDTOOL_TESTS_READING_H

#include "format/in_memory.h"

enum way {
    WAY_CHECKED,
    WAY_UNCHECKED,
    WAY_DEFERRED, /* checked, and tiles come through reader_load */
    WAY_SALVAGE,
    WAY_LIGHT_SALVAGE,
    NWAYS,
};

struct reading {
    /* The caller's. */
    enum way way;
    enum medium medium;
    bool is_raw;
    uint64_t start;       /* of the range */
    struct buffer *plain; /* optional: gets whole tiles, and zeros for what is lost */

    bool ok; /* without salvage, a bad tile ends the reading */
    struct error error;
    struct reader_totals totals;
    size_t nlosses; /* bad tiles too */
    uint64_t lost_nbytes;
    bool may_be_more;
    uint64_t end;    /* of the last tile or loss */
    uint32_t digest; /* of them all */
};

struct reading read_file(struct view file, struct reading reading);

enum {
    FINDINGS_MAX_NSTREAMS = 64
};

struct findings {
    size_t nstreams;
    struct stream_info streams[FINDINGS_MAX_NSTREAMS]; /* the first ones */
    uint64_t nabandoned;
    uint64_t nread; /* bytes taken from the input */
};

/* Checks too that each stream comes with its own bytes. For MEDIUM_MEMORY, the scanner has a
 * client that checks candidates. */
struct findings scan_file(struct view file, enum medium medium);

/* Reads, salvages and scans a file in which the byte at `bad_offset` cannot be read, and checks
 * that no such error is ever taken for damage or for the end. */
void check_read_error(struct view file, enum medium medium, bool is_raw, size_t bad_offset);

static inline bool streams_are_equal(struct stream_info a, struct stream_info b)
{
    return a.format == b.format && a.offset == b.offset &&
           a.compressed_nbytes == b.compressed_nbytes && a.plain_offset == b.plain_offset &&
           a.plain_nbytes == b.plain_nbytes && a.ntiles == b.ntiles;
}

#endif
