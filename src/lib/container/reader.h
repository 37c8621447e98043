/* Reads a file of any format, or several joined, as tiles or as batches. */
#ifndef GDTOOL_CONTAINER_READER_H
#define GDTOOL_CONTAINER_READER_H

#include "codec/decoder.h"
#include "container/format.h"

struct range {
    uint64_t start;
    uint64_t end; /* may be past the end of the data */
};

#define RANGE_ALL ((struct range){0, UINT64_MAX})

struct reader_options {
    bool check;
    bool only_lists; /* so checksums that we cannot compute are no reason to refuse a stream */
    enum simd simd;
    bool is_embedded; /* read the one stream at `skip_nbytes`, and nothing after it */
    uint64_t skip_nbytes;
    struct range range; /* of the plain bytes; tiles outside it are passed over */
    bool is_cursor;     /* it serves one input, in many ranges, which may start past the end */
    bool defers_tiles;  /* where the input has read_at, leave the tiles' bytes to reader_load */
};

struct reader_totals {
    enum format format;
    uint64_t compressed_nbytes;
    uint64_t plain_nbytes;
    uint64_t ntiles;
    uint64_t nstreams; /* that have been read to their end */
    uint64_t first_stream_plain_nbytes;
    bool allows_filters; /* one of those is .gdt version 2 */
    bool has_checksums;  /* some stream does */
    bool is_verified;    /* a checksum covers each tile that a batch has had */
};

/* One reader serves many files, one after another. */
struct reader;

struct reader *reader_new(const struct reader_options *options, struct error *error);
void reader_free(struct reader *reader);

/* Has `watch` called at the end of each stream, unless a range or a skim passes it by. */
void reader_watch_streams(struct reader *reader,
                          bool (*watch)(void *context, const struct stream_info *stream,
                                        struct error *error),
                          void *context);

/* Changes the range, before reader_start or between tiles. Reading takes up again if it had stopped
 * at the old range's end. It goes back only in a cursor on a file. */
void reader_set_range(struct reader *reader, struct range range);

/* For two cursors on one file, before either starts: each then profits by the other's walks. They
 * must be on one thread, and `owner` must outlive the use of `reader`. */
void reader_share_seeks(struct reader *reader, struct reader *owner);

/* Checks how a file starts. */
bool reader_start(struct reader *reader, struct input input, enum reader_hint hint,
                  struct error *error);

/* After that has failed: whether the input is empty or has nothing to do with GDeflate. If so,
 * reader_copy gives its bytes from the first, and comes up short only at the end. */
bool reader_found_nothing(const struct reader *reader);
bool reader_copy(struct reader *reader, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error);

/* After reader_start, a file is read with one of the next four. */

/* Describes the next tile without reading it. At the end, entry->plain_nbytes is 0. */
bool reader_next(struct reader *reader, struct tile_entry *entry, struct error *error);

/* Describes the next tile, and stays before it. The second may follow, to read its bytes. */
bool reader_peek(struct reader *reader, struct tile_entry *entry, struct error *error);
bool reader_take(struct reader *reader, uint8_t *to, struct error *error);

/* Refills a batch, and sets the plain offset of its first tile. After a failure the batch still
 * holds the tiles from before the fault. */
bool reader_fill(struct reader *reader, struct batch *batch, uint64_t *plain_offset,
                 struct error *error);

/* As reader_fill, but after the tiles that the batch holds, which may be another file's. */
bool reader_append(struct reader *reader, struct batch *batch, uint64_t *plain_offset,
                   struct error *error);

/* Whether the batches of this input come without their tiles' bytes. */
static inline bool reader_defers(const struct reader_options *options, const struct input *input)
{
    return options->defers_tiles && input->read_at;
}

/* Brings in those bytes, for `ntiles` tiles from `first` on. For any thread. */
bool reader_load(const struct input *input, struct batch *batch, size_t first, size_t ntiles,
                 struct error *error);

/* In its place, for the CPU alone: if the input is in memory, points a batch at the tiles there. */
void reader_load_in_place(const struct input *input, struct batch *batch);

/* Goes to the end for the sake of the totals, reading as little as it can. */
bool reader_skim(struct reader *reader, struct error *error);

bool reader_is_done(const struct reader *reader);

/* The plain offset after the last tile that has been described. */
uint64_t reader_plain_offset(const struct reader *reader);

/* Of the file up to where it has been read. */
struct reader_totals reader_get_totals(const struct reader *reader);

/* For a layer that stands between the reader and its parser. */

/* In place of parser_begin and parser_next. */
struct reader_steps {
    void *context;
    bool (*begin)(void *context, const struct container *container, struct error *error);
    bool (*next)(void *context, struct tile_entry *entry, struct error *error);
};

struct parser *reader_interpose(struct reader *reader, struct reader_steps steps);

/* After a failure: goes on from wherever the parser has been put, or takes the file as ended. */
void reader_resume(struct reader *reader, bool has_ended);

#endif
